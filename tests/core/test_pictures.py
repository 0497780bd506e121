import icc
import making
import numpy as np
import pillow_heif
import pytest
from making import is_upright, quarters, saved, ued
from PIL import Image, ImageSequence, PngImagePlugin

import cain

pillow_heif.register_heif_opener()
T = Image.Transpose
STORED = {2: T.FLIP_LEFT_RIGHT, 3: T.ROTATE_180, 4: T.FLIP_TOP_BOTTOM, 5: T.TRANSPOSE, 6: T.ROTATE_90,
          7: T.TRANSVERSE, 8: T.ROTATE_270}  # fmt: skip


def adapted(source, name="o.png", **wishes):
    return Image.open(cain.adapt(source, source.parent / name, **wishes).output.path)


@pytest.mark.parametrize("extension", ["jpg", "png", "webp", "tif", "heic", "avif"])
@pytest.mark.parametrize("code", range(1, 9))
def test_every_orientation_comes_out_upright(tmp_path, extension, code):
    exif, source = Image.Exif(), tmp_path / f"a.{extension}"
    exif[0x0112] = code
    stored = quarters(240, 160)
    (stored.transpose(STORED[code]) if code > 1 else stored).save(source, exif=exif.tobytes())
    assert (cain.describe(source).visual.width, cain.describe(source).visual.height) == (240, 160)
    picture = adapted(source, "o.jpg", width=60)
    assert picture.size == (60, 40)
    assert is_upright(picture)
    assert 0x0112 not in picture.getexif()
    corner = adapted(source, width=20, height=80, fit="cover", focus=(200, 0, 40, 40))
    assert np.abs(np.subtract(corner.getpixel((10, 20))[:3], making.CORNERS[1])).max() < 25


@pytest.mark.parametrize(
    ("mode", "colour", "profile", "expected", "extensions"),
    [
        ("RGB", (180, 100, 60), icc.rgb(icc.DISPLAY_P3), (194, 94, 45), "jpg png webp tif heic avif"),
        ("RGB", (100, 160, 90), icc.rgb(icc.ADOBE_RGB), (55, 161, 85), "jpg tif"),
        ("L", 64, icc.grey(1.0), (137, 137, 137), "jpg png tif"),
        ("CMYK", (255, 0, 0, 0), icc.cmyk_with_grey_cyan(), (119, 119, 119), "jpg tif"),
        ("CMYK", (255, 0, 0, 0), None, (0, 255, 255), "jpg tif"),
        ("RGB", (180, 100, 60), b"not a profile" * 20, (180, 100, 60), "jpg"),
    ],
    ids=["p3", "adobe", "grey", "cmyk", "bare cmyk", "damaged"],
)
def test_colour_profiles_are_converted_to_srgb(tmp_path, mode, colour, profile, expected, extensions):
    for extension in extensions.split():
        Image.new(mode, (64, 64), colour).save(tmp_path / f"a.{extension}", icc_profile=profile)
        picture = adapted(tmp_path / f"a.{extension}", width=32)
        assert picture.convert("RGB").getpixel((9, 9)) == pytest.approx(expected, abs=5), extension
        assert "icc_profile" not in picture.info


def test_a_pngs_bare_gamma_is_ignored(tmp_path):
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"gAMA", (100_000).to_bytes(4))
    Image.new("L", (8, 8), 64).save(tmp_path / "a.png", pnginfo=chunks)
    assert adapted(tmp_path / "a.png", "o.bmp").getpixel((1, 1)) == 64


@pytest.mark.parametrize("extension", ["png", "tif", "pgm", "jp2"])
def test_sixteen_bits_are_scaled_and_not_clipped(tmp_path, extension):
    Image.fromarray(np.full((32, 32), 0x4040, np.uint16)).save(tmp_path / f"a.{extension}")
    assert adapted(tmp_path / f"a.{extension}", "o.bmp").getpixel((1, 1)) == 0x40


def test_one_bit_pictures_are_resampled_smoothly(tmp_path):
    Image.fromarray(np.indices((64, 64)).sum(0) % 2 == 0).save(tmp_path / "a.tif")
    assert adapted(tmp_path / "a.tif", "o.bmp", width=16).getpixel((8, 8)) == pytest.approx(128, abs=3)


@pytest.mark.parametrize(("mode", "extension"), [("RGBA", "webp"), ("LA", "png"), ("P", "png"), ("P", "gif")])
def test_transparency_is_kept_or_goes_onto_white(tmp_path, out, mode, extension):
    picture = Image.new("RGBA", (64, 64), (90, 0, 0, 0))
    picture.paste((0, 0, 0, 255), (32, 0, 64, 64))
    (picture.quantize() if (mode, extension) == ("P", "png") else picture.convert(mode.replace("P", "RGBA"))).save(
        source := tmp_path / f"a.{extension}"
    )
    flat = adapted(source, "o.jpg").convert("L")
    assert (flat.getpixel((8, 8)), flat.getpixel((56, 8))) == pytest.approx((255, 0), abs=2)
    context = saved(tmp_path / "u.xml", ued({"Image": ["image/jpeg", "image/png"]}, (32, 32)))
    kept = Image.open(cain.adapt(source, out, ued=context).output.path).convert("RGBA")
    assert (kept.getpixel((4, 4))[3], kept.getpixel((28, 4))[3]) == (0, 255)


def animation(path, **options):
    first, *rest = (Image.new("RGB", (64, 48), tuple(colour)) for colour in making.CORNERS)
    first.save(path, save_all=True, append_images=rest, duration=[100, 500, 40, 360], **options)
    return path


def times(picture):
    return [frame.load() and round(frame.info["duration"]) for frame in ImageSequence.Iterator(picture)]


@pytest.mark.parametrize("source", ["gif", "webp", "png"])
@pytest.mark.parametrize("result", ["gif", "webp", "png"])
@pytest.mark.parametrize("plays", [0, 1, 3])
def test_an_animation_keeps_its_timing_and_plays(tmp_path, source, result, plays):
    def stated(extension):  # a GIF counts repeats, and has no count when it plays once
        return {0: 0, 1: None, 3: 2}[plays] if extension == "gif" else plays

    picture = adapted(animation(tmp_path / f"a.{source}", loop=stated(source)), f"o.{result}", width=32)
    assert (picture.info.get("loop"), picture.size, times(picture)) == (stated(result), (32, 24), [100, 500, 40, 360])


def test_an_animation_becomes_video_where_only_that_moves(tmp_path, out):
    context = saved(tmp_path / "u.xml", ued({"Image": ["image/jpeg"], "Video": [making.H264]}))
    report = cain.adapt(animation(tmp_path / "a.gif", loop=0), out, ued=context)
    decoded = making.frames(report.output.path)
    assert making.facts(report.output.path)["seconds"] == pytest.approx(1, abs=0.03)
    for time, colour in zip((0.05, 0.55, 0.62, 0.9), making.CORNERS, strict=True):
        frame = [frame for frame in decoded if frame.time <= time][-1]
        assert frame.to_image().getpixel((9, 9)) == pytest.approx(colour, abs=8)
    assert [unmet.property for unmet in report.unmet] == ["plays"]


def test_a_multi_page_tiff_gives_the_page_asked_for_and_says_so(tmp_path):
    pages = [Image.new("RGB", (40 + n, 30), tuple(colour)) for n, colour in enumerate(making.CORNERS)]
    pages[0].save(source := tmp_path / "a.tif", save_all=True, append_images=pages[1:])
    assert [unmet[:2] for unmet in cain.adapt(source, tmp_path / "o.png").unmet] == [("pages", 4)]
    third = adapted(source, "o.tif", page=3)
    assert (third.size, list(third.getpixel((0, 0)))) == ((42, 30), making.CORNERS[2])
    with pytest.raises(cain.BadInput, match="no page 5"):
        cain.adapt(source, tmp_path / "o.png", page=5)


@pytest.mark.parametrize("name", ["a.jpg", "a.mp4", "a"])
def test_the_contents_decide_and_not_the_extension(tmp_path, out, name):
    quarters().save(tmp_path / name, "PNG")
    report = cain.adapt(tmp_path / name, out)
    assert (report.action, report.output.mime, report.output.path.name) == ("original", "image/png", "a.png")


@pytest.mark.parametrize("wishes", [{"width": 1150}, {"quality": 98}, {"grey": True}])
@pytest.mark.parametrize("extension", ["jpg", "webp", "png"])
def test_a_result_is_never_larger_than_a_source_that_fitted(tmp_path, out, wishes, extension):
    picture = making.photo().quantize(8) if extension == "png" else making.photo()
    picture.save(source := tmp_path / f"a.{extension}", quality=15, optimize=True)
    report = cain.adapt(source, out, **wishes)
    assert report.output.path.stat().st_size <= source.stat().st_size
    assert report.output.width == wishes.get("width", 1200)


@pytest.mark.parametrize("extension", ["jpg", "png", "webp", "gif", "tif", "bmp", "ppm", "jp2", "j2k", "avif", "heic"])
def test_a_truncated_picture_is_refused_even_where_it_would_pass_untouched(tmp_path, out, extension):
    making.photo(200, 150).save(source := tmp_path / f"a.{extension}")
    source.write_bytes(source.read_bytes()[: source.stat().st_size * 2 // 3])
    with pytest.raises(cain.BadInput, match="truncated"):
        cain.adapt(source, out)
