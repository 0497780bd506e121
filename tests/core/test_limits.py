import os
import select
import socket
import struct
import zlib

import making
import pytest
from making import cain as command
from making import cain_json, quarters, saved, ued
from PIL import Image

import cain
from cain._ffmpeg import Ffmpeg


def test_a_picture_that_claims_too_many_pixels_is_refused_from_its_header(tmp_path):
    quarters().save(source := tmp_path / "a.png")
    data = bytearray(source.read_bytes())
    data[16:24] = struct.pack(">II", 60_000, 60_000)
    data[29:33] = zlib.crc32(data[12:29]).to_bytes(4)
    source.write_bytes(data)
    with pytest.raises(cain.BadInput, match=r"60000x60000.*CAIN_MAX_PIXELS"):
        cain.describe(source)


@pytest.mark.parametrize(
    ("setting", "value", "source", "wishes"),
    [
        ("MAX_PIXELS", 100_000, "photo", {}),
        ("MAX_PIXELS", 100_000, "clip", {}),
        ("MAX_PIXELS", 2_000_000, "photo", {"width": 4000, "enlarge": True}),
        ("MAX_PICTURE_BYTES", "1k", "photo", {}),
        ("MAX_FILE_BYTES", "1k", "clip", {}),
        ("MAX_FRAMES", 10, "clip", {"format": "gif"}),
        ("MAX_ANIMATION_PIXELS", 10**6, "clip", {"format": "gif"}),
        ("STEP_SECONDS", "1ms", "clip", {"format": "webm"}),
        ("PICTURE_STEP_SECONDS", "0.001ms", "photo", {"width": 9}),
    ],
)
def test_past_a_limit_the_refusal_names_the_setting(monkeypatch, request, out, setting, value, source, wishes):
    monkeypatch.setenv(f"CAIN_{setting}", str(value))
    with pytest.raises(cain.CainError, match=f"CAIN_{setting}"):
        cain.adapt(request.getfixturevalue(source), out, **wishes)
    assert not os.path.exists(out)


def test_an_animation_with_too_many_frames_is_refused(monkeypatch, tmp_path):
    first, *rest = (Image.new("L", (4, 4), n * 20) for n in range(12))
    monkeypatch.setenv("CAIN_MAX_FRAMES", "10")
    for name in ("a.gif", "a.webp", "a.png", "a.tif"):
        first.save(tmp_path / name, save_all=True, append_images=rest, lossless=True)
        with pytest.raises(cain.BadInput, match="CAIN_MAX_FRAMES"):
            cain.describe(tmp_path / name)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("<a>" * 150 + "</a>" * 150, "CAIN_MAX_DOCUMENT_DEPTH"),
        ("<a>" * 5000 + "</a>" * 5000, "CAIN_MAX_DOCUMENT_DEPTH"),
        ('{"a":' * 5000 + "1" + "}" * 5000, "CAIN_MAX_DOCUMENT_DEPTH"),
        ("<a>" + " " * 16_000_000 + "</a>", "CAIN_MAX_DOCUMENT_BYTES"),
        ('<!DOCTYPE a [<!ENTITY x "y">]><a>&x;</a>', "entities"),
    ],
    ids=["deep", "deeper", "deep json", "large", "entity"],
)
def test_documents_have_limits(tmp_path, text, words):
    with pytest.raises(cain.BadInput, match=words):
        cain.plan(saved(tmp_path / "d", text))


@pytest.fixture
def traps(tmp_path):
    """A listening socket of our own, which nothing may connect to, and a pipe that nothing may open."""
    os.mkfifo(tmp_path / "other.ts")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        yield f"http://127.0.0.1:{listener.getsockname()[1]}/other.ts", tmp_path / "other.ts"
        assert select.select([listener], [], [], 0)[0] == []


def test_xml_loads_no_dtd_and_no_schema(tmp_path, photo, traps):
    for place in traps:
        text = ued(display=(90, 90)).replace(
            "<DIA ", f'<!DOCTYPE DIA SYSTEM "{place}"><DIA xsi:schemaLocation="a {place}" '
        )
        assert cain_json("plan", photo, "--ued", saved(tmp_path / "u.xml", text))["output"]["width"] == 90


@pytest.mark.parametrize(
    "text",
    [
        "#EXTM3U\n#EXT-X-TARGETDURATION:1\n#EXTINF:1,\n{}\n#EXT-X-ENDLIST\n",
        "ffconcat version 1.0\nfile '{}'\n",
        '<MPD profiles="urn:mpeg:dash:profile:isoff-on-demand:2011"><BaseURL>{}</BaseURL></MPD>',
    ],
)
def test_a_playlist_posing_as_media_reaches_nothing(tmp_path, out, traps, text):
    import ffmpeg

    for place in (traps[0], "other.ts"):
        source = saved(tmp_path / "a.mp4", text.format(place))
        assert command("adapt", source, "-o", out, cwd=tmp_path).returncode == 2
        with pytest.raises(cain.CainError), Ffmpeg(tmp_path, lambda _: None) as run:
            run.run(ffmpeg.output(run.input(source), "-", f="null"))


@pytest.mark.parametrize("name", ["a b", 'it\'s "so"', "concat:a|b", "50%d", "-i", "ü,[x];=", "a\nb", "\udcff"])
def test_any_file_name_works(tmp_path, name):
    quarters().save(tmp_path / f"{name}.png")
    making.clip(tmp_path / "clip.mp4", 0.4).rename(tmp_path / f"{name}.mp4")
    arguments = ["adapt", "-o", f"{name}/", "--width", 64, "--", f"{name}.png", f"{name}.mp4"]
    done = command(*arguments, cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    made = {path.suffix: path for path in (tmp_path / name).iterdir()}
    assert (Image.open(made[".png"]).width, cain.describe(made[".mp4"]).visual.width) == (64, 64)


def test_a_batch_carries_on_past_a_bad_file_and_loses_nothing(tmp_path):
    (tmp_path / "in/deep").mkdir(parents=True)
    for name in ("a.png", "a.bmp", "deep/a.png", "z.png"):
        quarters().save(tmp_path / "in" / name)
    saved(tmp_path / "in/b.jpg", "words")
    done = command("adapt", "in", "-o", "in/out/", "--format", "jpeg", cwd=tmp_path)
    made = sorted(str(path.relative_to(tmp_path / "in/out")) for path in (tmp_path / "in/out").rglob("*.*"))
    assert made == ["a.bmp.jpg", "a.png.jpg", "deep/a.jpg", "z.jpg"]
    assert (done.returncode, "b.jpg" in done.stderr, "1 of 5 sources failed" in done.stderr) == (2, True, True)


def test_a_batch_never_overwrites_another_source(tmp_path):
    quarters().save(tmp_path / "a.png")
    quarters(9, 9).save(tmp_path / "a.jpg")
    command("adapt", ".", "-o", "./", "--format", "jpeg", cwd=tmp_path)
    assert Image.open(tmp_path / "a.jpg").size == (9, 9)
    assert Image.open(tmp_path / "a.png.jpg").size == (120, 80)
