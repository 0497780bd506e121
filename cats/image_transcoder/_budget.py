"""Find the best file within a number of bytes: first quality gives way, then size."""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from cain.cats.image_transcoder._encoding import USUAL_QUALITY, Encoder
from PIL import Image

from cain.cat import Frame, NothingFits, Task

_LOW, _HIGH = 40, 95  # below the first, a smaller picture looks better; above the second, nothing is gained
_NEAR = 0.93  # of the budget: near enough to stop
_SMALLEST = 16  # pixels on the longer side


def best_file(task: Task) -> bytes:
    encode, pictures, params = Encoder(task), _Pictures(task), task.params
    usual = params.quality or USUAL_QUALITY.get(encode.codec.name, 100)
    preferred = params.preferred_bytes
    if params.max_bytes:
        data = _within(task, encode, pictures, params.max_bytes, usual)
    else:
        data = encode(pictures.at(1), usual)
    if preferred and len(data) > preferred:
        smaller = _coarser(task, encode, pictures.at(1), preferred, usual)
        with suppress(NothingFits):
            # Sizes are maxima, so a little may go; a file of a few hundred bytes is not worth that.
            smaller = smaller or (_within(task, encode, pictures, preferred, usual) if preferred > 4000 else None)
        if not smaller:
            task.note("at this size the picture takes more bytes than the source did")
        data = smaller or data
    return data


def _coarser(task: Task, encode: Encoder, frames: list[Frame], budget: int, usual: int) -> bytes | None:
    """Within the budget at the same size, by lower quality or fewer colours."""
    if not encode.codec.lossless:
        return _search(lambda quality: encode(frames, quality), 1, usual - 1, usual * 3 // 4, budget, 0.02)
    fewest = min(16, 2 ** ((task.media.visual and task.media.visual.colour_bits) or 24))
    files = (encode(frames, usual, count) for count in (256, 64, 16, 8, 4, 2) if count >= fewest)
    return next((file for file in files if len(file) <= budget), None) if encode.codec.palette else None


def _within(task: Task, encode: Encoder, pictures: "_Pictures", budget: int, usual: int) -> bytes:
    codec, (width, height) = encode.codec, pictures.size
    count = (encode.visual.frames or 1) ** 0.8
    # The scale at which ordinary content would just fit; plain content goes several times further.
    guess = math.sqrt(budget * 8 / (width * height * count * codec.density))
    low = min(usual, _LOW)
    colours = max(16, min(256, budget // 60)) if codec.palette else None
    if guess > 0.5:
        frames = pictures.at(1)
        data = encode(frames, usual)
        if len(data) <= budget:
            tight = (task.media.bytes or 0) > budget or task.params.focus
            binding = tight and not task.params.quality and not codec.lossless
            if not binding or task.params.frugal or len(data) > _NEAR * budget:
                return data
            start = _HIGH if len(data) < budget / 2 else usual + 6
            return _search(lambda quality: encode(frames, quality), usual + 1, _HIGH, start, budget, 0.04) or data
    longer = max(width, height)
    reached: list[int] = []

    def at_side(side: int) -> bytes:
        reached.append(side)
        return encode(pictures.at(side / longer), low, colours)

    least = min(_SMALLEST, longer)
    best = _search(at_side, least, longer, round(longer * min(guess, 1)), budget, None)
    if best and reached[-1] == longer and len(best) < _NEAR * budget:
        frames = pictures.at(1)
        if codec.lossless:
            full = encode(frames, usual) if guess <= 0.5 else None
            return full if full and len(full) <= budget else best
        top = usual - 1 if guess > 0.5 else usual if task.params.quality or task.params.frugal else _HIGH
        start = round(low + math.log(budget / len(best)) / 0.018)
        return _search(lambda quality: encode(frames, quality), low + 1, top, start, budget, 0.018) or best
    best = best or encode(pictures.at(least / longer), 1, 2 if codec.palette else None)
    if len(best) > budget:
        raise NothingFits(f"no {codec.title} of this picture fits {budget} bytes: the smallest takes {len(best)}")
    return best


def _search(
    make: Callable[[int], bytes], low: int, high: int, value: int, budget: int, slope: float | None
) -> bytes | None:
    """The largest file within the budget, by secants on the logarithm of its size.

    `slope` is that logarithm's usual growth for a step of quality; None means that values are lengths.
    """
    axis, back = (math.log, math.exp) if slope is None else (float, float)
    rise, best, last = slope or 1.7, None, None
    for attempt in range(20):
        if low > high or (best and attempt >= 6):
            break
        value = min(max(value, low), high)
        data = make(value)
        if len(data) > budget:
            high = value - 1
        else:
            best, low = data, value + 1
            if len(data) >= _NEAR * budget:
                break
        point = axis(value), math.log(len(data))
        if last and (measured := (point[1] - last[1]) / (point[0] - last[0])) > 0:
            rise = max(measured, rise / 4)
        last = point
        step = (math.log(budget * (1 + _NEAR) / 2) - point[1]) / rise
        value = round(back(point[0] + step)) if attempt < 6 else (low + high) // 2
    return best


class _Pictures:
    """The frames at any scale, decoded no larger than the largest that is asked for needs."""

    def __init__(self, task: Task) -> None:
        visual = task.target.visual
        assert visual and visual.width and visual.height
        self._task, self._visual, self.size = task, visual, (visual.width, visual.height)
        self._frames: list[Frame] = []

    def _sized(self, scale: float) -> tuple[int, int]:
        return max(1, round(self.size[0] * scale)), max(1, round(self.size[1] * scale))

    def at(self, scale: float) -> list[Frame]:
        size = self._sized(scale)
        if not self._frames or self._frames[0].image.width < size[0] or self._frames[0].image.height < size[1]:
            width, height = self._sized(min(1, scale * 2))
            target = replace(self._task.target, visual=replace(self._visual, width=width, height=height))
            self._frames = list(self._paced(replace(self._task, target=target).frames()))
        if self._frames[0].image.size == size:
            return self._frames
        return [Frame(image.resize(size, Image.Resampling.LANCZOS), seconds) for image, seconds in self._frames]

    def _paced(self, frames: Iterator[Frame]) -> Iterator[Frame]:
        """At a lower frame rate, a frame that is dropped gives its time to the one before."""
        rate, given = self._visual.frame_rate, self._task.media.visual
        lowered = rate and given and given.frame_rate and rate < given.frame_rate
        held, time, due = None, 0.0, 0.0
        for frame in frames:
            self._task.progress(0.8 * time / (self._task.target.duration or 1))
            if held and time < due - 1e-6:
                held = held._replace(seconds=held.seconds + frame.seconds)
            else:
                yield from [held] if held else ()
                held, due = frame, (math.floor(time * rate + 1e-6) + 1) / rate if rate and lowered else 0
            time += frame.seconds
        if not held:
            raise NothingFits("the source has no frame at that time")
        yield held
