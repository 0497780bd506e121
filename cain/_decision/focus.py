"""Where a crop goes, given what matters in the picture."""

import math
from collections.abc import Sequence
from itertools import accumulate

from cain._model.attention import Spot
from cain._model.report import Box

_PLACES = 64
_READABLE = {"face": 32, "": 64}  # displayed pixels: the side of a face, and of any other subject


def with_head(spot: Spot) -> Box:
    """A face's box ends at the forehead."""
    x, y, w, h = spot.box
    return (x - w // 5, y - h // 2, w + 2 * (w // 5), h + h // 2 + h // 6) if spot.kind == "face" else spot.box


def leading(spots: Sequence[Spot], area: Box) -> list[Spot]:
    """Faces come first, unless they are specks in a larger scene."""
    faces = [spot for spot in spots if spot.kind == "face" and _presence(spot, area) > 0.5]
    return sorted(faces or spots, key=lambda spot: -spot.score)


def favoured(spots: Sequence[Spot], area: Box) -> tuple[Box, ...]:
    """What a budget spares. No face is left out, however small."""
    return tuple(map(with_head, dict.fromkeys([*leading(spots, area), *(s for s in spots if s.kind == "face")])))


def _presence(face: Spot, area: Box) -> float:
    return min(1.0, math.sqrt(face.box[2] * face.box[3] / (area[2] * area[3])) / 0.07) ** 2


def placed(size: tuple[int, int], area: Box, spots: Sequence[Spot]) -> Box:
    """A crop of this size within the area."""
    x, y = (_along(axis, size[axis], area, spots) for axis in (0, 1))
    return x, y, *size


def _along(axis: int, length: int, area: Box, spots: Sequence[Spot]) -> int:
    low, room = area[axis], area[axis + 2] - length
    if not room:
        return low
    faces, others = ([s for s in spots if (s.kind == "face") == facial] for facial in (True, False))
    largest = max((face.box[2] * face.box[3] for face in faces), default=1)
    weights = [(face.box[2] * face.box[3] / largest) ** 3 * _presence(face, area) for face in faces]
    # The largest face outweighs any crowd of smaller ones.
    weights = [weight * 4 if weight == max(weights) else weight * min(1, 2 / sum(weights)) for weight in weights]
    masses = [spot.score * spot.box[2] * spot.box[3] for spot in others]
    shares = [list(accumulate((spot.across, spot.down)[axis] or (1.0,), initial=0.0)) for spot in others]
    strength = max((spot.score for spot in others), default=0) / (sum(masses) or 1)

    def held(box: Box, start: float, shares: Sequence[float] = (0, 1)) -> float:
        def before(edge: float) -> float:
            whole, part = divmod(min(max((edge - box[axis]) / box[axis + 2], 0), 1 - 1e-9) * (len(shares) - 1), 1)
            return shares[int(whole)] * (1 - part) + shares[int(whole) + 1] * part

        return (before(start + length) - before(start)) / shares[-1]

    def off_centre(box: Box, start: float, aim: float = 0.5) -> float:
        return min(1.0, abs((box[axis] + box[axis + 2] / 2 - start) / length - aim))

    def worth(start: int) -> float:
        total = -0.02 * abs((start - low) / room - 0.5)
        for face, weight in zip(faces, weights, strict=True):
            part = held(face.box, start)
            if part > 0.99 or face.box[axis + 2] > length:
                total += weight * (
                    part + 0.3 * held(with_head(face), start) - 0.1 * off_centre(face.box, start, (0.5, 0.42)[axis])
                )
            else:
                total -= weight * min(part, 1 - part)  # half a face is worse than none
        for spot, mass, own in zip(others, masses, shares, strict=True):
            total += strength * mass * (held(spot.box, start, own) - 0.06 * off_centre(spot.box, start))
        return total

    starts = {low + room * n // _PLACES for n in range(_PLACES + 1)}
    starts |= {spot.box[axis] + (spot.box[axis + 2] - length) // 2 for spot in spots[:16]}
    return max(sorted(min(max(start, low), low + room) for start in starts), key=worth)


def zoomed(area: Box, display: tuple[int, int], spots: Sequence[Spot]) -> Box | None:
    """The best region, with as many of the next as leave it readable; None if the whole picture does."""
    best, *rest = leading(spots, area)
    # It is never enlarged past its own pixels.
    needed = min(1.0, _READABLE.get(best.kind, _READABLE[""]) / math.sqrt(best.box[2] * best.box[3]))

    def around(group: Sequence[Spot]) -> Box:
        boxes = [with_head(spot) for spot in group]
        left, top = (min(box[n] for box in boxes) for n in (0, 1))
        right, bottom = (max(box[n] + box[n + 2] for box in boxes) for n in (0, 1))
        times = max(1.15 * (right - left) / display[0], 1.15 * (bottom - top) / display[1], 1)
        width, height = min(area[2], round(display[0] * times)), min(area[3], round(display[1] * times))
        x, y = (left + right - width) // 2, (top + bottom - height) // 2
        return (
            max(area[0], min(x, area[0] + area[2] - width)),
            max(area[1], min(y, area[1] + area[3] - height)),
            width,
            height,
        )

    def is_readable(box: Box) -> bool:
        return min(display[0] / box[2], display[1] / box[3]) >= needed

    if is_readable(area):
        return None
    group = [best]
    for spot in rest:
        group += [spot] if spot.score > best.score / 4 and is_readable(around([*group, spot])) else []
    return around(group)


def in_result(boxes: Sequence[Box], area: Box, size: tuple[int, int]) -> tuple[Box, ...]:
    """The boxes where they lie once an area is scaled to a size."""
    found = []
    for box in boxes:
        (left, right), (top, bottom) = (
            [
                min(max(round((edge - area[n]) * size[n] / area[n + 2]), 0), size[n])
                for edge in (box[n], box[n] + box[n + 2])
            ]
            for n in (0, 1)
        )
        found += [(left, top, right - left, bottom - top)] if right > left and bottom > top else []
    return tuple(found)
