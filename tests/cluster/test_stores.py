import os
import shutil
from concurrent.futures import ThreadPoolExecutor

import making
import numpy as np
import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from making import cain_json
from PIL import Image

import cain
from cain._engine.requests import make_request
from cain._model.context import Context
from cain._service.producing import produce
from cain._store import assets, s3, store, tables
from cain._store.database import REVISIONS


def test_nodes_that_start_together_migrate_once(services, use, tmp_path):
    use(services.fresh())
    with ThreadPoolExecutor(3) as pool:
        homes = [os.environ | {"CAIN_HOME": str(tmp_path / name)} for name in "abc"]
        done = list(pool.map(lambda home: making.cain("tokens", "list", env=home), homes))
    assert [run.stderr for run in done] == [""] * 3
    with store().database.snapshot() as connection:
        assert connection.exec_driver_sql("SELECT * FROM alembic_version").all() == [(REVISIONS[-1],)]
        assert compare_metadata(MigrationContext.configure(connection), tables.metadata) == []


def test_a_large_blob_goes_in_parts_and_listings_are_paged(services, use, tmp_path, monkeypatch):
    use(settings := services.fresh() | {"local_cache_bytes": "1M"})
    monkeypatch.setattr(s3, "_PAGE", 2)
    blobs, data = store().blobs, np.random.default_rng(0).bytes(2**24 + 9)
    for key in ("a/large", "a/1", "a/2", "a/3", "ab"):
        (file := tmp_path / "own/file").write_bytes(data if key == "a/large" else key.encode() * 20_000)
        blobs.put(key, file)
    bucket = settings["store_url"].split("/")[2]
    assert services.s3.head_object(Bucket=bucket, Key="own/a/large")["ETag"].endswith('-2"')
    assert sum(path.stat().st_size for path in (tmp_path / "own/copies").iterdir()) < 10**6
    assert (blobs.local("a/large").read_bytes() == data, len(list(blobs.keys("a"))), blobs.local("a")) == (
        True,
        4,
        None,
    )
    blobs.delete("a")
    assert [key for key, _ in blobs.keys("")] == ["ab"]


def test_a_cut_reads_only_its_packets(services, use, tmp_path):
    use(services.fresh())
    noise = np.random.default_rng(0).integers(0, 255, (1024, 1024, 3), np.uint8)
    Image.fromarray(noise).save(master := tmp_path / "master.jp2", progression="RLCP")
    store()
    asset, _ = assets.add(shutil.copy(master, tmp_path / "own") and tmp_path / "own/master.jp2")
    produce(asset, make_request(Context(), {"width": 64}))  # which parses it
    for path in (tmp_path / "own/copies").iterdir():
        path.unlink()
    read = []
    store().blobs._client.meta.events.register(
        "after-call.s3.GetObject", lambda parsed, **_: read.append(parsed["ContentLength"])
    )
    product = produce(asset, make_request(Context(), {"width": 128}))
    assert product.file.read() == cain.adapt(master, tmp_path / "cut.jp2", width=128).output.path.read_bytes()
    assert 0 < sum(read) < master.stat().st_size / 20


def test_a_store_moves_to_a_cluster_and_back(services, use, photo, tmp_path):
    def seen():
        found = cain_json("search", photo)[0]["results"]
        return (
            [(m["id"], m["distance"]) for m in found],
            cain_json("tokens", "list"),
            cain_json("search", "--concept", "nature"),
        )

    use({})
    making.cain("label", photo, "--store"), making.cain("index", photo), making.cain("tokens", "add", "shop")
    expected, counts = seen(), cain_json("export", tmp_path / "one.tar")
    use(services.fresh())
    assert (cain_json("import", tmp_path / "one.tar"), counts["assets"], seen()) == (counts, 1, expected)
    assert cain_json("export", tmp_path / "two.tar") == counts
    use(dict.fromkeys(("database_url", "store_url", "broker_url"), ""))
    shutil.rmtree(tmp_path / "own")
    assert (cain_json("import", tmp_path / "two.tar"), seen()) == (counts, expected)


@pytest.mark.parametrize("setting", ["database_url", "store_url", "broker_url"])
def test_a_wrong_address_is_named_without_its_password(services, use, setting):
    right = services.fresh()
    wrong = {
        "database_url": f"{services.server}/absent",
        "store_url": "s3://absent",
        "broker_url": f"{services.broker}/1",
    }
    use(right | {setting: wrong[setting].replace("cain@", "cain:hunter2@").replace("redis://", "redis://a:hunter2@")})
    done = making.cain("doctor", "--json")
    assert (done.returncode, f"the {setting[:-4]} cannot be used" in done.stdout) == (1, True)
    assert "hunter2" not in done.stdout + done.stderr
