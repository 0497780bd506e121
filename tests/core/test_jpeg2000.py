import struct
import tracemalloc

import icc
import making
import numpy as np
import pytest
from codestreams import encode, rebuilt
from hypothesis import given, settings
from hypothesis import strategies as st
from lxml import etree
from PIL import Image

import cain
from cain._jpeg2000 import keeping
from cain._jpeg2000.describing import describe
from cain._jpeg2000.index import parse
from cain.cat import Cut


@pytest.fixture(scope="module")
def seeds(tmp_path_factory):
    folder, small = tmp_path_factory.mktemp("seeds"), {"size": (48, 40), "numres": 3, "psizes": [(32, 32)] * 3}
    marked = small | {"sop": True, "eph": True, "tilesize": (32, 32)}
    paths = [encode(folder / "a.jp2", **small), encode(folder / "b.jp2", plt=True, prog="PCRL", **small)]
    paths += [rebuilt(encode(folder / f"{form}.j2k", **marked), form) for form in ("ppm", "ppt", "poc", "ends early")]
    return folder, [path.read_bytes() for path in paths]


@settings(max_examples=600)
@given(
    st.integers(0, 5),
    st.lists(
        st.tuples(st.integers(0, 300) | st.integers(0, 3000), st.binary(min_size=1, max_size=2)), min_size=1, max_size=3
    ),
)
def test_a_mutated_stream_is_cut_or_refused_by_name_in_little_memory(seeds, number, edits):
    folder, data = seeds[0], bytearray(seeds[1][number])
    for at, new in edits:
        data[at % len(data) : at % len(data) + len(new)] = new
    (path := folder / "mutant").write_bytes(data)
    keeping._kept.clear()
    tracemalloc.start()
    try:
        stream = keeping.scalable(path)
        stream.write(cut := Cut(len(stream.points.bytes) - 1), folder / "cut")
        assert (folder / "cut").stat().st_size == stream.size(cut)
    except cain.BadInput as error:
        assert "mutant is a damaged JPEG 2000 stream: " in str(error)
    except cain.NothingFits as error:
        assert "cannot cut this stream: " in str(error)
    finally:
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
    assert peak < 20e6


@pytest.mark.parametrize(
    ("sizes", "words"),
    [((16000, 16000, 0, 0, 16000, 16000), "more packets"), ((4000, 4000, 0, 0, 32, 32), "of its 15625 tiles")],
)
def test_a_header_cannot_claim_more_than_the_file_holds(seeds, tmp_path, sizes, words):
    data = seeds[1][0]
    at = data.index(b"\xff\x4f\xff\x51") + 8
    (tmp_path / "a.jp2").write_bytes(data[:at] + struct.pack(">6I", *sizes) + data[at + 24 :])
    done = making.cain("describe", tmp_path / "a.jp2", "--gbsd")
    assert (words in done.stderr, done.stdout, done.returncode in (2, 3)) == (True, "", True)


@pytest.mark.parametrize("number", range(6))
def test_a_description_left_as_it_is_gives_the_file_back_and_so_does_a_saved_index(seeds, tmp_path, number):
    (source := tmp_path / "a <&>.jp2").write_bytes(seeds[1][number])
    text = making.cain("describe", source, "--gbsd").stdout
    cain.transform(source, tmp_path / "b", description=making.saved(tmp_path / "a.xml", text))
    assert (tmp_path / "b").read_bytes() == seeds[1][number]
    schema = etree.XMLSchema(file=making.ROOT / "schemas/gbsd.xsd")
    assert {schema.validate(unit) for unit in etree.fromstring(text.encode())[1]} == {True}
    keeping.save(parse(source), tmp_path / "index")
    assert "".join(describe(keeping.Stream(source, keeping.load(tmp_path / "index")), source.name)) == text


def test_the_cut_points_are_listed(tmp_path):
    cuts = making.cain_json("describe", encode(tmp_path / "a.jp2"))["cuts"]
    assert [(cut["width"], cut["height"], len(cut["bytes"])) for cut in cuts[:2]] == [(200, 150, 3), (100, 75, 3)]
    assert cain.adapt(tmp_path / "a.jp2", tmp_path / "b.jp2", width=50).output.bytes == cuts[2]["bytes"][-1]


@pytest.mark.parametrize("options", [{"grid_offset": (33, 7)}, {"subsam": (2, 1)}, {"tilesize": (32, 32)}])
def test_offsets_subsampling_and_tiles_decode_to_the_picture(tmp_path, options):
    source = encode(tmp_path / "a.jp2", pixels=np.asarray(making.quarters()), **options)
    assert making.is_upright(Image.open(cain.adapt(source, tmp_path / "a.png", width=50).output.path))


def test_a_colour_profile_is_applied(tmp_path):
    data, profile = (
        encode(tmp_path / "a.jp2", pixels=np.asarray(making.quarters())).read_bytes(),
        icc.rgb(icc.DISPLAY_P3),
    )
    at, end = data.index(b"jp2h") - 4, data.index(b"colr") - 4
    header = data[at + 8 : end] + struct.pack(">I4s3B", 11 + len(profile), b"colr", 2, 0, 0) + profile
    (tmp_path / "a.jp2").write_bytes(
        data[:at] + struct.pack(">I4s", 8 + len(header), b"jp2h") + header + data[end + 15 :]
    )
    making.quarters().save(tmp_path / "a.png", icc_profile=profile)
    ours, expected = (
        making.corners(Image.open(cain.adapt(tmp_path / name, tmp_path / "b.bmp").output.path))
        for name in ("a.jp2", "a.png")
    )
    assert np.abs(ours - expected).max() <= 4 < np.abs(expected - making.CORNERS).max()
