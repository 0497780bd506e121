"""Frames between frames, after Sugiyama and others: motion compensation that is centred on the new frame.

Their block search is replaced by candidates from optical flow; their normalised SAD chooses among those.
"""

from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from itertools import chain, pairwise
from typing import NamedTuple

import cv2
import numpy as np
from cain.descriptors._camera import optical_flow
from cain.descriptors._input import Array
from cain.descriptors._shots import SIZE, is_cut

_SIDE = 480  # at which motion is estimated


class _Pair(NamedTuple):
    first: Array
    second: Array
    greys: tuple[Array, Array]
    flows: tuple[Array, Array] | None  # both from the first to the second, as each of them sees it; None at a cut


def _moved(picture: Array, motion: Array, times: float, grid: Array, how: int = cv2.INTER_LINEAR) -> Array:
    return cv2.remap(picture, cv2.scaleAdd(motion, times, grid), np.empty(0), how, borderMode=cv2.BORDER_REPLICATE)


def _grid(picture: Array) -> Array:
    return np.ascontiguousarray(np.indices(picture.shape[:2], np.float32)[::-1].transpose(1, 2, 0))


def _pairs(pictures: Iterable[Array]) -> Iterator[_Pair]:
    earlier = None
    for rgb in pictures:
        scale = min(1, _SIDE / max(rgb.shape[:2]))
        grey = cv2.resize(cv2.cvtColor(rgb, cv2.COLOR_RGB2GRAY), None, fx=scale, fy=scale, interpolation=cv2.INTER_AREA)
        if earlier:
            cut = is_cut(*(cv2.resize(p, SIZE, interpolation=cv2.INTER_AREA) for p in (earlier[0], rgb)))
            flows = None if cut else (optical_flow(earlier[1], grey), -optical_flow(grey, earlier[1]))
            yield _Pair(earlier[0], rgb, (earlier[1], grey), flows)
        earlier = rgb, grey
    if earlier:
        yield _Pair(earlier[0], earlier[0], (earlier[1], earlier[1]), None)


def _between(before: _Pair, pair: _Pair, after: _Pair, phase: float, small: Array, large: Array) -> Array:
    assert pair.flows
    candidates = [_moved(flow, flow, times, small) for flow, times in zip(pair.flows, (-phase, 1 - phase), strict=True)]
    candidates, costs = [*candidates, *pair.flows], []
    motion: Array
    for motion in candidates:
        one, other = _moved(pair.greys[0], motion, -phase, small), _moved(pair.greys[1], motion, 1 - phase, small)
        activity = cv2.blur(
            cv2.morphologyEx(cv2.addWeighted(one, 0.5, other, 0.5, 0), cv2.MORPH_GRADIENT, np.ones((2, 2))), (9, 9)
        )
        costs.append(
            cv2.boxFilter(cv2.absdiff(one, other), cv2.CV_32F, (9, 9)) / (activity + np.float32(12)) + np.float32(0.02)
        )
    weights = [1 / np.square(np.square(cost)) for cost in costs]
    total = np.sum(weights, 0)
    motion = np.sum([c * cv2.merge([w / total] * 2) for c, w in zip(candidates, weights, strict=True)], 0)
    share: Array = np.full(small.shape[:2], phase, np.float32)
    if before.flows and after.flows and before is not pair is not after:
        # What is being covered or uncovered is in only one of the two, and then also in the frame beyond that one.
        ends = (
            (before.greys[0], -1 - phase),
            (pair.greys[0], -phase),
            (pair.greys[1], 1 - phase),
            (after.greys[1], 2 - phase),
        )
        seen = [_moved(grey, motion, times, small) for grey, times in ends]
        past, own, future = (cv2.boxFilter(cv2.absdiff(a, b), cv2.CV_32F, (9, 9)) for a, b in pairwise(seen))
        lean = np.clip((own - np.minimum(past, future) - 3) / 12, 0, 1) * (past - future) / (past + future + 2)
        share += lean * np.where(lean > 0, 1 - share, share)
    size = large.shape[1::-1]
    motion, share = cv2.resize(motion, size) * np.float32(size[0] / small.shape[1]), cv2.resize(share, size)
    one, other = (_moved(p, motion, times, large) for p, times in ((pair.first, -phase), (pair.second, 1 - phase)))
    return cv2.blendLinear(one, other, 1 - share, share)


def interpolated(pictures: Iterable[Array], step: float) -> Iterator[Array]:
    """A picture at every `step` frames, so 0.5 doubles the rate. At a cut the last frame is held."""
    pairs, made = _pairs(pictures), 0
    if not (pair := next(pairs, None)):
        return
    before, small, large = pair, _grid(pair.greys[0]), _grid(pair.first)
    waiting = deque[Array | Future[Array]]()
    with ThreadPoolExecutor(2) as pool:  # pictures are made while the next pair's motion is found
        for number, after in enumerate(chain(pairs, [None])):
            while (phase := made * step - number) < 1 - 1e-3:
                held, around = phase < 1e-3 or not pair.flows, (before, pair, after or pair)
                waiting.append(pair.first if held else pool.submit(_between, *around, phase, small, large))
                made += 1
                if len(waiting) > 4:
                    yield _ready(waiting.popleft())
            before, pair = pair, after or pair
        yield from map(_ready, waiting)


def _ready(picture: Array | Future[Array]) -> Array:
    return picture.result() if isinstance(picture, Future) else picture
