"""From the three streams to raw frames and samples."""

from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import ffmpeg
from PIL import Image

from cain.cat import Ffmpeg, Frame, Raw, Task


def composed(task: Task) -> Raw:
    frames = partial(_frames, task) if task.target.visual else None
    return Raw(frames, partial(_samples, task) if task.target.audio else None, task.tags())


def _opened(task: Task, run: Ffmpeg) -> Any:
    assert isinstance(task.source, Path)
    span = {"ss": task.params.start, "t": task.params.duration}
    return run.input(task.source, **{key: f"{value:.6f}" for key, value in span.items() if value})


def _frames(task: Task) -> Iterator[Frame]:
    given, wanted, still = task.media.visual, task.target.visual, task.target.kind == "image"
    assert given and wanted and wanted.width and wanted.height
    size, rate = (wanted.width, wanted.height), wanted.frame_rate or 25
    with Ffmpeg(task.scratch, lambda _: task.progress(0)) as run:
        source = _opened(task, run)
        mask = source["v:2"].filter("scale", given.width, given.height).filter("format", "gray")
        stream = source["v:0"].overlay(ffmpeg.filter([source["v:1"].filter("format", "yuva420p"), mask], "alphamerge"))
        if crop := task.params.crop:
            stream = stream.filter("crop", *crop[2:], *crop[:2])
        stream = stream if still else stream.filter("fps", fps=f"{rate:.6f}", start_time=0, eof_action="pass")
        stream = stream.filter("scale", *size, flags="bicubic+accurate_rnd+full_chroma_int")
        output = ffmpeg.output(stream, "pipe:1", f="rawvideo", pix_fmt="rgb24", **({"frames:v": 1} if still else {}))
        for pixels in run.read(output, size[0] * size[1] * 3):
            yield Frame(Image.frombytes("RGB", size, pixels), 0 if still else 1 / rate)


def _samples(task: Task) -> Iterator[bytes]:
    track = task.target.audio[0]
    with Ffmpeg(task.scratch, lambda _: task.progress(0)) as run:
        stream = _opened(task, run)[str(track.index)].filter("aresample", first_pts=0)
        output = ffmpeg.output(stream, "pipe:1", f="s16le", ac=track.channels, ar=track.sample_rate)
        yield from run.read(output, 8192 * (track.channels or 2))
