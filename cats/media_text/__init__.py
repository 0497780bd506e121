"""The words that media already has."""

import struct
from pathlib import Path
from typing import Any

from cain.cat import Cue, Ffmpeg, Task, codec_named, read_cues

_OPENING = 10  # seconds: a video with no caption data by then has none
_RCWT = bytes.fromhex("cccced cc 0050 0001 000000")  # the header of the file in which ffmpeg takes captions


def run(task: Task) -> None:
    said = list(task.params.cues)
    if task.media.kind == "video" and all(cue.start is None for cue in said):
        said += _subtitles(task) or _captions(task)
    task.say(said, "the source has no description in words, no text subtitles and no captions")


def _converted(task: Task, source: Path, stream: str, **options: Any) -> list[Cue]:
    import ffmpeg

    with Ffmpeg(task.scratch, lambda _: task.progress(0)) as run:
        pieces = run.read(ffmpeg.output(run.input(source, **options)[stream], "pipe:1", f="webvtt"), 2**16)
        return read_cues(b"".join(pieces).decode(errors="replace"))


def _subtitles(task: Task) -> list[Cue]:
    assert isinstance(task.source, Path)
    tracks, wanted = [s for s in task.media.subtitles if codec_named(s.codec).text], (task.params.language or "")[:2]
    if not (
        track := max(
            tracks, key=lambda s: ((s.language or "")[:2] == wanted != "", not s.forced, s.default), default=None
        )
    ):
        return []
    if wanted and (track.language or "")[:2] != wanted:
        task.note(f"no subtitles are in {task.params.language}")
    return _converted(task, task.source, str(track.index))


def _captions(task: Task) -> list[Cue]:
    with (path := task.scratch / "captions").open("wb") as file:
        for still in task.footage().frames(pixels=False):
            if data := still.captions():
                file.write(
                    _RCWT * (not file.tell()) + struct.pack("<QH", round(still.time * 1000), len(data) // 3) + data
                )
            elif still.time > _OPENING and not file.tell():
                break
    return _converted(task, path, "0", f="rcwt") if path.stat().st_size else []
