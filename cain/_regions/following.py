"""Ask a tool for a video's objects, and reduce them to what the decision needs."""

from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from cain._errors import CainError, ToolFailed
from cain._model.attention import Attention, Query, Sought, Spot
from cain._model.media import Media
from cain._model.report import Box
from cain._probe.timed import open_timed
from cain._regions.footage import Reel
from cain._regions.found import origin_of, spot_of
from cain._registry import Tool
from cain._vision import model_run
from cain.descriptors import Region, Sighting
from cain.descriptors._shots import ShotDetector

Timed = Iterator[tuple[float, list[Sighting]]]
_STEP, _LOOK = 0.1, 0.3  # seconds between the boxes that get the quality, and between a camera's looks
_SURE, _MOST = 0.6, 0.6  # an object's least score, and the greatest share of the picture that is worth favouring


def reel_of(path: Path, media: Media, span: tuple[float, float | None], progress: Callable[[float], None]) -> Reel:
    assert media.visual
    length = span[1] or media.duration or 1e9
    return Reel(partial(open_timed, path), media.visual, span, lambda time: progress(min(1, time / length)))


def follow(tool: Tool, sought: Sought, reel: Reel) -> Timed:
    width, height = reel.size
    try:
        for found in tool.load("find")(Query(**sought._asdict(), picture=Image.new("RGB", (1, 1)), footage=reel)):
            for x, y, w, h in (sighting.region.box for sighting in found):
                if not (0 <= x < x + w <= width and 0 <= y < y + h <= height):
                    raise ValueError(f"it gave the box {x, y, w, h} in a video of {reel.size}")
            yield reel.times.popleft(), list(found)
    except CainError:
        raise
    except (Exception, SystemExit) as error:
        raise ToolFailed(f"{tool.capabilities.name} failed: {type(error).__name__}: {error}") from error


def _bands(region: Region) -> Iterator[Box]:
    """Up to three boxes, one above the other, which fit it better than one."""
    (x, y, width, height), (rows, columns) = region.box, region.mask.shape
    for band in np.array_split(np.arange(rows), 3 if rows > 3 else 1):
        if len(held := np.flatnonzero(region.mask[band].any(0))):
            left, right, top, bottom = (
                int(held[0]) * width // columns,
                int(held[-1] + 1) * width // columns,
                int(band[0]) * height // rows,
                int(band[-1] + 1) * height // rows,
            )
            yield x + left, y + top, right - left, bottom - top


def sure_boxes(found: Iterable[Sighting], size: tuple[int, int], method: str) -> tuple[Box, ...]:
    """What merely stands out in one picture may steer a crop, but is too often wrong to take bits from the rest."""
    regions = (
        s.region
        for s in found
        if s.region.kind == "face" or (s.region.score >= _SURE and (s.region.kind, method) != ("salient", "auto"))
    )
    largest = sorted(regions, key=lambda region: -region.box[2] * region.box[3])[:8]
    boxes = tuple(box for region in largest for box in _bands(region))
    return boxes if sum(box[2] * box[3] for box in boxes) <= _MOST * size[0] * size[1] else ()


def attend(tool: Tool, sought: Sought, reel: Reel, for_crop: bool) -> Attention:
    reel.shots = ShotDetector(reel.rate) if for_crop else None
    cover, course, times, kinds = (
        list[tuple[float, tuple[Box, ...]]](),
        list[tuple[float, tuple[Spot, ...]]](),
        [],
        dict[int, Spot](),
    )
    for time, found in follow(tool, sought, reel):
        times.append(time)
        if not cover or time >= cover[-1][0] + _STEP:
            cover.append((round(time, 4), sure_boxes(found, reel.size, sought.method)))
        if for_crop and (not course or time >= course[-1][0] + _LOOK):
            course.append((round(time, 4), tuple(spot_of(sighting.region) for sighting in found[:8])))
        kinds |= {s.track: Spot(s.region.kind, s.region.score, s.region.box) for s in found}
    cuts = tuple(round(times[boundary.frame], 4) for boundary in reel.shots.boundaries()) if reel.shots else ()
    sure = tuple(cover) if any(boxes for _, boxes in cover) else ()
    origin = origin_of(tool.capabilities.name, model_run(sought.vision)) + flow_note(sought, reel)
    return Attention(tuple(kinds.values())[:64], origin, True, tuple(course), cuts, sure)


def flow_note(sought: Sought, reel: Reel) -> str:
    return ", from optical flow: the codec exports no vectors" * (
        sought.method in ("auto", "motion") and not reel.has_vectors
    )


def attention_from(stored: list[Any]) -> Attention:
    def frozen(value: Any) -> Any:
        return tuple(map(frozen, value)) if isinstance(value, list) else value

    spots, origin, detected, course, cuts, cover = frozen(stored)
    course = tuple((time, tuple(Spot(*spot) for spot in seen)) for time, seen in course)
    return Attention(tuple(Spot(*spot) for spot in spots), origin, detected, course, cuts, cover)
