import signal
from functools import partial

import pytest
from making import cain, cain_json, facts, saved, ued
from PIL import Image
from serving import group_of, running, until


def test_adapt_prints_the_designs_report(photo, out):
    report = cain_json("adapt", photo, "-o", out, "--device", "feature-phone")
    assert {"action", "steps", "streams", "output", "reasons", "unmet", "rejected", "distance"} <= report.keys()
    assert Image.open(report["output"]["path"]).size == (report["output"]["width"], 132)
    assert report["output"]["crop"] == [0, 0, 1200, 900]
    assert {"property": "width", "value": 1200, "limit": 176, "origin": "terminal display"} in report["reasons"]


def test_without_json_the_report_is_a_table(clip):
    lines = [line.split() for line in cain("plan", clip, "--device", "feature-phone").stdout.splitlines()]
    assert ["width", "640", "176", "terminal", "display"] in lines


def test_the_demonstration_serves_every_device(tmp_path):
    assert cain("demo", tmp_path).returncode == 0
    assert facts(tmp_path / "feature-phone/clip.mp4")["rate"] <= 128_000
    assert {path.name for path in (tmp_path / "e-reader").iterdir()} == {"sample.jpg", "clip.png"}
    assert {path.name for path in tmp_path.iterdir() if path.is_dir()} == {d["name"] for d in cain_json("devices")}


def test_tools_are_listed_and_the_doctor_is_content():
    assert {"av-transcoder", "image-transcoder"} <= {tool["name"] for tool in cain_json("cats", "list")}
    assert {finding["state"] for finding in cain_json("doctor")} == {"ok"}


@pytest.mark.parametrize(
    ("source", "options", "code", "cause"),
    [
        ("missing.jpg", [], 2, "No such file"),
        ("empty.jpg", [], 2, "is empty"),
        ("words.mp4", [], 2, "not a picture, video or sound"),
        ("ued.xml", [], 2, "not media"),
        ("photo.jpg", ["--ued", "photo.jpg"], 2, "not well-formed"),
        ("photo.jpg", ["--width", "-4"], 2, "width"),
        ("photo.jpg", ["--widht", "4"], 2, "--widht"),
        ("photo.jpg", ["--device", "toaster"], 2, "feature-phone"),
        ("photo.jpg", ["--device", "audio-player"], 3, "terminal decoders"),
    ],
)
def test_bad_input_gets_one_line_its_exit_code_and_no_file(tmp_path, photo, source, options, code, cause):
    (tmp_path / "photo.jpg").write_bytes(photo.read_bytes())
    for name, text in {"empty.jpg": "", "words.mp4": "Not media.\n" * 99, "ued.xml": ued()}.items():
        saved(tmp_path / name, text)
    done = cain("adapt", source, "-o", "new/folder/", *options, cwd=tmp_path)
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (code, "", 1)
    assert cause in done.stderr
    assert not (tmp_path / "new").exists()


@pytest.mark.parametrize("output", ["a.jpg", "./", "link.jpg"])
def test_an_output_never_overwrites_its_source(tmp_path, photo, output):
    (tmp_path / "a.jpg").write_bytes(photo.read_bytes())
    (tmp_path / "link.jpg").symlink_to("a.jpg")
    done = cain("adapt", "a.jpg", "-o", output, "--width", 10, cwd=tmp_path)
    assert (done.returncode, "overwrite" in done.stderr) == (2, True)
    assert (tmp_path / "a.jpg").read_bytes() == photo.read_bytes()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_leaves_no_child_and_no_file(tmp_path, long_clip, number):
    heed = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a shell's background jobs ignore it
    with running(tmp_path / "home", "adapt", long_clip, "-o", tmp_path / "out/o.webm", before=heed) as process:
        until(lambda: any("libvpx" in line for line in group_of(process).values()))
        process.send_signal(number)
        assert process.wait(30) == 130
        assert group_of(process) == {}
    assert not (tmp_path / "out").exists()
