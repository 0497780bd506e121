import making
import numpy as np
import pytest
from making import is_upright, quarters, saved, ued
from PIL import Image

import cain


@pytest.mark.parametrize(
    ("wishes", "size"),
    [
        ({"width": 300}, (300, 225)),
        ({"width": 300, "height": 100}, (133, 100)),
        ({"width": 300, "height": 100, "fit": "cover"}, (300, 100)),
        ({"width": 2400, "height": 600, "fit": "cover"}, (1200, 300)),
        ({"width": 5000}, (1200, 900)),
        ({"width": 1600, "enlarge": True}, (1600, 1200)),
    ],
)
def test_sizes_are_maxima_and_only_enlarge_enlarges(photo, out, wishes, size):
    assert Image.open(cain.adapt(photo, out, **wishes).output.path).size == size


def test_a_crop_moves_to_the_focus(tmp_path, out):
    quarters(400, 200).save(tmp_path / "a.png")
    report = cain.adapt(tmp_path / "a.png", out, width=50, height=100, fit="cover", focus="300,0,100,100")
    assert report.output.crop == (300, 0, 100, 200)
    assert Image.open(report.output.path).getpixel((25, 25)) == (30, 200, 30)


@pytest.mark.parametrize("extension", ["jpg", "webp", "avif", "png", "gif", "jp2", "bmp"])
@pytest.mark.parametrize("budget", [2500, 60_000])
def test_a_budget_is_met_and_mostly_used(photo, tmp_path, extension, budget):
    report = cain.adapt(photo, tmp_path / f"o.{extension}", max_bytes=budget)
    picture = Image.open(report.output.path)
    assert 0.75 * budget <= report.output.path.stat().st_size <= budget
    assert picture.size == (report.output.width, report.output.height)
    small = [np.asarray(p.convert("RGB").resize((4, 3), Image.BOX), int) for p in (picture, Image.open(photo))]
    assert np.abs(small[0] - small[1]).mean() < 8


def test_quality_gives_way_before_size(photo, tmp_path):
    assert cain.adapt(photo, tmp_path / "o.jpg", max_bytes=photo.stat().st_size // 2).output.width == 1200


def test_a_budget_below_any_file_is_refused(photo, tmp_path):
    with pytest.raises(cain.NothingFits, match="the smallest takes"):
        cain.adapt(photo, tmp_path / "o.jpg", max_bytes=100)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("format", ["png", "gif", "bmp", "tiff"])
@pytest.mark.parametrize(("colour", "bits"), [("false", 1), ("false", 4), ("false", 8), ("true", 3), ("true", 8)])
def test_a_display_gets_no_more_colours_than_it_has(photo, tmp_path, out, format, colour, bits):
    text = ued({"Image": [f"image/{format}"]}, (200, 200, f'colorCapable="{colour}" bitsPerPixel="{bits}"'))
    picture = Image.open(cain.adapt(photo, out, ued=saved(tmp_path / "u.xml", text)).output.path).convert("RGB")
    colours = [rgb for _, rgb in picture.getcolors()]
    assert 2 <= len(colours) <= 2**bits
    assert all(len(set(rgb)) == 1 for rgb in colours) == (colour == "false")


def test_heic_is_read(tmp_path):
    import pillow_heif

    pillow_heif.from_pillow(quarters()).save(tmp_path / "a.heic")
    assert is_upright(Image.open(cain.adapt(tmp_path / "a.heic", tmp_path / "o.jpg").output.path))


def test_video_becomes_a_picture_or_an_animation_through_a_chain(clip, tmp_path):
    poster = cain.adapt(clip, tmp_path / "o.jpg", width=160, start=2)
    assert [(step.cat, step.target.format) for step in poster.steps] == [
        ("av-transcoder", "raw"),
        ("image-transcoder", "jpeg"),
    ]
    errors = [
        np.abs(np.asarray(frame.to_image().resize((160, 90)), int) - np.asarray(Image.open(poster.output.path))).mean()
        for frame in making.frames(clip)
    ]
    assert np.argmin(errors) == 50
    assert Image.open(cain.adapt(clip, tmp_path / "o.gif", width=80, fps=5).output.path).n_frames == 15
