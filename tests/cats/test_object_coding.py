import os
import subprocess

import av
import making
import numpy as np
import pytest
from making import COMMAND, chase, facts, frames, walker
from serving import until

import cain


@pytest.fixture(scope="module")
def video(tmp_path_factory):
    return chase(tmp_path_factory.mktemp("media") / "chase.mp4", "-crf 14", pan=5, sound=True)


def error_on_the_object(source, result):
    errors = []
    for number, pair in enumerate(zip(frames(source), frames(result), strict=True)):
        before, after = (f.to_ndarray(format="gray", width=352, height=240).astype(float) for f in pair)
        x, y, w, h = walker(number, 5)
        errors.append(np.square(before - after)[y : y + h, x : x + w].mean())
    return np.mean(errors)


@pytest.mark.parametrize(("codec", "rate"), [("h264", 160_000), ("hevc", 120_000), ("mpeg2", 500_000)])
def test_the_object_gets_the_bits_and_the_sound_stays_in_step(video, tmp_path, codec, rate):
    errors = []
    for focus in ("none", "motion"):
        made = cain.adapt(video, tmp_path / f"{focus}.mkv", format=codec, bitrate=rate, focus=focus).output.path
        assert facts(made)["rate"] <= rate
        errors.append(error_on_the_object(video, made))
    assert errors[1] < 0.85 * errors[0]
    assert [f.time for f in frames(made)] == pytest.approx([f.time for f in frames(tmp_path / "none.mkv")], abs=0.002)
    assert making.pitch(made) == pytest.approx(440, abs=2)


def test_regions_keep_uneven_times_a_late_start_and_the_colours(video, tmp_path):
    uneven = r"-vf select=not(between(n\,10\,20)),setpts=PTS+0.25/TB,setparams=colorspace=bt709 -fps_mode passthrough"
    source = making.ffmpeg("-i", video, uneven, "-crf 12", tmp_path / "uneven.mkv")
    plain, focused = (
        frames(cain.adapt(source, tmp_path / f"{n}.mp4", bitrate="200k", focus=focus).output.path)
        for n, focus in enumerate((None, "20,80,200,80"))
    )
    assert [f.time for f in focused] == pytest.approx([f.time for f in plain], abs=0.002)
    assert focused[0].colorspace == plain[0].colorspace == 1


def test_three_streams_are_composed_again(video, tmp_path):
    three = cain.adapt(video, tmp_path / "three.mkv", format="objects", bitrate="300k").output.path
    with av.open(three) as media:
        assert [s.metadata["title"] for s in media.streams.video] == ["background", "objects", "mask"]
    whole = cain.adapt(three, tmp_path / "whole.mkv", quality=95)
    assert (facts(three)["rate"] <= 300_000, whole.description.format) == (True, "mkv")
    assert error_on_the_object(video, whole.output.path) < 0.7 * error_on_the_object(video, three)
    assert making.pitch(whole.output.path) == pytest.approx(440, abs=2)


def test_reframing_follows_the_subject_and_jumps_only_at_the_cut(tmp_path):
    one = chase(tmp_path / "one.mp4")
    other = "[0]negate,vflip[b];[0][b]concat"
    source = making.ffmpeg("-i", one, "-filter_complex", [other], tmp_path / "two.mp4")
    report = cain.adapt(source, tmp_path / "o.mp4", width=136, height=240, fit="cover", focus="auto", quality=95)
    lefts = []
    for before, after in zip(frames(source), frames(report.output.path), strict=True):
        wide, narrow = (f.to_ndarray(format="gray")[::4].astype(np.int16) for f in (before, after))
        lefts.append(np.argmin([np.abs(wide[:, x : x + 136] - narrow).mean() for x in range(217)]))
    assert np.mean([left <= walker(n % 48)[0] + 32 <= left + 136 for n, left in enumerate(lefts)]) > 0.95
    assert np.flatnonzero(np.abs(np.diff(lefts)) > 8).tolist() == [47]


@pytest.mark.parametrize("options", ["--format mpeg2 --bitrate 600k --focus motion", "--width 176 --format h264", ""])
def test_a_live_stream_comes_out_while_it_still_goes_in(video, tmp_path, options):
    data = making.ffmpeg("-stream_loop 3 -i", video, "-c:v mpeg2video -b:v 2M", tmp_path / "in.ts").read_bytes()
    with (tmp_path / "out.ts").open("wb") as out:
        pipes = {"stdin": subprocess.PIPE, "stdout": out, "stderr": subprocess.PIPE}
        with subprocess.Popen([*COMMAND, "adapt", "-", "-o", "-", *options.split()], **pipes) as process:
            process.stdin.write(data[: len(data) // 2])
            process.stdin.flush()
            until(lambda: os.path.getsize(out.name) > 20_000)
            report = process.communicate(data[len(data) // 2 :])[1]
    assert (process.returncode, b"Result" in report) == (0, True), report
    assert 192 <= len(frames(out.name)) <= 195  # a steady rate fills the gap at each loop
    assert facts(out.name)["rate"] <= (630_000 if "600k" in options else 3e6)
    assert making.pitch(out.name) == pytest.approx(440, abs=2)


def test_other_media_goes_through_pipes_whole(photo):
    command = [*COMMAND, "adapt", "-", "-o", "-", "--format", "webp", "--width", "90"]
    done = subprocess.run(command, input=photo.read_bytes(), capture_output=True)
    assert (done.stdout[8:12], b"90x68" in done.stderr) == (b"WEBP", True)
    assert subprocess.run(command, input=b"G" * 2000, capture_output=True).returncode == 2
