"""How likely each block is to belong to a moving object, from the fields around it in space and time."""

from collections import deque
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path

import cv2
import numpy as np
from cain.descriptors._input import Array
from cain.descriptors._priors import connected
from cain.descriptors._vectors import Field, Grid, Vectors

_MEMORIES = (6, 30)  # frames
_LONGEST_WAIT = 16  # frames with no vectors, after which they are not held back
_DOUBT, _MINOR = 1.2, 0.4  # logarithmic odds; a part's least share of the strongest
_LOCAL = 8  # the cues that differ from block to block


@cache
def _weights() -> dict[str, Array]:
    with np.load(Path(__file__).with_name("motion-1.npz")) as stored:
        return {name: stored[name].astype(np.float32) for name in stored}


class Memory:
    """Swaying leaves and water move, but get nowhere; so it keeps the mean direction as well as the mean speed."""

    def __init__(self, first: Field) -> None:
        self._means, self._frames = [first.cues[..., :_LOCAL].copy() for _ in _MEMORIES], 0

    def inputs(self, now: Field, following: Field, frames: int) -> Array:
        self._frames += frames
        parts = [now.cues[..., 2:], following.cues[..., 2:_LOCAL]]
        for mean, span in zip(self._means, _MEMORIES, strict=True):
            mean += (following.cues[..., :_LOCAL] - mean) * min(1, frames / min(span, self._frames + frames))
            parts += [mean[..., 2:], np.hypot(mean[..., :1], mean[..., 1:2])]
        for size in (1, 3):  # whether neighbours agree in their direction
            direction = cv2.blur(now.cues[..., :2] + following.cues[..., :2], (size, size))
            parts.append(np.hypot(direction[..., :1], direction[..., 1:]))
        y, x = (np.linspace(-1, 1, side, dtype=np.float32) for side in direction.shape[:2])
        return np.concatenate([*parts, np.maximum.outer(abs(y), abs(x))[..., None]], 2)


def odds_of(inputs: Array) -> Array:
    """Logarithmic. A small network, which mixes each block with its near, far and whole surroundings."""
    weights, shape = _weights(), inputs.shape[:2]
    state = np.maximum(inputs.reshape(-1, inputs.shape[2]) @ weights["first.weight"].T + weights["first.bias"], 0)
    for number, size in enumerate(map(int, weights["sizes"])):
        own, near, whole = np.split(weights[f"layers.{number}.weight"].T, 3)
        around = cv2.blur(state.reshape(*shape, -1), (size, size), borderType=cv2.BORDER_REPLICATE).reshape(state.shape)
        shared = np.full(len(state), 1 / len(state), np.float32) @ state @ whole + weights[f"layers.{number}.bias"]
        state += np.maximum(state @ own + around @ near + shared, 0)
    return (state @ weights["last.weight"][0] + weights["last.bias"]).reshape(shape)


def of_the_followed(odds: Array, camera: float) -> Array:
    """A camera that travels follows one subject, and its parallax makes false ones: the rest need more evidence."""
    if (travel := min(1.0, camera - 0.4)) <= 0:
        return odds
    odds = odds - travel * _DOUBT
    _, parts, *_ = connected(odds > 0)
    masses = np.bincount(parts.ravel(), np.maximum(odds, 0).ravel())
    return odds - (masses < _MINOR * masses.max())[parts] * (parts > 0) * 3 * travel


def observations(frames: Iterable[Vectors], grid: Grid) -> Iterator[tuple[int, Field | None, Array | None]]:
    """For each two frames with vectors: how many frames they stand for, their field and the network's inputs.

    Each waits for the next one. Frames that waited too long, and the last ones, come with none.
    """
    waiting, count, memory = deque[tuple[int, Field]](), 0, None
    pair: list[Vectors] = []
    for vectors in frames:
        count += 1
        pair += [vectors] if vectors else []
        if len(pair) == 2:
            waiting.append((count, field := grid.field(pair)))
            memory, count, pair = memory or Memory(field), 0, []
        if memory and waiting and (len(waiting) > 1 or count >= _LONGEST_WAIT):
            (span, now), (frames_on, following) = waiting[0], waiting[-1]
            waiting.popleft()
            yield span, now, memory.inputs(now, following, frames_on)
        if count >= _LONGEST_WAIT:
            yield count, None, None
            count, pair = 0, []
    if memory and waiting:
        yield *waiting[0], memory.inputs(waiting[0][1], waiting[0][1], waiting[0][0])
    if count:
        yield count, None, None
