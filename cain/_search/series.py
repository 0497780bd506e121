"""Descriptors over time: how far each picture of a series has drifted from the first."""

import csv
import io
import math
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from cain._documents.text import syntax_of
from cain._engine.batches import files_in
from cain._engine.frames import video_frames
from cain._errors import BadInput
from cain._model.media import Media
from cain._pictures.decoding import read_frames
from cain._probe import head_of, probe
from cain._search import fusion
from cain._search.describing import (
    SEARCH_SIDE,
    Described,
    Region,
    describe_file,
    is_picture,
    mask_for,
    measure,
    size_of,
)
from cain._search.searching import example_of
from cain.descriptors import Undefined

_SAMPLES = 50  # of a video, unless a step is given


class Point(NamedTuple):
    """None stands for two descriptors that do not match or cannot be compared."""

    source: str
    time: float | None
    distances: dict[str, float | None]


class Position(NamedTuple):
    """`place` counts from 0, and lies between two pictures where the new one does."""

    place: float
    time: float | None
    nearest: str
    distance: float


@dataclass(frozen=True)
class Comparison:
    points: tuple[Point, ...]
    position: Position | None = None

    def to_dict(self) -> dict[str, Any]:
        position = self.position and self.position._asdict()
        return {"version": 1, "series": [point._asdict() for point in self.points], "position": position}

    def to_csv(self) -> str:
        text = io.StringIO()
        table = csv.writer(text, lineterminator="\n")
        table.writerow(["source", "time", *self.points[0].distances])
        for source, time, distances in self.points:  # a spreadsheet must not take a name for a formula
            table.writerow(["./" * source.startswith(tuple("=+-@\t\r")) + source, time, *distances.values()])
        return text.getvalue()


def _by_number(path: Path) -> list[Any]:
    return [int(part) if number % 2 else part for number, part in enumerate(re.split(r"([0-9]+)", str(path).lower()))]


def _files(sources: Sequence[Path]) -> Iterator[Path]:
    for source in sources:
        if source.is_dir():
            yield from sorted(filter(is_picture, files_in(source)), key=_by_number)
        else:
            yield source


def _stills(path: Path, media: Media, every: float | None) -> Iterator[tuple[float, Any]]:
    """Pictures from a video or an animation, each with its time."""
    assert media.visual
    step = every or max((media.duration or _SAMPLES) / _SAMPLES, 1 / (media.visual.frame_rate or 25))
    if media.kind == "video":
        yield from (
            (number * step, image)
            for number, image in enumerate(video_frames(path, media, size_of(media, SEARCH_SIDE), step))
        )
        return
    time = due = 0.0
    for image, seconds in read_frames(path, media, size_of(media, SEARCH_SIDE)):
        if time >= due - 1e-6:
            due = time + step
            yield time, image
        time += seconds


def _series(
    files: list[Path],
    names: tuple[str, ...] | None,
    region: Region,
    every: float | None,
    progress: Callable[[float], None],
) -> Iterator[tuple[str, float | None, Described]]:
    for number, path in enumerate(files):
        progress(number / len(files))
        media = None if syntax_of(head_of(path)) else probe(path)
        if not media or media.kind not in ("video", "animation"):
            yield str(path), None, describe_file(path, names, region, SEARCH_SIDE)
            continue
        mask = mask_for(region, media, size_of(media, SEARCH_SIDE))
        for time, image in _stills(path, media, every):
            progress((number + time / (media.duration or math.inf)) / len(files))
            yield str(path), round(time, 3), measure(image, media, names, mask)


def _distance(first: Any, other: Any) -> float | None:
    try:
        return round(value, 6) if other and math.isfinite(value := first.distance(other)) else None
    except Undefined:
        return None


def compare(
    sources: Sequence[Path],
    names: tuple[str, ...] | None,
    region: Region,
    every: float | None,
    new: Path | None,
    progress: Callable[[float], None],
) -> Comparison:
    series = list(_series(list(_files(sources)), names, region, every, progress))
    if len(series) < 2:
        raise BadInput("comparing needs at least two pictures, or a video")
    first = series[0][2].descriptors
    points = tuple(
        Point(source, time, {name: _distance(d, described.descriptors.get(name)) for name, d in first.items()})
        for source, time, described in series
    )
    found = [described for _, _, described in series]
    return Comparison(points, _locate(points, found, describe_file(new, names, region, SEARCH_SIDE)) if new else None)


def _locate(points: tuple[Point, ...], series: list[Described], new: Described) -> Position:
    """At the nearest picture, moved towards its nearer neighbour by the law of cosines."""
    common = [name for name in new.descriptors if all(name in one.descriptors for one in series)]
    shares = fusion.shares_of(None, common)
    features = np.vstack(
        [example_of({name: one.descriptors[name] for name in common}).features for one in (new, *series)]
    )
    gaps = fusion.parts(features[:1], features[1:], shares)[0].sum(1).tolist()
    best = int(np.argmin(gaps))
    other = min((n for n in (best - 1, best + 1) if 0 <= n < len(gaps)), key=gaps.__getitem__)
    span = float(fusion.parts(features[best + 1][None], features[other + 1][None], shares).sum())
    part = min(max((gaps[best] ** 2 - gaps[other] ** 2 + span**2) / (2 * span**2), 0), 0.5) if span else 0
    start, end = points[best].time, points[other].time
    time = None if start is None or end is None else round(start + part * (end - start), 3)
    return Position(round(best + part * (other - best), 2), time, points[best].source, round(gaps[best], 6))
