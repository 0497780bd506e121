"""Begin a plan from a reduction of its source."""

from collections.abc import Sequence
from dataclasses import replace

from cain._model.capabilities import Capabilities
from cain._model.media import Media
from cain._model.report import Box, Step

Size = tuple[int, int]


def needed_size(media: Media, size: Size, crop: Box | None) -> tuple[float, float]:
    """What the whole picture must measure, for a crop of it to give this size."""
    across, down = media._size
    _, _, width, height = crop or (0, 0, across, down)
    spare = 1.5 if crop else 1  # a crop's edges are rounded to the reduction's pixels
    return spare * size[0] * across / width, spare * size[1] * down / height


def restarted(
    media: Media, steps: tuple[Step, ...], sizes: Sequence[Size], container: str, cat: Capabilities
) -> tuple[Media, tuple[Step, ...]] | None:
    """For the first of the sizes that has all the pixels which the first step needs, if its tool takes that."""
    (step, *rest), given = steps, media.visual
    wanted, params = step.target.visual, step.params
    if not (
        media.kind == "image" and given and given.width and given.height and wanted and wanted.width and wanted.height
    ):
        return None
    if params.keep_metadata or params.reduce is not None or params.page > 1:
        return None
    shape = (wanted.height, wanted.width) if params.orientation > 4 else (wanted.width, wanted.height)
    needed = needed_size(media, shape, params.crop)
    if not (size := next((size for size in sizes if size[0] >= needed[0] and size[1] >= needed[1]), None)):
        return None
    visual = replace(given, codec=container, width=size[0], height=size[1], orientation=1, colour_space="srgb")
    level = replace(media, format=container, visual=visual, pages=1, private_metadata=False)
    if not any(
        a.kind == step.target.kind and step.target.format in a.outputs and not a.objection(level)
        for a in cat.adaptations
    ):
        return None
    if params.crop:
        (x, y, w, h), across, down = params.crop, size[0] / given.width, size[1] / given.height
        width, height = max(1, round(w * across)), max(1, round(h * down))
        crop = min(round(x * across), size[0] - width), min(round(y * down), size[1] - height), width, height
        step = replace(step, params=replace(params, crop=crop))
    return level, (step, *rest)
