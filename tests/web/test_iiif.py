import making
import numpy as np
import pytest
from codestreams import decode, encode, same
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image, ImageOps
from serving import serve

from cain import BadInput
from cain._documents.iiif import Bounds, read_request


@pytest.fixture(scope="module")
def master(tmp_path_factory):
    return encode(tmp_path_factory.mktemp("iiif") / "a.jp2", (701, 500), tilesize=(256, 256), psizes=[(64, 64)])


@pytest.fixture(scope="module")
def base(server, tmp_path_factory):
    exif = Image.Exif()
    exif[0x0112] = 6
    making.quarters(300, 200).transpose(Image.ROTATE_90).save(
        path := tmp_path_factory.mktemp("iiif") / "a.jpg", exif=exif
    )
    return f"/iiif/3/{server.upload(path)}"


def test_the_tiles_that_the_information_lists_make_up_the_picture(server, master):
    base = f"/iiif/3/{server.upload(master)}"
    info = server.get(f"{base}/info.json").json
    assert (info["id"], info["tiles"]) == (
        f"http://127.0.0.1:{server.port}{base}",
        [{"width": 256, "height": 256, "scaleFactors": [1, 2, 4]}],
    )
    assert [
        server.get(f"{base}/full/{s['width']},{s['height']}/0/default.jpg").picture.size for s in info["sizes"]
    ] == [(88, 63), (176, 125), (351, 250), (701, 500)]
    for reduce in (0, 1):
        step, whole = 256 << reduce, Image.new("RGB", (-(-701 >> reduce), 500 >> reduce))
        for x in range(0, 701, step):
            for y in range(0, 500, step):
                w, h = min(step, 701 - x), min(step, 500 - y)
                tile = server.get(f"{base}/{x},{y},{w},{h}/{-(-w >> reduce)},{h >> reduce}/0/default.png").picture
                whole.paste(tile, (x >> reduce, y >> reduce))
        assert np.array_equal(whole, np.dstack(decode(master, reduce)))


def test_a_tile_as_jpeg_2000_is_a_cut_from_an_index_that_is_made_once(server, master, tmp_path):
    asset = server.upload(master)
    (tmp_path / "a.jp2").write_bytes(server.get(f"/iiif/3/{asset}/256,0,256,256/128,/0/default.jp2").body)
    assert same(decode(tmp_path / "a.jp2"), [plane[:128, 128:256] for plane in decode(master, 1)])
    (index,) = (path for path in server.blobs if path.name == "packets-1.npz")
    made = index.stat().st_ino
    with serve(server.home) as other:
        assert other.get(f"/v1/assets/{asset}/gbsd").body.decode() == making.cain("describe", master, "--gbsd").stdout
    assert index.stat().st_ino == made


@pytest.mark.parametrize("mirror", ["", "!"])
@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_mirroring_comes_before_turning(server, base, mirror, degrees):
    expected = making.quarters(60, 70)
    expected = (ImageOps.mirror(expected) if mirror else expected).rotate(-degrees, expand=True)
    picture = server.get(f"{base}/full/60,70/{mirror}{degrees}/default.png").picture
    assert picture.size == expected.size
    assert np.abs(making.corners(picture) - making.corners(expected)).max() < 25


@pytest.mark.parametrize(
    ("asked", "size", "canonical"),
    [
        ("full/max/0", (300, 200), "full/max/0"),
        ("square/50,/360", (50, 50), "50,0,200,200/50,50/0"),
        ("pct:50,50,80,80/,50/90.0", (50, 75), "150,100,150,100/75,50/90"),
        ("0,0,999,999/!90,90/!0", (90, 60), "full/90,60/!0"),
        ("full/^pct:150/0", (450, 300), "full/%5E450,300/0"),
        ("full/^!600,900/0", (600, 400), "full/%5E600,400/0"),
    ],
)
def test_sizes_and_canonical_links(server, base, asked, size, canonical):
    reply = server.get(f"{base}/{asked}/default.jpg")
    assert reply.picture.size == size
    assert f'{base}/{canonical}/default.jpg>;rel="canonical"' in reply.headers["Link"]


def test_qualities(server, base):
    grey, bitonal = (server.get(f"{base}/full/max/0/{word}.png").picture for word in ("gray", "bitonal"))
    assert (grey.mode, {level for _, level in bitonal.convert("L").getcolors()}) == ("L", {0, 255})


@pytest.mark.parametrize(
    "asked",
    [
        *(f"full/{size}/0/default.jpg" for size in ("301,", ",201", "300,201", "pct:101", "0,", "full", "^99999,")),
        *(f"{region}/max/0/default.jpg" for region in ("300,0,5,5", "0,0,0,5", "pct:0,0,0,0", "-1,0,5,5")),
        *(f"full/max/{rest}" for rest in ("45/default.jpg", "450/default.jpg", "0/grey.jpg", "0/default.pdf")),
    ],
)
def test_a_wrong_request_is_a_400_that_any_page_can_read(server, base, asked):
    reply = server.get(f"{base}/{asked}", {"Origin": "https://viewer.example"})
    assert (reply.status, reply.headers["Access-Control-Allow-Origin"]) == (400, "*")


def test_only_iiif_is_open_to_other_origins_and_a_setting_closes_it(server, base, song):
    foreign = {"Origin": "https://viewer.example"}
    assert [server.get(path, foreign).status for path in (f"{base}/info.json", base, "/v1/assets")] == [200, 303, 403]
    assert server.get(f"/iiif/3/{server.upload(song)}/info.json").status == 404
    with serve(server.home, iiif_origins="none", public_url="https://a.example/cain/") as closed:
        assert closed.get(f"{base}/info.json", foreign).status == 403
        assert closed.get(f"{base}/info.json").json["id"] == f"https://a.example/cain{base}"


NUMBER = st.integers(0, 400).map(str) | st.sampled_from(["", "1.5", "9999999999", "."])
SIZE = st.tuples(st.sampled_from(["", "^"]), st.sampled_from(["max", "{},{}", "!{},{}", "pct:{}"]), NUMBER, NUMBER)


@given(st.sampled_from(["", "pct:"]), st.lists(NUMBER, min_size=4, max_size=4), SIZE)
def test_a_request_is_refused_or_within_bounds_and_equal_to_its_canonical_form(unit, box, size):
    bounds, text = Bounds(350, 50_000), size[0] + size[1].format(*size[2:])
    try:
        asked = read_request((unit + ",".join(box), text, "0", "default.jpg"), (300, 200), bounds)
    except BadInput:
        return
    assert bounds.allow(asked.framing.size)
    assert read_request(tuple(asked.canonical.split("/")), (300, 200), bounds) == asked
