"""A virtual camera for reframing: it holds still where it can, moves gently, and jumps only at cuts."""

from bisect import bisect
from collections.abc import Iterator, Sequence
from itertools import pairwise

from cain._decision.focus import placed
from cain._model.attention import Attention
from cain._model.report import Box

Pan = tuple[tuple[float, int, int], ...]
_SLACK = 0.1  # of the crop: the subject may stray so far before the camera follows


def pan_of(attention: Attention, size: tuple[int, int], area: Box) -> Pan:
    points: list[tuple[float, int, int]] = []
    for start, end in pairwise((0.0, *attention.cuts, float("inf"))):
        first, last = (bisect(attention.course, time - 1e-4, key=lambda look: look[0]) for time in (start, end))
        # What is tracked just after a cut may still be the last shot's.
        looks = [
            (t, placed(size, area, spots)) for t, spots in attention.course[first:last] if spots and t > start + 0.1
        ]
        looks = looks or [(start, placed(size, area, ()))]
        xs, ys = (_steadied([box[axis] for _, box in looks], _SLACK * size[axis]) for axis in (0, 1))
        shot = [(start, xs[0], ys[0]), *zip((time for time, _ in looks), xs, ys, strict=True)]
        points += _corners([*shot, *[(end, xs[-1], ys[-1])] * (end < float("inf"))])
    return tuple(points)


def _steadied(wanted: Sequence[int], slack: float) -> list[int]:
    from statistics import fmean, median_low

    def near(values: Sequence[float], n: int, reach: int) -> list[float]:
        return [values[min(max(at, 0), len(values) - 1)] for at in range(n - reach, n + reach + 1)]

    calm = [median_low(near(wanted, n, 2)) for n in range(len(wanted))]
    if max(calm) - min(calm) <= 2 * slack:
        return [round((max(calm) + min(calm)) / 2)] * len(calm)
    # Dragged forwards it lags and dragged backwards it leads, so their mean does neither.
    path = [
        fmean(pair) for pair in zip(_dragged(calm, slack), reversed(list(_dragged(calm[::-1], slack))), strict=True)
    ]
    for _ in range(2):
        path = [fmean(near(path, n, 1)) for n in range(len(path))]
    return [round(place) for place in path]


def _dragged(wanted: Sequence[float], slack: float) -> Iterator[float]:
    place = wanted[0]
    for target in wanted:
        yield (place := min(max(place, target - slack), target + slack))


def _corners(points: list[tuple[float, int, int]]) -> list[tuple[float, int, int]]:
    last = len(points) - 1
    return [p for n, p in enumerate(points) if n in (0, last) or not points[n - 1][1:] == p[1:] == points[n + 1][1:]]


def crop_at(pan: Pan, time: float, crop: Box) -> Box:
    if not pan:
        return crop
    after = bisect(pan, time, key=lambda point: point[0])
    (start, *here), (end, *there) = pan[max(after - 1, 0)], pan[min(after, len(pan) - 1)]
    x, y = (round(a + (b - a) * (time - start) / (end - start or 1)) for a, b in zip(here, there, strict=True))
    return x, y, *crop[2:]
