import re
import subprocess
import sys

import making
import pytest
from making import ROOT, cain, cain_json, capabilities, saved
from PIL import Image


@pytest.fixture(autouse=True)
def _home(tmp_path, monkeypatch):
    monkeypatch.setenv("CAIN_HOME", str(tmp_path / "home"))
    monkeypatch.chdir(tmp_path)


def package(folder, code, declared):
    folder.mkdir(parents=True)
    saved(folder / "__init__.py", code)
    saved(folder / "capabilities.xml", declared)
    return folder


def test_the_tutorial_works_as_written(tmp_path):
    manual = (ROOT / "docs/cats.md").read_text()
    (tmp_path / "demo").mkdir()
    making.quarters(900, 600).save("demo/sample.jpg")
    making.clip(tmp_path / "demo/clip.mp4", 1)
    for line in re.findall(r"```sh\n(.*?)```", manual, re.S)[0].splitlines():
        done = cain(*line.partition("#")[0].split()[1:])
        assert done.returncode == 0, done.stderr
    assert making.is_upright(Image.open("photo.qoi"))
    assert Image.open("frame.qoi").size == (320, 180)
    written = "".join(path.read_text() for path in (tmp_path / "qoi-encoder/cain_qoi_encoder").glob("*.*[ly]"))
    assert all(re.findall(rf"```{sort}\n(.*?)```", manual, re.S)[0] in written for sort in ("xml", "python"))
    subprocess.run([sys.executable, "-m", "pytest", "-q", "qoi-encoder"], check=True, capture_output=True)
    assert cain("cats", "remove", "qoi-encoder").returncode == 0
    assert cain("plan", "demo/sample.jpg", "--format", "qoi").returncode == 3


def test_an_installed_tool_is_found_and_a_broken_one_stops_nothing(tmp_path, monkeypatch, photo):
    cain("cats", "new", "mine")
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "--no-build-isolation", "--target", "site"]
    subprocess.run([*install, "./mine"], check=True)
    package(tmp_path / "site/unimportable", "import nowhere", capabilities("unimportable", "jpeg", "qoi", cost=0))
    package(tmp_path / "site/invalid", "", "<CAT/>")
    with next(tmp_path.glob("site/*.dist-info/entry_points.txt")).open("a") as file:
        file.write("unimportable = unimportable\ninvalid = invalid\ngone = gone.away\n")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path / "site"))
    report = cain_json("adapt", photo, "-o", "o.qoi", "--width", 50)
    why = {rejection["cat"]: rejection["why"] for rejection in report["rejected"]}
    assert (report["steps"][0]["cat"], Image.open("o.qoi").width) == ("mine", 50)
    assert ("nowhere" in why["unimportable"], "line 1" in why["invalid"], "gone" in why["gone"]) == (True,) * 3
    assert cain("doctor").returncode == 1


@pytest.mark.parametrize(
    ("body", "writes", "cause"),
    [
        ("raise KeyError('ink')", "jpeg", "KeyError: 'ink'"),
        ("raise SystemExit(0)", "jpeg", "SystemExit"),
        ("import time; time.sleep(600)", "jpeg", "took longer"),
        ("while True: pass", "jpeg", "took longer"),
        ("next(task.frames()).image.save(task.output, 'PNG')", "jpeg", "format of its output is png"),
    ],
)
def test_a_tool_that_fails_hangs_or_lies_gives_way_to_the_next(tmp_path, monkeypatch, photo, body, writes, cause):
    cain(
        "cats",
        "add",
        package(tmp_path / "bad", f"def run(task):\n    {body}", capabilities("bad", "jpeg", writes, cost=0)),
    )
    monkeypatch.setenv("CAIN_PICTURE_STEP_SECONDS", "2")
    report = cain_json("adapt", photo, "-o", "o.jpg", "--width", 50)
    assert (report["steps"][0]["cat"], Image.open("o.jpg").width) == ("image-transcoder", 50)
    assert (report["rejected"][0]["cat"], cause in report["rejected"][0]["why"]) == ("bad", True)
    alone = cain("adapt", photo, "-o", "p.jpg", "--width", 50, "--cat", "bad")
    assert (alone.returncode, cause in alone.stderr, (tmp_path / "p.jpg").exists()) == (1, True, False)


def test_any_tools_output_loses_the_location(tmp_path):
    code = "def run(task):\n    from PIL import Image\n    image = Image.open(task.source)\n"
    code += "    image.save(task.output, exif=image.getexif())"
    cain("cats", "add", package(tmp_path / "leaky", code, capabilities("leaky", "jpeg", "png", "", cost=0)))
    exif = Image.Exif()
    exif[0x8825] = {1: "N"}
    making.quarters().save("a.jpg", exif=exif)
    assert cain_json("adapt", "a.jpg", "-o", "o.png")["steps"][0]["cat"] == "leaky"
    assert 0x8825 not in Image.open("o.png").getexif()
