"""Ask a tool for a picture's regions."""

from collections.abc import Iterable

from PIL import Image

from cain._errors import CainError, ToolFailed
from cain._model.attention import Query
from cain._model.media import Media
from cain._regions.found import Regions
from cain._registry import Tool
from cain._vision import model_run
from cain.descriptors import Region


def find(tool: Tool, query: Query, media: Media) -> Regions:
    name = tool.capabilities.name
    try:
        regions = tuple(in_source(tool.load("find")(query), query.picture, media))
    except CainError:
        raise
    except (Exception, SystemExit) as error:
        raise ToolFailed(f"{name} failed: {type(error).__name__}: {error}") from error
    return Regions(media, query.concept or query.method, name, regions, model_run(query.vision))


def in_source(regions: Iterable[Region], picture: Image.Image, media: Media) -> Iterable[Region]:
    for region in regions:
        x, y, w, h = region.box
        if not (0 <= x < x + w <= picture.width and 0 <= y < y + h <= picture.height and 0 <= region.score <= 1):
            raise ValueError(
                f"it gave the box {region.box} and the score {region.score} in a picture of {picture.size}"
            )
        found = Region(
            str(region.kind), max(float(region.score), 0.001), (x, y, w, h), Region.of("", 0, region.mask).mask
        )
        yield found.scaled(picture.size, media._size)
