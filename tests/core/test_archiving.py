import shutil
import tarfile
import threading
from pathlib import Path

import making
import pytest
from making import cain_json
from PIL import Image

from cain._service.orders import Order
from cain._service.queue import submit
from cain._service.tasks import run_job
from cain._store import assets, jobs, store, tokens
from cain._store.copies import Copies


@pytest.fixture
def exported(tmp_path, monkeypatch, photo):
    monkeypatch.setenv("CAIN_HOME", str(tmp_path / "old"))
    asset, _ = assets.add(Path(shutil.copy(photo, tmp_path)))
    done, waiting = (submit(given, Order({"width": "30"})) for given in (asset, Path(shutil.copy(photo, tmp_path))))
    run_job(done, threading.Event())
    jobs.claim(waiting)
    making.cain("cats", "new", "qoi-encoder", cwd=tmp_path), making.cain("cats", "add", tmp_path / "qoi-encoder")
    facts = asset, done, waiting, tokens.add("shop", "read"), tokens.signature("/media/a", ())
    assert cain_json("export", tmp_path / "all.tar")["jobs"] == 2
    monkeypatch.setenv("CAIN_HOME", str(tmp_path / "new"))
    return facts


def test_an_export_brings_assets_jobs_tools_and_keys_to_an_empty_store_only(exported, photo, tmp_path):
    asset, done, waiting, token, signature = exported
    shutil.rmtree(tmp_path / "qoi-encoder")
    assert (tmp_path / "all.tar").stat().st_mode & 0o077 == 0
    cain_json("import", tmp_path / "all.tar")
    assert (assets.find(asset.id), asset.path.read_bytes()) == (asset, photo.read_bytes())
    assert (tokens.rights_of(token), tokens.signature("/media/a", ())) == ("read", signature)
    run_job(waiting, threading.Event())
    for job in map(jobs.find, (done, waiting)):
        assert Image.open(store().blobs.local(f"{jobs.folder(job.id, job.asset)}/{job.lease}")).width == 30
    assert cain_json("adapt", photo, "-o", tmp_path / "a.qoi", "--width", 9)["steps"][-1]["cat"] == "qoi-encoder"
    assert "import into an empty one" in making.cain("import", tmp_path / "all.tar").stderr


def test_a_damaged_export_is_refused_and_leaves_nothing(exported, tmp_path):
    data = (tmp_path / "all.tar").read_bytes()
    with tarfile.open(tmp_path / "all.tar") as archive:
        entries = archive.getmembers()
    at = entries[1].offset_data + 99
    cases = {
        "ends before": data[: entries[-1].offset],
        "damaged": data[:at],
        "has changed": data[:at] + bytes([data[at] ^ 1]) + data[at + 1 :],
        "later release": data.replace(b'{"version": 1, "database"', b'{"version": 2, "database"'),
        "no export": b"",
    }
    for words, broken in cases.items():
        (tmp_path / "broken.tar").write_bytes(broken)
        done = making.cain("import", tmp_path / "broken.tar")
        assert (done.returncode, words in done.stderr) == (2, True), done.stderr
        assert (list(store().blobs.keys("")), assets.page(1, None)[0]) == ([], [])


def test_copies_stay_within_their_size_but_one_in_use_is_kept(tmp_path):
    copies = Copies(tmp_path / "copies", 350)

    def add(key):
        (tmp_path / "file").write_text(key * 100)
        return copies.add(key, tmp_path / "file")

    held = add("a")
    for key in "bcdea":
        add(key)
    assert (held.read_text(), [key for key in "abcde" if copies.find(key)]) == ("a" * 100, ["a", "d", "e"])
