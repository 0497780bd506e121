"""A region's outline, and the peaks of its curvature scale space."""

import numpy as np
from cain.descriptors._input import Array, compiled

POINTS = 500
_DX, _DY = np.array([1, 1, 0, -1, -1, -1, 0, 1]), np.array([0, -1, -1, -1, 0, 1, 1, 1])


@compiled
def trace(padded: Array) -> Array:
    """Clockwise around the first object in reading order, in a mask with an empty border."""
    start_y, start_x = divmod(padded.argmax(), padded.shape[1])
    x, y, heading, first, points = start_x, start_y, 0, -1, [(start_x, start_y)]
    while True:
        move = -1
        for turn in range(3, -5, -1):
            c, beside = (heading + turn) % 8, (heading + turn + 1) % 8
            if padded[y + _DY[c], x + _DX[c]] and not padded[y + _DY[beside], x + _DX[beside]]:
                move = c
                break
        if move < 0 or (x == start_x and y == start_y and move == first) or len(points) > 4 * padded.size:
            return np.array(points[:-1] if len(points) > 1 else points) - 1
        first, heading, x, y = move if first < 0 else first, move, x + _DX[move], y + _DY[move]
        points.append((x, y))


def resampled(points: Array) -> Array:
    """The reference allots each segment the length of the one before it."""
    lengths = np.hypot(*(points - np.roll(points, 1, 0)).T)
    at, closed = np.arange(POINTS) * (lengths.sum() / POINTS), np.vstack([points, points[:1]])
    return np.stack([np.interp(at, np.append(0, lengths.cumsum()), closed[:, axis]) for axis in (0, 1)], 1)


@compiled
def positions(dx: Array, dy: Array) -> Array:
    lengths = np.sqrt(dx * dx + dy * dy)
    ends = lengths.cumsum()
    return (ends - lengths) / ends[-1]


@compiled
def _crossings(dx: Array, dy: Array, pairs: Array, counts: Array) -> Array:
    """Fill in the two samples on either side of each rising and each falling zero of the curvature."""
    bend = np.empty(POINTS)
    for n in range(POINTS):
        bend[n] = dx[n] * (dy[n] - dy[n - 1]) - dy[n] * (dx[n] - dx[n - 1])
    counts[:], first, last = 0, -1, -1
    for step in range(POINTS + 1):
        n = step if step < POINTS else first
        if n >= 0 and not -1e-6 <= bend[n] < 1e-6:
            if last >= 0 and (bend[last] > 0) != (bend[n] > 0):
                kind = int(bend[last] > 0)
                pairs[kind, counts[kind], 0], pairs[kind, counts[kind], 1] = last, n
                counts[kind] += 1
            first, last = n if first < 0 else first, n
    return bend


@compiled
def _nearest(places: list[float], place: float) -> int:
    gaps = np.abs(np.array(places) - place)
    return int(np.minimum(gaps, 1 - gaps).argmin())


@compiled
def _places(pairs: Array, bend: Array, along: Array) -> list[float]:
    found = []
    for n in range(len(pairs)):
        a, b = pairs[n, 0], pairs[n, 1]
        found.append((along[a] + (along[b] - along[a]) % 1 * bend[a] / (bend[a] - bend[b])) % 1)
    return found


@compiled
def scale_space(dx: Array, dy: Array) -> tuple[list[tuple[int, int]], Array, Array]:
    """Smooth the steps until the outline is convex. Gives each peak's sample and pass, the latest first."""
    peaks = [(0, 0)][:0]
    pairs, counts = np.zeros((2, 2, POINTS, 2), np.int64), np.zeros((2, 2), np.int64)
    old_dx, old_dy, old_bend = dx, dy, dx
    for turn in range(65536):
        now, before = turn % 2, 1 - turn % 2
        bend = _crossings(dx, dy, pairs[now], counts[now])
        # Positions are worked out only on the few passes on which crossings vanish.
        if counts[now, 0] < counts[before, 0] <= 10 and counts[now, 1] < counts[before, 1] <= 10:
            along, old_along = positions(dx, dy), positions(old_dx, old_dy)
            gone = [_places(pairs[before, kind, : counts[before, kind]], old_bend, old_along) for kind in range(2)]
            for kind in range(2):
                for place in _places(pairs[now, kind, : counts[now, kind]], bend, along):
                    gone[kind].pop(_nearest(gone[kind], place))
            for place in gone[0][: len(gone[1])]:
                other = gone[1].pop(_nearest(gone[1], place))
                middle = ((place + other) / 2 + (0.5 if abs(place - other) > 0.5 else 0)) % 1
                peaks.insert(0, (_nearest(list(along), middle), turn))
        old_dx, old_dy, old_bend, dx, dy = dx, dy, bend, np.empty(POINTS), np.empty(POINTS)
        for n in range(POINTS):
            after = n + 1 if n + 1 < POINTS else 0
            dx[n] = 0.25 * old_dx[n - 1] + 0.5 * old_dx[n] + 0.25 * old_dx[after]
            dy[n] = 0.25 * old_dy[n - 1] + 0.5 * old_dy[n] + 0.25 * old_dy[after]
        if counts[now, 0] + counts[now, 1] == 0:
            break
    return peaks[:10], dx, dy
