import making
import pytest
from making import AUDIO, H264, VISUAL, facts, frames, packets, pitch, saved, ued

import cain
from cain import _ffmpeg
from cain._documents.capabilities import read_capabilities


def test_a_remux_copies_the_packets(clip, tmp_path):
    report = cain.adapt(clip, tmp_path / "o.mkv")
    assert report.action == "remux"
    assert packets(report.output.path) == packets(clip)
    assert packets(report.output.path, "audio") == packets(clip, "audio")


def test_only_the_stream_that_needs_it_is_encoded(clip, out):
    report = cain.adapt(clip, out, channels=1)
    assert [(s.type, s.action) for s in report.streams] == [("video", "copy"), ("audio", "encode")]
    assert packets(report.output.path) == packets(clip)
    assert facts(report.output.path)["audio"] == [("aac", 1, 48000)]


def test_the_picture_or_the_sound_can_be_dropped(clip, tmp_path):
    assert facts(cain.adapt(clip, tmp_path / "a.mp4", mute=True).output.path)["audio"] == []
    sound = cain.adapt(clip, tmp_path / "a.m4a").output
    assert (sound.mime, facts(sound.path)["video"], round(pitch(sound.path), -1)) == ("audio/mp4", None, 440)


def test_trimming_is_exact(clip, out):
    path = cain.adapt(clip, out, start="0:01", duration="800ms", width=160).output.path
    assert len(frames(path)) == 20
    assert facts(path)["seconds"] == pytest.approx(0.8, abs=0.05)


@pytest.mark.parametrize(
    "format", ["mp4,h264", "mp4,hevc", "mp4,av1", "webm", "3gp,mpeg4", "3gp,h263", "mpg", "ts", "avi"]
)
def test_a_budget_is_met_by_the_whole_file_and_mostly_used(clip, out, format):
    path = cain.adapt(clip, out, format=format, max_bytes=90_000).output.path
    assert 0.7 * 90_000 <= path.stat().st_size <= 90_000
    assert len(frames(path)) >= 30


@pytest.mark.parametrize("extension", ["mp3", "m4a", "ogg", "opus", "aac", "amr", "flac", "wav"])
def test_sound_meets_a_bit_rate(song, tmp_path, extension):
    limit = {"amr": 9_000, "flac": 300_000, "wav": 300_000}.get(extension, 40_000)
    path = cain.adapt(song, tmp_path / f"o.{extension}", bitrate=limit).output.path
    assert 0.4 * limit <= path.stat().st_size * 8 / 4 <= limit * 1.02  # the file lasts a little over 4 s
    assert pitch(path) == pytest.approx(440, abs=5)


@pytest.mark.parametrize(
    ("term", "codec", "profile", "most"),
    [
        (f"{H264}.1.5", "h264", ("Constrained Baseline", 13), 396),
        (f"{H264}.2.1", "h264", ("Main", 10), 99),
        (f"{VISUAL}:3.1.3", "mpeg4", ("Simple Profile", 2), 396),
        (f"{VISUAL}:2.2.1", "mpeg2video", ("Main", 10), 396),
    ],
)
def test_a_decoders_profile_and_level_are_obeyed(clip, tmp_path, out, term, codec, profile, most):
    made = facts(cain.adapt(clip, out, ued=saved(tmp_path / "u.xml", ued({"Video": [term]}))).output.path)
    assert (made["video"], made["profile"]) == (codec, profile)
    assert most / 3 < -(-made["size"][0] // 16) * -(-made["size"][1] // 16) <= most


def test_a_decoders_bit_rate_is_obeyed(clip, tmp_path, out):
    limit = '<CodecParameter xsi:type="CodecParameterBitRateType"><BitRate maximum="{}"/></CodecParameter>'
    text = ued({"Video": [H264, limit.format(150_000)], "Audio": [f"{AUDIO}:4.3", limit.format(24_000)]})
    path = cain.adapt(clip, out, ued=saved(tmp_path / "u.xml", text)).output.path
    assert 90_000 < sum(map(len, packets(path))) * 8 / 3 <= 150_000
    assert sum(map(len, packets(path, "audio"))) * 8 / 3 <= 24_000


def test_each_codecs_own_limits_shape_the_result(clip, tmp_path):
    phone = cain.adapt(clip, tmp_path / "o.3gp", format="h263,amr-nb", width=200).output.path
    assert (facts(phone)["size"], facts(phone)["audio"]) == ((176, 144), [("amr_nb", 1, 8000)])
    assert frames(phone)[5].to_ndarray(format="gray")[:16].max() < 25  # letterboxed, not stretched
    report = cain.adapt(clip, tmp_path / "o.mpg", fps=12.5, width=161)
    assert (len(frames(report.output.path)), facts(report.output.path)["size"]) == (75, (160, 90))
    assert [unmet.property for unmet in report.unmet] == ["fps"]


def test_over_a_network_the_index_comes_first(clip, out):
    report = cain.adapt(clip, out, bandwidth="100M")
    data = report.output.path.read_bytes()
    assert report.action == "remux"
    assert data.find(b"moov") < data.find(b"mdat")


@pytest.mark.parametrize(
    ("name", "options", "wishes"),
    [
        ("a.mp4", "", {"format": "vp8", "quality": 100, "width": 64}),
        ("a.mp4", "", {"format": "mpeg1", "quality": 50, "bandwidth": "100k", "width": 64}),
        ("a.mpg", "", {"format": "mp4", "fps": 1, "bandwidth": "30k", "width": 88}),
        ("a.ts", "-frames:v 2", {"width": 32, "quality": 5, "mute": True}),
        ("a.mp4", "-vf setparams=color_trc=smpte2084:color_primaries=bt2020", {"format": "png", "width": 33}),
    ],
)
def test_unusual_combinations_work(tmp_path, out, name, options, wishes):
    report = cain.adapt(making.clip(tmp_path / name, options=options), out, **wishes)
    assert report.output.width == pytest.approx(wishes["width"], abs=2)
    assert not [rejection for rejection in report.rejected if "tried first" in rejection.why]


def test_only_the_encoders_that_ffmpeg_has_are_advertised():
    data = (making.ROOT / "cats/av_transcoder/capabilities.xml").read_bytes()
    video = read_capabilities(data, "c", lambda need: need != "ffmpeg:libx265").adaptations[0]
    assert "h264" in video.encoders
    assert "hevc" not in video.encoders
    assert {"libx264", "aac"} <= _ffmpeg.encoders()
