"""Cuts of a scalable picture: as the whole answer, and as the first step to another tool."""

import math
from collections.abc import Sequence
from dataclasses import replace

from cain._decision.geometry import ceiling, within
from cain._decision.goal import Goal, Limits
from cain._decision.options import Option, Refusal
from cain._decision.picture import goes_grey, shrinkage
from cain._model.capabilities import Adaptation, Capabilities
from cain._model.cuts import Cuts, Window, halved
from cain._model.media import Media, Visual
from cain._model.report import Params, Step

_NEAR = 0.85  # of the wanted side: a cut this large is better than a new generation of coding
_FILLED = 0.5  # of a budget, in whole layers: below that, coding anew spends it better


def cut_option(
    goal: Goal, container: str, operations: frozenset[str], max_bytes: int | None, limits: Limits
) -> Option[Visual] | Refusal:
    source, cuts, geometry = goal.source.visual, goal.request.cuts, goal.geometry
    if not isinstance(cuts, Cuts) or not source:
        return Refusal(cuts or "needs the stream itself to find its cut points")
    if container != goal.source.format and not cuts.plain:
        return Refusal(f"cannot move this stream to {container}: its colours depend on the file around it")
    crop = geometry.crop if "crop" in operations else None
    width, height = ceiling(limits, "width"), ceiling(limits, "height")
    wanted = [side or 1 for side in within(geometry.size, width, height)]
    # A side that follows from the other may be rounded either way.
    most = geometry.size if geometry.exact else (goal.wishes.width, goal.wishes.height)
    width, height = min(width, most[0] or width), min(height, most[1] or height)
    windows = [(n, w) for n in range(cuts.levels + 1 if "scale" in operations else 1) if (w := cuts.window(n, crop))]
    fitting = [(n, w) for n, w in windows if w.across.length <= width and w.down.length <= height]
    if not fitting:
        return Refusal(_obstacle(cuts, *windows[-1]))
    grey = bool(cuts.luminance) and goes_grey(goal, operations, limits)
    share = (crop[2] * crop[3] / (cuts.across.length * cuts.down.length) if crop else 1) * (
        (grey and cuts.luminance) or 1
    )
    (reduce, window), filled = fitting[0], True
    focus = goal.focus if "focus" in operations and max_bytes else ()

    def layers(reduce: int) -> list[float]:
        known = min(reduce, len(cuts.bytes) - 1)
        return [size * share / 4 ** (reduce - known) for size in cuts.bytes[known]]

    if max_bytes and layers(reduce)[-1] > max_bytes:
        if "budget" not in operations:
            return Refusal(f"cannot aim at {max_bytes} bytes")
        if not focus:
            reduce, window = next(((n, w) for n, w in fitting if layers(n)[0] <= max_bytes), fitting[-1])
        held = max((size for size in layers(reduce) if size <= max_bytes), default=0)
        filled = held >= (1 if focus else _FILLED * max_bytes)
    size = window.across.length, window.down.length
    whole = not (reduce or crop or grey or goal.wishes.quality) and layers(0)[-1] <= (max_bytes or math.inf)
    met = {
        "scale",
        "upright",
        "frame-rate",
        *{"focus"} & operations,
        *["colour"] * grey,
        *["crop"] * (window.area == crop),
    }
    met |= {"quality"} & operations if cuts.layers > 1 else set()
    kept = max(size[0] / wanted[0], size[1] / wanted[1])
    false = cuts.palette and not whole
    near = filled and not false and (size == geometry.size if geometry.exact else kept >= _NEAR)
    distance = shrinkage(goal, size) + 0.3 * grey + 0.5 * (not filled) + false + 0.1 * (not near)
    stream = replace(source, width=size[0], height=size[1])
    stream = replace(stream, colour="grey", colour_bits=8) if grey else stream
    params = Params(reduce=reduce, crop=crop and window.area, region=crop, focus=focus)
    missed = len(goal.visual_needs - met)
    return Option(
        stream, distance * goal.weight("image"), copied=whole, missed=missed, limits=limits, cut=params, near=near
    )


def _obstacle(cuts: Cuts, reduce: int, window: Window) -> str:
    smallest = f"cannot cut below {window.across.length}x{window.down.length}"
    if reduce == cuts.levels:
        return f"{smallest}: the stream has {cuts.levels + 1} resolution{'s' * bool(cuts.levels)}"
    return f"{smallest}: tiles of {window.across.tile}x{window.down.tile} have no half"


def with_cuts(goal: Goal, steps: tuple[Step, ...], cats: Sequence[Capabilities]) -> tuple[Step, ...]:
    cutters = sorted((a for cat in cats for a in cat.adaptations if "cut" in a.operations), key=lambda a: a.cost)
    return _cut_last(_cut_first(goal, steps, cutters), cutters) if cutters else steps


def _cutter(cutters: Sequence[Adaptation], media: Media, operations: set[str]) -> Adaptation | None:
    return next(
        (a for a in cutters if a.operations >= operations and not a.objection(media) and media.format in a.outputs),
        None,
    )


def _cut_last(steps: tuple[Step, ...], cutters: Sequence[Adaptation]) -> tuple[Step, ...]:
    """Where the result is scalable, its layers favour the focus better than smoothing does."""
    *earlier, last = steps
    if not (earlier and last.params.focus and (cutter := _cutter(cutters, last.target, {"focus", "budget"}))):
        return steps
    plain = (
        replace(step, params=replace(step.params, focus=(), max_bytes=None, preferred_bytes=None)) for step in steps
    )
    return *plain, Step(
        cutter.cat, last.target, Params(reduce=0, focus=last.params.focus, max_bytes=last.params.max_bytes)
    )


def _cut_first(goal: Goal, steps: tuple[Step, ...], cutters: Sequence[Adaptation]) -> tuple[Step, ...]:
    """So that the first tool decodes only the resolution and the area that it needs."""
    source, cuts, (first, *rest) = goal.source, goal.request.cuts, steps
    given, wanted = source.visual, first.target.visual
    if not isinstance(cuts, Cuts) or cuts.palette or first.params.reduce is not None:
        return steps
    cutter = _cutter(cutters, source, {"scale", "crop"})
    if not (cutter and given and wanted and wanted.width and wanted.height):
        return steps
    crop = first.params.crop
    x, y, w, h = crop or (0, 0, cuts.across.length, cuts.down.length)
    width, height = (wanted.height, wanted.width) if first.params.orientation > 4 else (wanted.width, wanted.height)
    for reduce in range(cuts.levels, -1 if crop else 0, -1):
        left, right = (halved(cuts.across.start + edge, reduce) for edge in (x, x + w))
        top, bottom = (halved(cuts.down.start + edge, reduce) for edge in (y, y + h))
        enough = not reduce or (right - left >= width and bottom - top >= height)
        if enough and (window := cuts.window(reduce, crop)):
            visual = replace(given, width=window.across.length, height=window.down.length)
            params = Params(reduce=reduce, crop=crop and window.area, region=crop)
            x, y = (
                halved(axis.start + at, reduce) for axis, at in zip((cuts.across, cuts.down), window.area, strict=False)
            )
            inside = left - x, top - y, right - left, bottom - top
            following = replace(first, params=replace(first.params, crop=crop and inside))
            return Step(cutter.cat, replace(source, visual=visual, bytes=None), params), following, *rest
    return steps
