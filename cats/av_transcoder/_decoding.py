"""The decoder: a file's picture and sound as raw frames and samples, made as they are read."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import ffmpeg
from cain.cats.av_transcoder import _filters
from cain.cats.av_transcoder._writing import open_source
from PIL import Image

from cain.cat import Ffmpeg, Frame, Raw, Task


def decoded(task: Task) -> Raw:
    frames = partial(_frames, task) if task.target.visual else None
    return Raw(frames, partial(_samples, task) if task.target.audio else None, task.tags())


def _frames(task: Task) -> Iterator[Frame]:
    visual, still = task.target.visual, task.target.kind == "image"
    assert visual and visual.width and visual.height
    size, duration = (visual.width, visual.height), task.media.duration or 0
    chosen = still and task.params.start is None
    if chosen and duration > 10:  # openings are often black, or titles
        task = replace(task, params=replace(task.params, start=min(duration / 10, 60)))
    with Ffmpeg(task.scratch, lambda _: task.progress(0)) as run:
        stream = _filters.picture(task, open_source(task, run))
        stream = stream.filter("thumbnail", 15) if chosen else stream
        output = ffmpeg.output(stream, "pipe:1", f="rawvideo", **({"frames:v": 1} if still else {}))
        for pixels in run.read(output, size[0] * size[1] * 3):
            yield Frame(Image.frombytes("RGB", size, pixels), 0 if still else 1 / (visual.frame_rate or 25))


def _samples(task: Task) -> Iterator[bytes]:
    wanted = task.target.audio[0]
    given = next(track for track in task.media.audio if track.index == wanted.index)
    with Ffmpeg(task.scratch, lambda _: task.progress(0)) as run:
        stream = _filters.sound(task, open_source(task, run)[str(given.index)], given, wanted)
        yield from run.read(ffmpeg.output(stream, "pipe:1", f="s16le"), 8192 * (wanted.channels or 2))
