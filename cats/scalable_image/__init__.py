"""JPEG 2000, adapted by keeping some of its packets."""

import math
from bisect import bisect_right
from collections.abc import Callable

from cain.cat import Cut, NothingFits, Scalable, Task

_FLOOR = 0.3  # of a budget goes to the whole picture before the focus is favoured


def run(task: Task) -> None:
    stream, params, given, wanted = task.scalable(), task.params, task.media.visual, task.target.visual
    assert given and wanted
    cut = Cut(params.reduce or 0, wanted.colour != given.colour, params.region, task.target.format, focus=params.focus)
    if params.quality:
        cut = cut._replace(packets=math.ceil(stream.layers * params.quality / 100) * stream.precincts)
    if params.max_bytes and stream.size(cut) > params.max_bytes:
        cut = _within(stream, cut, params.max_bytes)
    for loss in stream.write(cut, task.output):
        task.note(loss)


def _within(stream: Scalable, cut: Cut, budget: int) -> Cut:
    every = cut.packets or stream.layers * stream.precincts

    def most(make: Callable[[int], Cut], size: float) -> int:
        return bisect_right(range(1, every + 1), size, key=lambda count: stream.size(make(count)))

    def plain(count: int) -> Cut:
        return cut._replace(packets=count)

    if not (even := most(plain, budget)):
        raise NothingFits(f"no cut fits {budget} bytes: the smallest takes {stream.size(plain(1))}")
    if not cut.focus:
        return plain(even)
    # Wavelets reach across precincts, so the focus is no sharper than its surroundings let it be.
    floor = max(
        most(plain, _FLOOR * budget), stream.precincts if even >= stream.precincts else most(plain, budget / 2), 1
    )
    sharp = most(lambda count: cut._replace(packets=floor, focus_packets=count), budget)
    rest = most(lambda count: cut._replace(packets=count, focus_packets=sharp), budget)
    return cut._replace(packets=rest, focus_packets=sharp)
