import av
import making
import numpy as np
import pytest
from making import chase, frames, saved, ued

import cain

RATES = (300_000, 120_000, 450_000, 160_000, 250_000, 110_000, 400_000, 200_000)


def link(path, start="2026-01-01T00:00:0{}"):
    conditions = (
        f"""<NetworkCharacteristic xsi:type="NetworkConditionType" startTime="{start.format(n)}" duration="PT1S">
        <AvailableBandwidth average="{rate}"/></NetworkCharacteristic>"""
        for n, rate in enumerate(RATES)
    )
    return saved(path, ued(network="".join(conditions)))


def test_each_second_fills_its_own_bandwidth_sound_included(tmp_path):
    source = making.clip(tmp_path / "a.mp4", 8, options="-crf 14")
    made, spent = cain.adapt(source, tmp_path / "b.mp4", ued=link(tmp_path / "u.xml")).output.path, np.zeros(8)
    with av.open(made) as media:
        for packet in (packet for packet in media.demux() if packet.size):
            spent[min(7, max(0, int(packet.pts * packet.time_base)))] += 8 * packet.size
    assert 0.95 <= (spent / RATES).min() <= (spent / RATES).max() <= 1
    assert [frame.time for frame in frames(made)] == pytest.approx(np.arange(200) / 25)
    assert making.pitch(made) == pytest.approx(440, abs=1)


def test_easy_content_gets_no_filler_and_another_codec_the_lowest_rate(film, tmp_path):
    made = cain.adapt(film, tmp_path / "a.mkv", ued=link(tmp_path / "u.xml"), mute=True, width=160).output
    assert made.bytes * 8 < 0.8 * sum(RATES)
    report = cain.plan(film, ued=tmp_path / "u.xml", format="mpeg4")
    assert (report.steps[0].params.max_bit_rate, report.unmet[-1].property) == (110_000, "NetworkCondition")
    with pytest.raises(cain.BadInput, match="expected a startTime"):
        cain.plan(film, ued=link(tmp_path / "u.xml", "noon"))


@pytest.mark.parametrize("extension", ["mp4", "mkv", "ts"])
def test_layered_video_is_thinned_without_changing_a_frame(film, tmp_path, extension):
    layered = cain.adapt(film, tmp_path / f"a.{extension}", layers=True).output.path
    report = cain.adapt(layered, tmp_path / f"b.{extension}", fps=12.5)
    whole, kept = ([frame.to_ndarray().tobytes() for frame in frames(path)] for path in (layered, report.output.path))
    assert [step.cat for step in report.steps] == ["scalable-video"]
    assert kept[:100] == whole[::2]
    assert making.packets(report.output.path, "audio") == making.packets(layered, "audio")
    assert cain.plan(layered, fps=10).steps[0].cat == "av-transcoder"


def test_a_bare_stream_is_thinned_through_its_description(film, tmp_path):
    bare = making.ffmpeg("-i", film, "-t 1 -bf 1 -b_strategy 0", tmp_path / "a.264")
    assert making.cain("describe", bare, "--gbsd").stdout.count('marker="layer1"') == 12
    cain.transform(bare, tmp_path / "b.264")
    assert [f.to_ndarray().tobytes() for f in frames(tmp_path / "b.264")] == [
        f.to_ndarray().tobytes() for f in frames(bare)[::2]
    ]


def test_new_frames_lie_between_the_old_and_beat_blending(tmp_path):
    whole = chase(tmp_path / "a.mp4", "-crf 8", pan=4, sound=True)
    half = making.ffmpeg("-i", whole, "-vf framestep=2 -crf 8", tmp_path / "half.mp4")
    report = cain.adapt(half, tmp_path / "b.mp4", fps=24, quality=100)
    truth, made = (
        np.array([f.to_ndarray(format="gray") for f in frames(p)], float) for p in (whole, report.output.path)
    )
    blended = np.square((truth[:-2:2] + truth[2::2]) / 2 - truth[1:-1:2]).mean()
    assert np.square(made[1:47:2] - truth[1:47:2]).mean() < blended / 4
    assert (len(made), making.pitch(report.output.path)) == (48, pytest.approx(440, abs=2))


def test_no_frame_is_made_across_a_cut(film, tmp_path):
    made = [
        f.to_ndarray(format="gray").astype(float)
        for f in frames(cain.adapt(film, tmp_path / "a.mp4", fps=50, duration=2.4).output.path)
    ]
    assert np.abs(made[99] - made[98]).mean() < 3 < np.abs(made[100] - made[99]).mean()
