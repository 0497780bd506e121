"""Sizes and crops, in displayed pixels."""

from collections.abc import Iterable
from typing import NamedTuple

from cain._errors import BadInput
from cain._model.context import Limit, Rule
from cain._model.media import Media
from cain._model.report import Box
from cain._model.wishes import Wishes

Size = tuple[int | None, int | None]
UNBOUNDED = 2**31


class Geometry(NamedTuple):
    crop: Box | None
    size: Size


def ceiling(limits: Iterable[Limit], name: str, default: float = UNBOUNDED) -> float:
    for limit in limits:
        if limit.property == name and limit.op == "<=" and limit.value < default:
            default = limit.value
    return default


def within(size: Size, width: float, height: float, multiple: int = 1, enlarge: bool = False) -> Size:
    """The largest size of the same shape inside a box. An unknown size becomes the box itself."""
    across, down = size
    if across is None or down is None:
        bounds = (min(across or UNBOUNDED, int(width)), min(down or UNBOUNDED, int(height)))
        across, down = (None if bound >= UNBOUNDED else max(bound - bound % multiple, multiple) for bound in bounds)
        return across, down
    scale = min(width / across, height / down, UNBOUNDED if enlarge else 1)
    limits = (width, height) if enlarge else (min(width, across), min(height, down))
    return _side(across * scale, limits[0], multiple), _side(down * scale, limits[1], multiple)


def _side(length: float, most: float, multiple: int) -> int:
    return max(1, min(round(length / multiple), int(most // multiple))) * multiple


def wished_geometry(source: Media, wishes: Wishes, rules: tuple[Rule, ...]) -> Geometry:
    """What the wishes ask for, before any limit. The display stands in for a side left out."""
    visual = source.visual
    if not visual:
        return Geometry(None, (None, None))
    size, width, height = (visual.width, visual.height), wishes.width, wishes.height
    if (wishes.fit == "cover" and not (width and height)) or (wishes.enlarge and not (width or height)):
        general = [limit for r in rules if r.part == "visual" and r.codecs.negated for limit in r.limits]
        display = within((None, None), ceiling(general, "width"), ceiling(general, "height"))
        width, height = width or display[0], height or display[1]
    if not (visual.width and visual.height):
        return Geometry(None, within(size, width or UNBOUNDED, height or UNBOUNDED))
    if isinstance(wishes.focus, tuple) and (wishes.focus[0] >= visual.width or wishes.focus[1] >= visual.height):
        raise BadInput(f"the focus lies outside the picture, which is {visual.width}x{visual.height}")
    if wishes.fit == "cover" and width and height:
        crop = _cover(visual.width, visual.height, width / height, wishes.focus)
        size = (width, height) if wishes.enlarge or (width <= crop[2] and height <= crop[3]) else crop[2:]
        return Geometry(None if crop[2:] == (visual.width, visual.height) else crop, size)
    enlarge = wishes.enlarge and bool(width or height)
    return Geometry(None, within(size, width or UNBOUNDED, height or UNBOUNDED, enlarge=enlarge))


def _cover(width: int, height: int, shape: float, focus: object) -> Box:
    across, down = min(width, max(1, round(height * shape))), min(height, max(1, round(width / shape)))
    x, y, w, h = focus if isinstance(focus, tuple) else (0, 0, width, height)
    left, top = round(x + (w - across) / 2), round(y + (h - down) / 2)
    return max(0, min(left, width - across)), max(0, min(top, height - down)), across, down
