"""Follow a changing link: each group of pictures is coded on its own, until it fills its interval.

The first quantiser comes from a table of bits a pixel for each step, which every coding updates.
"""

import math
import re
from bisect import bisect
from collections.abc import Callable, Iterable, Iterator
from itertools import groupby
from typing import Any

import av

from cain.cat import NothingFits, Task, container_named

STITCHED = {"x264-params": "stitchable=1"}  # the headers then do not depend on the quantiser
_LONGEST = 2.0  # seconds of a group
_FINEST, _COARSEST, _AIM, _ENOUGH = 5, 51, 0.985, 0.965


class _Table:
    def __init__(self) -> None:
        self._bits = [4.73 * 0.9**step for step in range(_COARSEST + 1)]

    def quantiser(self, bits: float) -> float:
        step = min(range(len(self._bits)), key=lambda n: abs(math.log(self._bits[n] / bits)))
        return step + math.log(bits / self._bits[step]) / math.log(0.9)

    def update(self, quantiser: float, bits: float) -> None:
        """The steps near it move with it, so that the table stays in order."""
        error = bits / (self._bits[round(quantiser)] * 0.9 ** (quantiser - round(quantiser)))
        self._bits = [old * error ** (1 / (1 + abs(step - quantiser) / 25)) for step, old in enumerate(self._bits)]


def _edges(task: Task) -> list[tuple[float, int]]:
    schedule, length = task.params.schedule, task.target.duration or 86_400
    ends = [*(time for time, _ in schedule[1:]), max(length, schedule[-1][0] + 1)]
    edges = []
    for (start, rate), end in zip(schedule, ends, strict=True):
        parts = math.ceil((end - start) / _LONGEST - 1e-6)
        edges += [(start + (end - start) * n / parts, rate) for n in range(parts)]
    return [*edges, (ends[-1], schedule[-1][1])]


def _stripped(packet: Any) -> Any:
    """Without x264's note of its settings, and with start codes as long as the lengths that will replace them."""
    units = (unit for unit in re.split(rb"\0?\0\0\x01", bytes(packet)) if unit and unit[0] & 31 != 6)
    made = av.Packet(b"".join(b"\0\0\0\x01" + unit for unit in units))
    made.pts, made.dts, made.time_base, made.is_keyframe = packet.pts, packet.dts, packet.time_base, packet.is_keyframe
    return made


def _fitted(frames: list[Any], bits: float, table: _Table, encoder: Callable[[float], Any]) -> list[Any] | None:
    pixels, best, most = len(frames) * frames[0].width * frames[0].height, None, 0
    quantiser = table.quantiser(bits / pixels)
    sides = dict[bool, tuple[float, float]]()  # the last try that fitted, and the last that did not
    for _ in range(14):
        context = encoder(quantiser := min(max(quantiser, _FINEST), _COARSEST))
        packets = [_stripped(packet) for frame in (*frames, None) for packet in context.encode(frame)]
        spent = 8 * sum(packet.size for packet in packets)
        table.update(quantiser, spent / pixels)
        if most < spent <= bits:
            best, most = packets, spent
        if most >= _ENOUGH * bits or quantiser == (_FINEST if spent <= bits else _COARSEST):
            break
        sides[spent <= bits] = quantiser, (gap := math.log(_AIM * bits / spent))
        if len(sides) == 2:
            (coarse, under), (fine, over) = sides[True], sides[False]
            quantiser = coarse + (fine - coarse) * min(0.8, max(0.2, under / (under - over)))
        else:
            quantiser += gap / math.log(0.9)
    return best


def follow_link(
    task: Task, frames: Iterable[Any], encoder: Callable[[float], Any], origin: Callable[[], float]
) -> Iterator[list[Any]]:
    assert task.target.visual
    edges, table, facts, rate = (
        _edges(task),
        _Table(),
        container_named(task.target.format),
        task.target.visual.frame_rate or 25,
    )
    sound, last = [0] * len(edges), -(2**62)

    def place(time: float) -> int:
        return min(max(1, bisect(edges, time + 1e-3, key=lambda edge: edge[0])), len(edges) - 1) - 1

    if task.target.audio:
        with av.open(task.scratch / "sound") as file:
            for packet in (packet for packet in file.demux(audio=0) if packet.size and packet.time_base):
                sound[place(float((packet.pts or 0) * (packet.time_base or 0)) - (file.start_time or 0) / 1e6)] += (
                    8 * packet.size
                )
    for number, group in groupby(frames, lambda frame: place(frame.time + origin())):
        pictures, (start, capacity), end = list(group), edges[number], edges[number + 1][0]
        seconds = min(end, max(task.target.duration or end, start + len(pictures) / rate)) - start
        # An index is the start-up delay; other containers wrap each packet. A packet of sound may cross the edge.
        wrapping = 0 if facts.indexed else 8 * facts.overhead[1] * (len(pictures) + 20 * seconds * bool(sound[number]))
        bits = (capacity * seconds - wrapping) / (1 + facts.overhead[2]) - sound[number] * (1 + 0.03 / seconds)
        if bits <= 0 or not (packets := _fitted(pictures, bits, table, encoder)):
            raise NothingFits(f"from {start:g} s the link's {capacity} bit/s hold no picture of this size")
        for packet in packets:
            packet.dts = last = max(packet.dts, last + 1)
        yield packets
