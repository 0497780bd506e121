"""Posters, sheets and slides."""

import math
from collections.abc import Callable, Iterator
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from cain.cats.video_digest._study import Study
from PIL import Image, ImageDraw, ImageFont

from cain.cat import Frame, Raw, Task

_SHORTEST_SLIDE, _LONGEST_SLIDE = 3, 12  # seconds


class Slide(NamedTuple):
    since: float  # when it begins to stand for the video
    time: float  # when it was taken
    path: Path


def _parts(known: Study, count: int) -> list[tuple[int, int]]:
    """So many stretches: the longest shots, or all of them with the long ones divided."""
    shots = sorted(known.shots, key=lambda shot: (shot[0] - shot[1]) * (known.contrasts[slice(*shot)].mean() + 1))[
        :count
    ]
    shares = dict.fromkeys(shots, 1)
    for _ in range(count - len(shots)):
        shares[max(shares, key=lambda shot: (shot[1] - shot[0]) / shares[shot])] += 1
    edges = ([a + (b - a) * n // share for n in range(share + 1)] for (a, b), share in shares.items())
    return sorted((a, max(b, a + 1)) for shot in edges for a, b in pairwise(shot))


def _slides(known: Study) -> list[tuple[int, int]]:
    starts = [0]
    for start, end in known.shots:
        for at in range(start, end, math.ceil((end - start) / math.ceil((end - start) / known.rate / _LONGEST_SLIDE))):
            starts += [at] if at - starts[-1] >= _SHORTEST_SLIDE * known.rate else []
    return list(pairwise([*starts, len(known.changes)]))


def saved(task: Task, study: Callable[[], Study]) -> list[Slide]:
    from cain.descriptors._shots import keyframe

    source, given, made = task.source, task.media.visual, task.target.visual
    assert isinstance(source, Raw) and source.frames and given and made
    count, rate = math.prod(task.params.grid or (made.frames or 1,)), given.frame_rate or 25
    if task.params.form == "sprites":
        picks = [(0, int((n + 0.5) / count * (task.media.duration or 0) * rate)) for n in range(count)]
    else:
        known = study()
        parts = _slides(known) if task.target.kind == "video" else _parts(known, count)
        picks = [(start, keyframe(known.changes, known.contrasts, start, end)) for start, end in parts]
    waiting, slides = picks[::-1], list[Slide]()

    def keep(image: Image.Image) -> None:
        since, number = waiting.pop()
        slides.append(Slide(since / rate, number / rate, task.scratch / f"slide{len(slides)}.ppm"))
        image.save(slides[-1].path)

    for number, frame in enumerate(source.frames()):
        while waiting and waiting[-1][1] <= number:
            keep(frame.image)
        if not waiting:
            break
    while waiting:  # the picture ended before the file did
        keep(frame.image)
    return slides


def frames(task: Task, slides: list[Slide]) -> Iterator[Frame]:
    made, grid = task.target.visual, task.params.grid
    assert made and made.width and made.height
    if grid:
        yield Frame(_sheet(slides, (made.width, made.height), grid, task.params.form == "storyboard"))
        return
    ends = [*(slide.since for slide in slides[1:]), task.target.duration or 0]
    for slide, end in zip(slides, ends, strict=True):
        seconds = {"image": 0, "animation": 1 / (made.frame_rate or 1)}.get(task.target.kind, end - slide.since)
        with Image.open(slide.path) as image:
            yield Frame(image.resize((made.width, made.height)), seconds)


def _sheet(slides: list[Slide], size: tuple[int, int], grid: tuple[int, int], captioned: bool) -> Image.Image:
    sheet, width, height = Image.new("RGB", size, "white"), size[0] / grid[0], size[1] / grid[1]
    pen, font, gap = (
        ImageDraw.Draw(sheet),
        ImageFont.load_default(max(9, round(width / 22))),
        round(width / 120) * captioned,
    )
    for number, slide in enumerate(slides):
        x, y = round(number % grid[0] * width) + gap, round(number // grid[0] * height) + gap
        with Image.open(slide.path) as image:
            sheet.paste(image.resize((math.ceil(width) - 2 * gap, math.ceil(height) - 2 * gap)), (x, y))
        if captioned and width >= 100:
            text = f"{int(slide.time // 60)}:{slide.time % 60:04.1f}"
            pen.rectangle(pen.textbbox((x + 5, y + 3), text, font, stroke_width=3), "black")
            pen.text((x + 5, y + 3), text, "white", font)
    return sheet
