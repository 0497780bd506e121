import making
import numpy as np
import pillow_heif
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, PngImagePlugin

import cain

pillow_heif.register_heif_opener()
XMP = b"""<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF><rdf:Description exif:GPSLatitude="48,51.1N">
<aux:SerialNumber>SECRET-3</aux:SerialNumber><dc:title>Kept</dc:title></rdf:Description></rdf:RDF></x:xmpmeta>"""


def tagged(path):
    exif = Image.Exif()
    exif[0x8298], exif[0x8825] = "© Example".encode(), {1: "N", 2: (48.0, 51.0, 7.0), 18: "SECRET-1"}
    exif[0x8769] = {0xA431: "SECRET-2", 0x9003: "2020:01:02 03:04:05"}
    chunks = PngImagePlugin.PngInfo()
    chunks.add_itxt("XML:com.adobe.xmp", XMP.decode(), zip=True)
    if path.suffix == ".tif":
        exif[700] = XMP
    making.photo(96, 64).save(path, exif=exif.tobytes(), xmp=XMP, pnginfo=chunks)
    return path


def holds_secrets(path):
    picture = Image.open(path)
    data = path.read_bytes() + (picture.info.get("xmp") or b"")
    return b"SECRET" in data or b"48,51" in data or bool(picture.getexif().get_ifd(0x8825))


@pytest.mark.parametrize("extension", ["jpg", "png", "webp", "tif", "heic", "avif"])
def test_an_original_loses_its_location_and_serials_and_nothing_else(tmp_path, out, extension):
    source = tagged(tmp_path / f"a.{extension}")
    report = cain.adapt(source, out)
    picture = Image.open(report.output.path)
    assert (report.action, holds_secrets(source), holds_secrets(report.output.path)) == ("original", True, False)
    assert "Example" in picture.getexif()[0x8298]
    assert picture.getexif().get_ifd(0x8769) == {0x9003: "2020:01:02 03:04:05"}
    assert b"Kept" in picture.info["xmp"]
    assert np.array_equal(picture, Image.open(source))
    assert cain.adapt(source, out, keep_metadata=True).output.path.read_bytes() == source.read_bytes()


@pytest.mark.parametrize("extension", ["jpg", "png", "webp", "tif", "avif"])
def test_a_new_picture_keeps_the_copyright_and_the_rest_only_if_asked(tmp_path, extension):
    source, output = tagged(tmp_path / "a.heic"), tmp_path / f"o.{extension}"
    assert not holds_secrets(cain.adapt(source, output, width=48).output.path)
    assert "© Example".encode() in output.read_bytes()
    cain.adapt(source, output, width=48, keep_metadata=True)
    assert Image.open(output).getexif().get_ifd(0x8825)[2] == (48, 51, 7)


def test_a_picture_that_follows_in_the_same_jpeg_is_cleaned_too(tmp_path, out):
    making.quarters().save(source := tmp_path / "a.jpg")
    source.write_bytes(
        source.read_bytes() + tagged(tmp_path / "b.jpg").read_bytes() + b"\xa9xyz\0\x11\x15\xc7+48.851+002.29/"
    )
    data = cain.adapt(source, out).output.path.read_bytes()
    assert b"SECRET" not in data
    assert b"48.851" not in data


@pytest.mark.parametrize("extension", ["mp4", "mov", "mkv", "flv"])
@pytest.mark.parametrize("wishes", [{}, {"width": 100}])
def test_video_loses_its_location_and_keeps_its_copyright(tmp_path, out, extension, wishes):
    tags = "-c:v libx264 -c:a aac -metadata location=+48.85+002.29/ -metadata copyright=Example"
    source = making.clip(tmp_path / f"a.{extension}", 1, options=tags)
    path = cain.adapt(source, out, **wishes).output.path
    assert not [key for key in making.facts(path)["tags"] if "location" in key]
    assert making.facts(path)["tags"]["copyright"] == "Example"
    assert wishes or making.packets(path) == making.packets(source)
    assert (
        "+48.85" in making.facts(cain.adapt(source, out, keep_metadata=True, **wishes).output.path)["tags"]["location"]
    )


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    return folder, [tagged(folder / f"a.{e}").read_bytes() for e in ("jpg", "png", "webp", "tif", "avif", "gif", "jp2")]


def test_a_phones_movie_keeps_its_size_when_its_location_is_blanked(tmp_path, out):
    tags = "-movflags use_metadata_tags -metadata com.apple.quicktime.location.ISO6709=+48.85+002.29/ -metadata kept=1"
    source = making.clip(tmp_path / "a.mov", 1, options=tags)
    report = cain.adapt(source, out)
    data = report.output.path.read_bytes()
    assert (report.action, len(data), b"+48.85" in data) == ("original", source.stat().st_size, False)
    assert making.facts(report.output.path)["tags"]["kept"] == "1"


@pytest.mark.filterwarnings("ignore::UserWarning")
@given(st.integers(0, 6), st.lists(st.tuples(st.integers(8, 700), st.integers(0, 255)), min_size=1, max_size=6))
def test_damaged_headers_give_a_result_or_a_clear_error(originals, which, changes):
    folder, data = originals[0], bytearray(originals[1][which])
    for place, value in changes:
        data[place] = value
    (folder / "damaged").write_bytes(data)
    try:
        report = cain.adapt(folder / "damaged", f"{folder}/out/")
    except cain.BadInput as error:
        assert "damaged" in str(error)
    else:
        assert not report.description.private_metadata
