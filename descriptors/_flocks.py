"""Guo and Khan's tracker: an object is a flock of macroblocks, followed by motion vectors alone."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import cv2
import numpy as np
from cain.descriptors._evidence import observations, odds_of, of_the_followed
from cain.descriptors._input import Array
from cain.descriptors._priors import connected
from cain.descriptors._regions import Region
from cain.descriptors._vectors import Field, Grid, Vectors

Box = tuple[int, int, int, int]
DIRECTIONS = ("east", "southeast", "south", "southwest", "west", "northwest", "north", "northeast")
_CROSS = cv2.getStructuringElement(cv2.MORPH_CROSS, (3, 3))
_MOST_FLOCKS = 24


class Sighting(NamedTuple):
    """An object in one frame. Speeds are in pixels a frame; `activity` is that of its parts, without the camera's."""

    track: int
    region: Region
    speed: tuple[float, float] = (0, 0)
    activity: float = 0


@dataclass(frozen=True, kw_only=True)
class Flocking:
    """The paper's parameters. Sizes are in blocks, speeds in pixels a frame, and boxes in pixels."""

    start: Box | None = None  # the user's window; no other flock is then born
    start_frame: int = 0
    shell: int = 1
    buffer: int = 1
    guard: float = 0.2  # of its size, by which a flock may change in a frame
    scope: Box | None = None
    birth_size: int = 4
    birth_speed: float = 0
    birth_direction: str | None = None
    end_size: int = 1
    end_speed: float | None = None
    end_direction: str | None = None
    network: bool = True  # without it, only the paper's tests decide


def common_speed(speeds: Array) -> Array:
    """By axis: none if four fifths are still, else the median of the larger of the two senses."""
    found = np.zeros(2)
    for axis, values in enumerate(np.sort(speeds, 0).T):
        below, above = int(values.searchsorted(-0.5)), len(values) - int(values.searchsorted(0.5, "right"))
        if below + above >= 0.2 * len(values) > 0:
            found[axis] = values[below // 2] if below > above else values[-1 - above // 2]
    return found


def _direction(speed: Array) -> str | None:
    return DIRECTIONS[round(math.atan2(speed[1], speed[0]) * 4 / math.pi) % 8] if speed.any() else None


def _shifted(window: Array, steps: Array) -> Array:
    if not steps.any():
        return window
    return cv2.warpAffine(window, np.array([[1, 0, steps[0]], [0, 1, steps[1]]], float), window.shape[::-1])


def _grown(window: Array, blocks: int) -> Array:
    return (
        cv2.dilate(window, _CROSS, iterations=blocks) if blocks >= 0 else cv2.erode(window, _CROSS, iterations=-blocks)
    )


@dataclass(eq=False)
class _Flock:
    identity: int
    window: Array
    speed: Array
    slack: Array  # the part of a block by which it has moved
    earlier: Array | None = None
    score: float = 1.0
    activity: float = 0.0


class _Tracker:
    def __init__(self, grid: Grid, rules: Flocking) -> None:
        self.grid, self.rules, self.flocks, self._identities = grid, rules, list[_Flock](), count(1)
        self._frames, self._travel = 0, np.zeros(2)
        self._scope = self._blocks(rules.scope or (0, 0, *grid.size)) > 0

    def _blocks(self, box: Box) -> Array:
        (x, y, width, height), block, window = box, self.grid.block, np.zeros(self.grid.shape, np.uint8)
        window[y // block : -(-(y + height) // block), x // block : -(-(x + width) // block)] = 1
        return window

    def begin(self, box: Box) -> None:
        self.flocks.append(_Flock(next(self._identities), self._blocks(box), np.zeros(2), np.zeros(2)))

    def step(self, frames: int, field: Field | None, odds: Array | None) -> None:
        for flock in self.flocks:
            flock.slack += flock.speed * (frames / self.grid.block)
            flock.earlier, flock.window = flock.window, _shifted(flock.window, steps := flock.slack.round())
            flock.slack -= steps
        if field is None:
            return
        # Shaking gets nowhere, so only the mean over a second counts as travel.
        self._frames += frames
        self._travel += (cv2.mean(field.speed - field.own)[:2] - self._travel) * min(1, frames / min(25, self._frames))
        odds = odds if odds is None else of_the_followed(odds, math.hypot(*self._travel))
        taken = np.zeros(self.grid.shape, np.uint8)
        for flock in self.flocks:
            flock.window = self._updated(flock, frames, field, odds) & ~taken
            taken |= flock.window
        if not self.rules.start:
            self._germinate(taken, field, odds)
        for flock in self.flocks:
            self._measure(flock, field, odds)
        self.flocks = [flock for flock in self.flocks if not self._has_ended(flock)]

    def _measure(self, flock: _Flock, field: Field, odds: Array | None) -> None:
        if (inside := flock.window > 0).any():
            flock.speed, flock.activity = (
                common_speed(field.speed[inside]),
                float(np.hypot(*field.own[inside].T).mean()),
            )
            flock.score = 1 if odds is None else 0.5 + 0.5 * math.tanh(odds[inside].mean() / 2)

    def _has_ended(self, flock: _Flock) -> bool:
        rules, doubted = self.rules, flock.score < 0.3 and not self.rules.start
        slow = rules.end_speed is not None and math.hypot(*flock.speed) <= rules.end_speed
        turned = rules.end_direction and _direction(flock.speed) == rules.end_direction
        return bool(
            np.count_nonzero(flock.window) <= rules.end_size * (flock.earlier is not None) or doubted or slow or turned
        )

    def _updated(self, flock: _Flock, frames: int, field: Field, odds: Array | None) -> Array:
        """Only the shell can leave, and only the buffer can join. Both are as wide as the frames that passed."""
        window, rules = flock.window, self.rules
        core, reach = _grown(window, -rules.shell * frames), _grown(window, rules.buffer * frames)
        if odds is None or rules.start:
            if (votes := self._votes(window, reach, field)) is None:
                return window
            odds = votes if odds is None else 2 * votes + odds.clip(-1.5, 3)
        new: Array = core | (reach & (odds > 0))
        size, change = np.count_nonzero(window), int(np.count_nonzero(new)) - int(np.count_nonzero(window))
        if (excess := abs(change) - max(2, int(size * ((1 + rules.guard) ** frames - 1)))) > 0:
            # Growth is undone from the rear, and loss from the front.
            rows, columns = np.nonzero(new > window if change > 0 else new < window)
            order = np.argsort(
                (columns * flock.speed[0] + rows * flock.speed[1] + odds[rows, columns]) * np.sign(change)
            )[:excess]
            new[rows[order], columns[order]] = change < 0
        around = cv2.filter2D(new, -1, _CROSS, borderType=cv2.BORDER_CONSTANT) - new
        return ((around == 4) | ((around > 0) & (new > 0))).view(np.uint8)

    def _votes(self, window: Array, reach: Array, field: Field) -> Array | None:
        """Whether each block moves more like the flock than like the background near it. None if nothing parts them."""
        if not window.any() or not (speed := common_speed(field.own[window > 0])).any():
            return None
        behind = (1 - reach).astype(np.float32)[..., None]
        sums = cv2.blur(np.concatenate([field.own * behind, behind], 2), (7, 7))
        local, axis = sums[..., :2] / (sums[..., 2:] + 1e-3), int(abs(speed).argmax())
        if abs(local[_grown(reach, 1) > reach]).max(initial=0) <= 0.5:
            return np.where(abs(field.own).max(2) > 0.5, 1.0, -1.0)
        own = field.own[..., axis]
        return np.where(
            (abs(speed[axis] - own) <= abs(local[..., axis] - own)) & (field.own * speed >= 0).all(2), 1.0, -1.0
        )

    def _germinate(self, taken: Array, field: Field, odds: Array | None) -> None:
        rules, speeds = self.rules, np.hypot(field.own[..., 0], field.own[..., 1])
        free = (speeds >= (rules.birth_speed or 2) if odds is None else (odds > 0) & (speeds >= rules.birth_speed)) & (
            taken == 0
        )
        if np.count_nonzero(free := free & self._scope) < rules.birth_size:
            return
        _, parts, facts, _ = connected(free)
        for number in np.flatnonzero(facts[1:, cv2.CC_STAT_AREA] >= rules.birth_size) + 1:
            window = (inside := parts == number).view(np.uint8)
            speed, near = common_speed(field.speed[inside]), _grown(window, 1)
            if rules.birth_direction not in (None, _direction(speed)):
                continue
            kin = (
                f
                for f in self.flocks
                if (f.window & near).any() and abs(f.speed - speed).sum() <= 2 + abs(speed).sum() / 2
            )
            if flock := next(kin, None):  # another part of an object that is known
                flock.window = flock.window | window
            elif len(self.flocks) < _MOST_FLOCKS and (odds is None or odds[inside].max() > 0.7):
                self.flocks.append(_Flock(next(self._identities), window, speed, np.zeros(2)))

    def sightings(self, frames: int, back: int) -> list[Sighting]:
        """So many frames before the last step, which took `frames`."""
        found, block = [], self.grid.block
        for flock in self.flocks:
            since = flock.earlier is not None and 2 * back > frames
            start = flock.earlier if flock.earlier is not None and since else flock.window
            window = _shifted(start, (flock.speed * ((frames * since - back) / block)).round())
            x, y, width, height = cv2.boundingRect(window)
            if width:
                box = x * block, y * block, width * block, height * block
                region = Region("moving", round(flock.score, 3), box, window[y : y + height, x : x + width] > 0)
                speed = round(float(flock.speed[0]), 2), round(float(flock.speed[1]), 2)
                found.append(
                    Sighting(flock.identity, _within(region, self.grid.size, block), speed, round(flock.activity, 2))
                )
        return found


def _within(region: Region, size: tuple[int, int], block: int) -> Region:
    """The last blocks may hang over the picture's edge."""
    x, y, width, height = region.box
    if x + width <= size[0] and y + height <= size[1]:
        return region
    width, height = min(width, size[0] - x), min(height, size[1] - y)
    step = math.gcd(width, height, block)
    mask = region.mask.repeat(block // step, 0).repeat(block // step, 1)[: height // step, : width // step]
    return Region(region.kind, region.score, (x, y, width, height), mask)


def track_flocks(frames: Iterable[Vectors], size: tuple[int, int], rules: Flocking) -> Iterator[list[Sighting]]:
    """For each frame, its objects. A frame with no vectors gets them from its neighbours, so answers lag a little."""
    tracker, number = _Tracker(grid := Grid(size), rules), 0
    for span, field, inputs in observations(frames, grid):
        if rules.start and number <= rules.start_frame < number + span:
            tracker.begin(rules.start)
        tracker.step(span, field, odds_of(inputs) if rules.network and inputs is not None else None)
        for back in reversed(range(span)):
            yield tracker.sightings(span, back) if number >= rules.start_frame else []
            number += 1
