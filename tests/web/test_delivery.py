import io
from concurrent.futures import ThreadPoolExecutor

import av
import icc
import making
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image
from serving import serve

import cain
from cain._documents.headers import HEADERS, read_headers

CHROME = "image/avif,image/webp,image/apng,image/svg+xml,image/*,*/*;q=0.8"


@pytest.fixture(scope="module")
def url(server, photo):
    return f"/media/{server.upload(photo)}"


@pytest.mark.parametrize(
    ("accept", "query", "format"),
    [
        ("*/*", "width=200", "JPEG"),
        (CHROME, "width=200", "WEBP"),
        (CHROME, "", "JPEG"),
        (CHROME, "width=200&format=tiff", "TIFF"),
        ("image/avif,*/*", "width=200", "AVIF"),
        ("image/webp;q=0.5,image/jpeg", "width=200", "JPEG"),
        ("image/png", "width=200", "PNG"),
        ("image/jpeg;q=0,image/*", "width=200", "PNG"),
    ],
)
def test_accept_chooses_the_format(server, url, accept, query, format):
    reply = server.get(f"{url}?{query}", {"Accept": accept})
    assert (reply.picture.format, reply.headers["Content-Type"]) == (format, f"image/{format.lower()}")


def test_nothing_acceptable_is_406(server, url):
    assert server.get(url, {"Accept": "audio/mpeg"}).status == 406


@pytest.mark.parametrize(
    ("headers", "query", "width"),
    [
        ({"Sec-CH-DPR": "2"}, "width=200", 400),
        ({"Sec-CH-Width": "300", "Sec-CH-DPR": "2"}, "", 300),
        ({"Sec-CH-Viewport-Width": "360", "Sec-CH-DPR": "1.5"}, "", 540),
        ({"Sec-CH-Viewport-Width": "360"}, "width=500", 500),
        ({"Sec-CH-DPR": "3", "Save-Data": "on"}, "width=200", 200),
        ({"Sec-CH-DPR": "many", "Sec-CH-Width": "-1"}, "", 1200),
        ({"Sec-CH-Width": "900"}, "device=feature-phone", 176),
    ],
)
def test_client_hints_choose_the_size(server, url, headers, query, width):
    assert server.get(f"{url}?{query}", headers).picture.width == width


def test_network_hints_limit_the_bytes_and_never_raise_them(server, url):
    def size(headers):
        return len(server.get(f"{url}?width=800", headers).body)

    assert size({"ECT": "2g"}) <= 70_000 * 3 / 8
    assert size({"Downlink": "0.1"}) <= 100_000 * 3 / 8
    assert size({"Save-Data": "on"}) < 0.8 * size({})
    assert size({"Downlink": "0.7"}) <= size({})


@given(st.dictionaries(st.sampled_from(HEADERS), st.text("0123456789.,;=q/* imagevideowbp-", max_size=30)))
def test_any_headers_give_a_context(headers):
    context, wishes = read_headers(headers, {"width": 100}, "image")
    assert 10 <= wishes["width"] <= 800
    assert not context.bandwidth or context.bandwidth.value >= 10_000


def test_caching_headers_conditions_ranges_and_head(server, url):
    path = f"{url}?width=300"
    whole = server.get(path)
    tag = whole.headers["ETag"]
    assert whole.headers["Vary"].split(", ") == list(HEADERS)
    assert "Sec-CH-Width" in whole.headers["Accept-CH"]
    assert whole.headers["Cache-Control"] == "public, max-age=86400"
    assert server.get(path, {"Accept": CHROME}).headers["ETag"] != tag
    fresh = server.get(path, {"If-None-Match": tag, "Range": "bytes=0-1"})
    assert (fresh.status, fresh.body, fresh.headers["ETag"], fresh.headers["Vary"]) == (
        304,
        b"",
        tag,
        whole.headers["Vary"],
    )
    part = server.get(path, {"Range": "bytes=10-19", "If-Range": tag})
    assert (part.status, part.body, part.headers["Content-Range"]) == (
        206,
        whole.body[10:20],
        f"bytes 10-19/{len(whole.body)}",
    )
    assert server.get(path, {"Range": "bytes=-5"}).body == whole.body[-5:]
    assert server.get(path, {"Range": "bytes=10-19", "If-Range": '"other"'}).body == whole.body
    beyond = server.get(path, {"Range": "bytes=9999999-"})
    assert (beyond.status, beyond.headers["Content-Range"]) == (416, f"bytes */{len(whole.body)}")
    head = server.request("HEAD", path)
    assert (head.body, head.headers["Content-Length"], head.headers["ETag"]) == (b"", str(len(whole.body)), tag)


def test_video_plays_in_a_browser_and_keeps_one_file_across_ranges(server, tmp_path):
    path = f"/media/{server.upload(making.clip(tmp_path / 'a.avi'))}"
    with av.open(io.BytesIO(server.get(path).body)) as media:
        assert [stream.codec_context.codec.canonical_name for stream in media.streams] == ["h264", "mp3"]
    assert server.get(path, {"Accept": CHROME}).picture.size == (320, 180)
    pinned = server.get(path, {"Range": "bytes=0-", "Downlink": "0.2"}).headers["Location"]
    replies = [server.get(pinned, {"Range": "bytes=0-", "Downlink": rate}) for rate in ("0.2", "5")]
    assert replies[0].body == replies[1].body
    assert len(replies[0].body) * 8 / 2 <= 205_000


def test_identical_requests_are_computed_once_and_equal_plans_share(server, clip):
    asset = server.upload(clip)
    with ThreadPoolExecutor(6) as pool:
        replies = list(pool.map(server.get, [f"/media/{asset}?width=200"] * 6))
    assert sorted(reply.headers["Cache-Status"] for reply in replies) == ["CAIN; fwd=miss"] + ["CAIN; hit"] * 5
    assert len({reply.body for reply in replies}) == 1


def test_a_cached_result_is_reported_with_the_requests_own_reasons(server, url):
    asset = url.rpartition("/")[2]
    first, second = (server.post("/v1/adapt", asset=asset, **wish) for wish in ({"width": 120}, {"height": 90}))
    assert (second.headers["Cache-Status"], second.body) == ("CAIN; hit", first.body)
    assert [reason["property"] for reason in server.report(second)["reasons"]] == ["height"]
    assert server.report(second)["output"]["bytes"] == len(second.body)


def test_the_cache_keeps_within_its_size(tmp_path, photo):
    with serve(tmp_path, cache_bytes="100k", workers=0) as server:
        path = f"/media/{server.upload(photo)}?width="
        assert sum(len(server.get(f"{path}{width}").body) for width in range(300, 315)) > 200_000
        assert 50_000 < sum(blob.stat().st_size for blob in server.blobs if "results" in blob.parts) <= 100_000
        assert [server.get(f"{path}{w}").headers["Cache-Status"] for w in (314, 300)] == ["CAIN; hit", "CAIN; fwd=miss"]
        assert server.get(f"{path}1100").picture.width == 1100  # larger than the whole cache


@pytest.mark.parametrize("wishes", [{"width": 333}, {"width": 100, "height": 300, "fit": "cover", "focus": "0,0,9,9"}])
def test_new_sizes_come_from_the_pyramid_and_look_the_same(server, tmp_path, wishes):
    exif = Image.Exif()
    exif[0x0112], exif[0x8298] = 6, "Example"
    making.photo(2400, 1600, len(wishes)).save(
        source := tmp_path / "a.jpg", exif=exif, icc_profile=icc.rgb(icc.DISPLAY_P3)
    )
    asset = server.upload(source)
    server.get(f"/media/{asset}?width=200")
    (original,) = (blob for blob in server.blobs if blob.parts[-2:] == (asset, "original"))
    original.write_bytes(b"the original is not read again")
    picture = server.post("/v1/adapt", asset=asset, format="png", **wishes).picture
    direct = Image.open(cain.adapt(source, tmp_path / "o.png", **wishes).output.path)
    assert np.abs(np.asarray(picture, int) - np.asarray(direct)).mean() < 5
    assert picture.getexif()[0x8298] == "Example"
