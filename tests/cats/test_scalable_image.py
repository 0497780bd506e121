import struct

import codestreams
import making
import numpy as np
import pytest
from codestreams import audit, decode, encode, rebuilt, same
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import Image

import cain
from cain._jpeg2000.keeping import scalable
from cain.cat import Cut

MARKED = {"sop": True, "eph": True, "tilesize": (64, 96)}
FORMS = {
    **{order: {"prog": order, "tilesize": (64, 96)} for order in ("LRCP", "RLCP", "RPCL", "PCRL", "CPRL")},
    "lengths": {"plt": True, "tilesize": (64, 96), "irreversible": True, "prog": "RPCL"},
    "marked lengths": MARKED | {"plt": True},
    "tile lengths": {"tlm": True, "tilesize": (64, 64), "prog": "PCRL"},
    "offset": {"grid_offset": (31, 63), "prog": "PCRL", "psizes": [(64, 64), (16, 16), (32, 32), (4, 4)]},
    "subsampled": {"subsam": (2, 3), "prog": "CPRL"},
    "bypass": {"modesw": 1, "cratios": [20, 4, 1]},
    "terminated": {"modesw": 63, "cratios": [20, 4, 1]},
    "deep": {"pixels": np.asarray(making.photo(200, 150).convert("L"), np.uint16) * 257},
    **dict.fromkeys(("tile-parts", "ppm", "ppt", "poc"), MARKED),
}


@pytest.fixture(scope="module")
def streams(tmp_path_factory):
    folder, made = tmp_path_factory.mktemp("streams"), {}
    for name, options in FORMS.items():
        path = encode(folder / f"{name}.{'j2k' if options is MARKED else 'jp2'}", **options)
        made[name] = rebuilt(path, name) if options is MARKED else path
    return made


def cats(report):
    return [step.cat for step in report.steps]


def psnr(one, other):
    return 10 * np.log10(255**2 / np.mean((np.asarray(one, float) - np.asarray(other, float)) ** 2))


@pytest.mark.parametrize("name", FORMS)
@pytest.mark.parametrize(("reduce", "layers"), [(0, 1), (1, 3), (2, 2)])
def test_a_cut_decodes_as_the_source_does_when_reduced(streams, tmp_path, name, reduce, layers):
    source, output = streams[name], tmp_path / streams[name].name
    stream = scalable(source)
    stream.write(cut := Cut(reduce, packets=layers * stream.precincts), output)
    assert same(decode(output), decode(source, reduce, layers))
    assert output.stat().st_size == stream.size(cut) == stream.points.bytes[reduce][layers - 1]
    assert audit(output) & {0xFF55, 0xFF58} == (
        {0xFF55} if name == "tile lengths" else {0xFF58} if "lengths" in name else set()
    )


def test_packets_that_a_stream_lacks_are_written_empty(tmp_path):
    whole = decode(encode(tmp_path / "a.j2k", **MARKED), 1, 2)
    scalable(rebuilt(tmp_path / "a.j2k", "ends early")).write(Cut(1), tmp_path / "b.j2k")
    assert same(decode(tmp_path / "b.j2k"), whole)


def test_lengths_that_lie_are_not_believed(streams, tmp_path):
    data = bytearray(streams["lengths"].read_bytes())
    data[data.index(b"\xff\x58") + 5] ^= 1
    (tmp_path / "a.jp2").write_bytes(data)
    scalable(tmp_path / "a.jp2").write(Cut(1), tmp_path / "b.jp2")
    assert same(decode(tmp_path / "b.jp2"), decode(streams["lengths"], 1))


@settings(max_examples=40)
@given(st.sampled_from(["RPCL", "tile lengths", "lengths", "ppm", "offset"]), st.integers(0, 2), st.data())
def test_a_region_keeps_every_sample_inside_it(streams, tmp_path_factory, name, reduce, data):
    x, y = data.draw(st.integers(0, 180)), data.draw(st.integers(0, 130))
    region = x, y, data.draw(st.integers(8, 200 - x)), data.draw(st.integers(8, 150 - y))
    stream, output = scalable(streams[name]), tmp_path_factory.getbasetemp() / f"region{streams[name].suffix}"
    stream.write(Cut(reduce, region=region), output)
    audit(output)

    def part(planes, area):
        axes = zip((stream.points.across, stream.points.down), area, region, region[2:], strict=False)
        edges = ([-(-(axis.start + x) >> reduce) for x in (origin, at, at + n)] for axis, origin, at, n in axes)
        across, down = (slice(start - origin, end - origin) for origin, start, end in edges)
        return [plane[down, across] for plane in planes]

    kept = stream.points.window(reduce, region).area
    assert same(part(decode(output), kept), part(decode(streams[name], reduce), (0, 0)))


@settings(max_examples=25)
@given(st.sampled_from(list(FORMS)), st.integers(0, 2), st.booleans(), st.booleans(), st.integers(1, 3000))
def test_the_style_sheet_writes_the_same_bytes(streams, tmp_path_factory, name, reduce, grey, more, packets):
    stream, folder = scalable(streams[name]), tmp_path_factory.getbasetemp()
    cut, params = Cut(reduce, grey and stream.has_luminance, packets=packets), {"reduce": reduce, "packets": packets}
    if more:
        other = ("jp2" if streams[name].suffix == ".j2k" else "j2k") if stream.is_plain else None
        cut = cut._replace(region=(100, 70, 60, 40), focus=((110, 80, 9, 9),), focus_packets=2 * packets, format=other)
        params |= {"region": "100,70,60,40", "focus": "110,80,9,9", "focus-packets": 2 * packets, "format": other or ""}
    stream.write(cut, folder / "direct")
    cain.transform(streams[name], folder / "described", params=params | {"grey": cut.grey})
    assert (folder / "direct").read_bytes() == (folder / "described").read_bytes()


def test_a_near_size_is_cut_and_a_far_one_is_cut_and_transcoded(streams, out):
    near, far = (cain.adapt(streams["RPCL"], out, width=width) for width in (105, 70))
    assert (cats(near), near.output.width, near.streams[0].action) == (["scalable-image"], 100, "copy")
    assert (cats(far), far.output.width) == (["scalable-image", "image-transcoder"], 70)
    assert far.steps[0].target.visual.width == 100


@pytest.mark.parametrize(("wish", "size"), [({"width": 50}, (50, 38)), ({"height": 19}, (25, 19))])
def test_the_side_that_was_not_asked_for_is_rounded_up(tmp_path, out, wish, size):
    report = cain.adapt(encode(tmp_path / "a.jp2", (200, 149)), out, **wish)
    assert (cats(report), Image.open(report.output.path).size) == (["scalable-image"], size)


@pytest.mark.parametrize("name", ["RPCL", "offset", "ppt"])
def test_another_format_is_made_from_the_area_that_it_needs(streams, tmp_path, name):
    report = cain.adapt(streams[name], tmp_path / "a.png", crop="101,70,80,50")
    assert (cats(report), report.output.crop) == (["scalable-image", "image-transcoder"], (101, 70, 80, 50))
    assert np.array_equal(Image.open(tmp_path / "a.png"), np.dstack(decode(streams[name]))[70:120, 101:181])


def test_a_crop_on_tile_edges_is_a_cut_and_one_off_them_says_what_it_kept(streams, out):
    exact = cain.adapt(streams["RPCL"], out, crop="96,64,96,64")
    assert (cats(exact), exact.unmet) == (["scalable-image"], ())
    assert same(decode(exact.output.path), [plane[64:128, 96:192] for plane in decode(streams["RPCL"])])
    loose = cain.adapt(streams["RPCL"], out, crop="100,70,20,20", cat="scalable-image")
    assert (loose.output.crop, [unmet.property for unmet in loose.unmet]) == ((96, 64, 96, 64), ["crop"])


def test_grey_is_the_luminance_component(streams, out):
    report = cain.adapt(streams["lengths"], out, grey=True)
    audit(report.output.path)
    picture = Image.open(report.output.path)
    assert (cats(report), picture.mode) == (["scalable-image"], "L")
    assert psnr(picture, Image.open(streams["lengths"]).convert("L")) > 38


def test_a_codestream_and_a_file_become_each_other_without_decoding(streams, tmp_path):
    reports = [cain.adapt(streams["LRCP"], tmp_path / "a.j2k"), cain.adapt(tmp_path / "a.j2k", tmp_path / "b.jp2")]
    assert [report.action for report in reports] == ["remux", "remux"]
    assert same(decode(tmp_path / "b.jp2"), decode(streams["LRCP"]))


def test_an_odd_tile_size_is_left_to_the_transcoder_with_the_reason(tmp_path, out):
    report = cain.adapt(encode(tmp_path / "a.jp2", tilesize=(75, 75)), out, width=100)
    assert (cats(report), report.output.width) == (["image-transcoder"], 100)
    assert "tiles of 75x75 have no half" in dict(report.rejected)["scalable-image"]


def test_a_focus_gets_the_layers_and_the_rest_keeps_its_first(tmp_path, out):
    picture = making.photo(512, 384)
    options = {"cratios": [160, 80, 40, 20, 8], "psizes": [(64, 64)], "irreversible": True}
    source, pixels = encode(tmp_path / "a.jp2", pixels=np.asarray(picture), **options), np.asarray(picture)
    results = []
    for focus in (None, "128,128,128,128"):
        report = cain.adapt(source, out, max_bytes=16_000, focus=focus)
        assert (cats(report), report.unmet, report.output.width) == (["scalable-image"], (), 512)
        assert 15_000 < report.output.bytes <= 16_000
        results.append(np.dstack(decode(report.output.path)))
    plain, focused = (psnr(result[128:256, 128:256], pixels[128:256, 128:256]) for result in results)
    assert focused > plain + 3
    assert psnr(results[1][:, 300:], pixels[:, 300:]) >= psnr(np.dstack(decode(source, 0, 1))[:, 300:], pixels[:, 300:])


def test_quality_is_a_share_of_the_layers(streams, out):
    assert same(decode(cain.adapt(streams["RLCP"], out, quality=60).output.path), decode(streams["RLCP"], 0, 2))


def test_boxes_that_a_cut_makes_wrong_are_rewritten_or_dropped(streams, tmp_path):
    def box(name, body):
        return struct.pack(">I4s", len(body) + 8, name) + body

    data = streams["LRCP"].read_bytes()
    at, end = data.index(b"jp2h") - 4, data.index(b"jp2c") - 4
    density = box(b"res ", box(b"resc", struct.pack(">4H2b", 300, 254, 48000, 40640, 4, 4)))
    extra = box(b"uuid", bytes.fromhex("b14bf8bd083d4b43a5ae8cd7d5a6ce03") + b"map") + box(b"xml ", b"<by>me</by>")
    (source := tmp_path / "a.jp2").write_bytes(
        data[:at] + box(b"jp2h", data[at + 8 : end] + density) + extra + data[end:]
    )
    report = cain.adapt(source, tmp_path / "b.jp2", width=100)
    cain.transform(source, tmp_path / "c.jp2", params={"reduce": 1})
    made = report.output.path.read_bytes()
    assert made == (tmp_path / "c.jp2").read_bytes()
    assert struct.pack(">4H", 300, 508, 24000, 40640) in made
    assert (b"<by>me</by>" in made, b"uuid" in made) == (True, False)
    assert "map" in report.unmet[-1].why


@pytest.mark.parametrize(("size", "tiles"), [((1, 1), 1), ((300, 5), 1), ((640, 480), 1), ((2100, 2100), 9)])
def test_our_own_output_is_made_for_cutting(tmp_path, size, tiles):
    making.photo(300, 200).resize(size).save(tmp_path / "a.bmp")
    path = cain.adapt(tmp_path / "a.bmp", tmp_path / "a.jp2").output.path
    main, parts = codestreams.split(path.read_bytes())
    flags, _, layers = struct.unpack_from(">BBH", dict(main)[0xFF52])
    assert (flags & 1, layers >= 3, len(parts), 0xFF58 in audit(path)) == (1, True, tiles, True)
    assert psnr(np.asarray(Image.open(path)) + 0.01, Image.open(tmp_path / "a.bmp")) > 38


def test_quality_100_is_lossless(tmp_path):
    making.photo(300, 260).save(tmp_path / "a.bmp")
    assert np.array_equal(
        Image.open(cain.adapt(tmp_path / "a.bmp", tmp_path / "a.jp2", quality=100).output.path), making.photo(300, 260)
    )
