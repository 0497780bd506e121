"""Shots, frame rate up-conversion and the first HLS segment: `python benchmarks/timeline.py VIDEO...`."""

import sys
import tempfile
import time
from pathlib import Path

import av
import numpy as np
from cain.descriptors._interpolation import interpolated
from measuring import ffmpeg

import cain
from cain._engine.requests import own_request
from cain._registry import registry
from cain._temporal import hls


def pictures(path: Path) -> list[np.ndarray]:
    with av.open(path) as media:
        return [frame.to_ndarray(format="rgb24") for frame in media.decode(video=0)]


def conversion(video: Path, folder: Path) -> list[float]:
    """PSNR by repetition, blending, minterpolate and ours; then the last two's frames a second."""
    ffmpeg("-i @ -frames 49 @", video, whole := folder / "whole.y4m")
    ffmpeg("-i @ -vf framestep=2,setpts=N/12/TB -r 12 @", whole, half := folder / "half.y4m")
    theirs = ffmpeg("-i @ -vf minterpolate=24 @", half, folder / "theirs.y4m")
    truth, kept, started = pictures(whole), pictures(half), time.perf_counter()
    ours = list(interpolated(kept, 0.5))
    seconds, rival = time.perf_counter() - started, pictures(folder / "theirs.y4m")
    rows = [
        (kept[n // 2], (kept[n // 2] / 2 + kept[n // 2 + 1] / 2), rival[n], ours[n])
        for n in range(1, len(rival) - 1, 2)
    ]
    errors = [
        [np.square(made - truth[2 * n + 1].astype(np.float32)).mean() for made in row] for n, row in enumerate(rows)
    ]
    return [*np.mean(10 * np.log10(255**2 / np.array(errors)), 0), len(rival) / theirs, len(ours) / seconds]


def main(videos: list[Path], folder: Path) -> None:
    ffmpeg(
        "-stream_loop -1 -i @ -t 30 -vf scale=720:480,setsar=1 -r 30 -preset veryfast -b:v 2M @",
        videos[0],
        standard := folder / "sd.mp4",
    )
    cain.shots(videos[0])
    started = time.perf_counter()
    cain.shots(standard)
    print(f"shots at {30 / (time.perf_counter() - started):.0f} times real time")
    ffmpeg(
        "-i @ -f lavfi -i sine -t 6 -vf scale=1920:1080,setsar=1 -preset veryfast -g 60 @",
        standard,
        part := folder / "hd.mp4",
    )
    ffmpeg("-stream_loop 299 -i @ -c copy @", part, film := folder / "film.mp4")
    media, tools = cain.describe(film), registry()
    for name, rung, number in (("lowest first", 0, 0), ("highest first", -1, 0), ("highest after a seek", -1, 300)):
        started, rungs = time.perf_counter(), hls.ladder(media, own_request(None, None, {}, None), tools)
        hls.write_segment(film, media, rungs[rung], number, tools, Path(tempfile.mkdtemp(dir=folder)), lambda _: None)
        print(f"{name} segment: {time.perf_counter() - started:.1f} s")
    print(
        "repeated, blended, minterpolate, ours in dB; frames a second:",
        np.mean([conversion(v, folder) for v in videos], 0).round(1),
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(list(map(Path, sys.argv[1:])), Path(name))
