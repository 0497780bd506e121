"""Read and write WebVTT."""

import html
import re
from collections.abc import Iterable

from cain._model.report import Cue, Report

_TIME = r"(?:(\d+):)?(\d\d):(\d\d\.\d+)"


def _stamp(seconds: float) -> str:
    whole, part = divmod(round(seconds * 1000), 1000)
    return f"{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}.{part:03}"


def write_cues(cues: Iterable[Cue], length: float, escape: bool = True) -> str:
    """A cue with no time shows throughout."""
    blocks = (
        f"{_stamp(start or 0)} --> {_stamp(length if end is None else end)}\n"
        + (html.escape(" ".join(text.split()), quote=False) if escape else text)
        for start, end, text in cues
    )
    return "\n\n".join(("WEBVTT", *blocks)) + "\n"


def read_cues(text: str) -> list[Cue]:
    """Without their markup."""
    cues = []
    for *times, body in re.findall(rf"{_TIME} --> {_TIME}[^\n]*\n((?:[^\n]+\n?)*)", text.replace("\r\n", "\n")):
        start, end = (int(h or 0) * 3600 + int(m) * 60 + float(s) for h, m, s in (times[:3], times[3:]))
        if words := " ".join(
            html.unescape(re.sub(r"</?(?:[biuc]|v|lang|ruby|rt|\d[\d:.]+)(?:[ .][^>]*)?>|\\h", "", body)).split()
        ):
            cues.append(Cue(start, end, words))
    return cues


def sprite_cues(report: Report, url: str) -> str:
    """Where in a sheet of sprites each stretch of the video is."""
    (columns, rows), sheet = next(step.params.grid for step in report.steps if step.params.grid), report.output
    start, length = report.steps[0].params.start or 0, report.steps[0].target.duration or 1
    width, height, step = (sheet.width or 0) / columns, (sheet.height or 0) / rows, length / (columns * rows)
    boxes = (
        f"{round(n % columns * width)},{round(n // columns * height)},{int(width)},{int(height)}"
        for n in range(columns * rows)
    )
    cues = (Cue(start + n * step, start + (n + 1) * step, f"{url}#xywh={box}") for n, box in enumerate(boxes))
    return write_cues(cues, length, escape=False)
