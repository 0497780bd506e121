"""Sizes and crops, in displayed pixels."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, cast

from cain._decision.focus import placed, zoomed
from cain._errors import BadInput
from cain._model.attention import Spot
from cain._model.context import Limit, Rule
from cain._model.media import Media
from cain._model.report import Box
from cain._model.wishes import Wishes

Size = tuple[int | None, int | None]
UNBOUNDED = 2**31


class Geometry(NamedTuple):
    crop: Box | None
    size: Size
    orientation: int = 1
    bitonal: bool = False
    exact: bool = False  # no other size will do
    steered: bool = False  # the focus chose the crop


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


def wished_geometry(source: Media, wishes: Wishes, rules: tuple[Rule, ...], spots: Sequence[Spot] = ()) -> Geometry:
    """What the wishes ask for, before any limit. The display stands in for a side left out."""
    visual = source.visual
    if not visual:
        return Geometry(None, (None, None))
    size, width, height = (visual.width, visual.height), wishes.width, wishes.height
    general = [limit for r in rules if r.part == "visual" and r.codecs.negated for limit in r.limits]
    display = within((None, None), ceiling(general, "width"), ceiling(general, "height"))
    if (wishes.fit == "cover" and not (width and height)) or (wishes.enlarge and not (width or height)):
        width, height = width or display[0], height or display[1]
    if not (visual.width and visual.height):
        return Geometry(None, within(size, width or UNBOUNDED, height or UNBOUNDED))
    whole = 0, 0, visual.width, visual.height
    crop = inside(wishes.crop, whole, "crop") if wishes.crop else whole
    area, steered = crop, False
    if isinstance(wishes.focus, tuple):
        spots = [Spot("box", 1, inside(wishes.focus, area, "focus"))]
    if wishes.zoom and spots:
        room = min(width or UNBOUNDED, display[0] or UNBOUNDED), min(height or UNBOUNDED, display[1] or UNBOUNDED)
        shown = room if max(room) < UNBOUNDED else cast(tuple[int, int], within(area[2:], *room))
        crop = zoomed(area, shown, spots) or area
        steered = crop != area
    if wishes.fit == "cover" and width and height:
        across, down = (
            min(crop[2], max(1, round(crop[3] * width / height))),
            min(crop[3], max(1, round(crop[2] * height / width))),
        )
        steered = steered or (bool(spots) and (across, down) != crop[2:])
        crop = (
            _centred((across, down), crop, spots[0].box if spots else crop)
            if not spots or spots[0].kind == "box"
            else placed((across, down), crop, spots)
        )
        size = (width, height) if wishes.enlarge or (width <= crop[2] and height <= crop[3]) else crop[2:]
    else:
        size = within(
            crop[2:], width or UNBOUNDED, height or UNBOUNDED, enlarge=wishes.enlarge and bool(width or height)
        )
    return Geometry(None if crop == whole else crop, size, steered=steered)


def inside(box: Box, area: Box, name: str) -> Box:
    """The part of a box that lies in an area."""
    left, top = max(box[0], area[0]), max(box[1], area[1])
    right, bottom = min(box[0] + box[2], area[0] + area[2]), min(box[1] + box[3], area[1] + area[3])
    if right <= left or bottom <= top:
        raise BadInput(
            f"the {name} lies outside the {'crop' if any(area[:2]) else 'picture'}, which is {area[2]}x{area[3]}"
        )
    return left, top, right - left, bottom - top


def _centred(size: tuple[int, int], area: Box, focus: Box) -> Box:
    x, y = (
        max(area[n], min(round(focus[n] + (focus[n + 2] - size[n]) / 2), area[n] + area[n + 2] - size[n]))
        for n in (0, 1)
    )
    return x, y, *size
