"""What object-aware video costs and earns: `python benchmarks/objects.py CLIP...`.

Each CLIP is a folder with video.mp4, and masks/ with a PNG for each frame that is 255 on the objects.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path

import av
import imageio_ffmpeg
import numpy as np
from cain.descriptors._flocks import Flocking, track_flocks
from cain.descriptors._vectors import Grid
from PIL import Image

import cain
from cain._regions.following import reel_of

COMMAND = [sys.executable, "-m", "cain", "adapt"]


def seconds(command: list[object], **options: object) -> float:
    times = []
    for _ in range(3):
        with open(str(options.get("feed", "/dev/null"))) as feed:
            started = time.perf_counter()
            subprocess.run(list(map(str, command)), stdin=feed, capture_output=True, check=True)
            times.append(time.perf_counter() - started)
    return min(times)


def speed(clip: Path, folder: Path) -> None:
    coding = "-t 20 -vf scale=704:480,setsar=1,setpts=N/30/TB -r 30 -c:v mpeg2video -b:v 10M -g 15 -bf 2"
    ffmpeg = [imageio_ffmpeg.get_ffmpeg_exe(), "-v", "error", "-stream_loop", "-1", "-i", str(clip / "video.mp4")]
    subprocess.run([*ffmpeg, *coding.split(), source := folder / "paper.ts"], check=True)
    reel = reel_of(source, cain.describe(source), (0, None), lambda _: None)
    frames, started = [still.vectors() for still in reel.frames(False)], time.perf_counter()
    objects = sum(map(len, track_flocks(frames, reel.size, Flocking())))
    whole, started = time.perf_counter() - started, time.perf_counter()
    for vectors in filter(None, frames):
        Grid(reel.size).field([vectors])
    fields = time.perf_counter() - started
    print(f"fields {1000 * fields / len(frames):.2f} ms a frame; tracked {1000 * whole / len(frames):.2f}")
    print(f"{objects / len(frames):.1f} objects a frame, {1000 * (whole - fields) / objects:.2f} ms each")
    paper = ["--bitrate", "1M", "--focus", "motion"]
    print(f"MPEG-2 {20 / seconds([*COMMAND, source, '-o', folder / 'o.ts', '--format', 'mpeg2', *paper]):.1f} times")
    print(
        f"live {20 / seconds([*COMMAND, '-', '-o', '-', '--format', 'mpeg2', *paper], feed=source):.1f} times real time"
    )
    plain, focused = (seconds([*COMMAND, source, "-o", folder / "o.mp4", *paper[:n]]) for n in (2, 4))
    print(f"H.264 {plain:.1f} s, and {focused / plain:.2f} times that with the focus")


def quality(clip: Path, path: Path) -> np.ndarray:
    """PSNR on the objects and on the rest, at the source's size."""
    errors, counts = np.zeros(2), np.zeros(2)
    with av.open(clip / "video.mp4") as source, av.open(path) as result:
        for before, after, mask in zip(
            source.decode(video=0), result.decode(video=0), sorted(clip.glob("masks/*")), strict=True
        ):
            shown = after.to_ndarray(format="gray", width=before.width, height=before.height, interpolation="BICUBIC")
            error, inside = (
                np.square(before.to_ndarray(format="gray") - shown.astype(float)),
                np.asarray(Image.open(mask).convert("L")) == 255,
            )
            errors, counts = (
                errors + np.array([error[inside].sum(), error[~inside].sum()]),
                counts + np.array([inside.sum(), (~inside).sum()]),
            )
    return 10 * np.log10(255**2 * counts / errors)


def gain(clips: list[Path], folder: Path) -> None:
    def coded(clip: Path, codec: str, focus: str | None) -> np.ndarray:
        rate = 1_500_000 if codec == "mpeg2" else 500_000
        made = cain.adapt(clip / "video.mp4", folder / "o.mkv", format=codec, bitrate=rate, focus=focus).output
        shown = cain.adapt(folder / "o.mkv", folder / "o.y4m").output.path if codec == "objects" else made.path
        return np.array([*quality(clip, shown or folder), np.log(made.bytes or 1)])

    for codec in ("h264", "hevc", "vp9", "mpeg2", "objects"):
        rival, focus = ("h264", None) if codec == "objects" else (codec, "auto")
        inside, outside, size = np.mean([coded(clip, codec, focus) - coded(clip, rival, None) for clip in clips], 0)
        print(f"{codec}: objects {inside:+.1f} dB, rest {outside:+.1f} dB, size {np.exp(size):.2f}", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        speed(Path(sys.argv[1]), Path(name))
        gain(list(map(Path, sys.argv[1:])), Path(name))
