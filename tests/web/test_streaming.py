import io
import re

import av
import making
import numpy as np
import pytest

import cain


def lines(text):
    return [line for line in text.splitlines() if not line.startswith("#")]


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    return making.clip(tmp_path_factory.mktemp("media") / "a.mp4", 8, "640x360", "-r 30000/1001")


def check_whole(data):
    """Every frame once, and a tone with no click at any joint."""
    with av.open(io.BytesIO(data)) as media:
        times = [frame.time for frame in media.decode(video=0)]
    with av.open(io.BytesIO(data)) as media:
        sound = list(media.decode(audio=0))
    assert np.diff(times) == pytest.approx([1001 / 30000] * 239, abs=0.01)
    assert np.diff([frame.time for frame in sound]) == pytest.approx(1024 / 48000, abs=1e-4)
    assert abs(sound[1].time - times[0]) < 0.03
    tone = np.concatenate([frame.to_ndarray()[0] for frame in sound])[4096:-4096]
    assert np.abs(tone[2:] - 2 * np.cos(2 * np.pi * 440 / 48000) * tone[1:-1] + tone[:-2]).max() < 0.1 * tone.max()


def test_segments_are_made_on_demand_in_any_order_and_join_without_a_gap(server, video):
    master = server.get(f"/media/{server.upload(video)}?format=hls&bandwidth=700k").body.decode()
    rates = [int(rate) for rate in re.findall(r"BANDWIDTH=(\d+)", master)]
    assert (len(rates), rates == sorted(rates), rates[-1] <= 700_000) == (3, True, True)
    playlists = [server.get(url).body.decode() for url in lines(master)]
    assert len({tuple(re.findall("EXTINF:.*", playlist)) for playlist in playlists}) == 1
    urls = lines(playlists[0])
    last_first = [server.get(url) for url in reversed(urls)]
    check_whole(b"".join(reply.body for reply in reversed(last_first)))
    assert max(len(reply.body) for reply in last_first) * 8 / 4 <= rates[0]
    assert ["hit" in reply.headers["Cache-Status"] for reply in (last_first[0], server.get(urls[-1]))] == [False, True]
    assert server.get(urls[0].replace("/0.ts", "/3.ts")).status == 404


def test_the_same_is_written_to_a_folder(video, tmp_path):
    master = cain.stream(video, tmp_path / "hls", width=320)
    assert re.findall(r"RESOLUTION=(\w+)", master.read_text())[-1] == "320x180"
    check_whole(b"".join((master.parent / name).read_bytes() for name in lines((master.parent / "0.m3u8").read_text())))
    with pytest.raises(cain.BadInput, match="exists"):
        cain.stream(video, tmp_path / "hls")


def test_sprites_and_shots_of_an_asset(server, film):
    asset = server.upload(film)
    url, box = re.findall(r"(/media.*)#xywh=(.*)", server.get(f"/media/{asset}/sprites.vtt").body.decode())[2]
    x, y, w, h = map(int, box.split(","))
    assert making.hue(server.get(url).picture.crop((x, y, x + w, y + h))) == 2
    assert [shot["start"] for shot in server.get(f"/v1/assets/{asset}/shots").json["shots"]] == [0, 2, 4, 6]
