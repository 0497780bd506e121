"""The Python interface for descriptors and search."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from cain import _vision
from cain._engine.requests import Place
from cain._engine.running import Progress
from cain._errors import BadInput
from cain._quantities import parse_span
from cain._search import series
from cain._search.describing import Described, describe_file, parse_names, parse_region
from cain._search.fusion import LEARNED, parse_weights
from cain._search.indexing import Indexed, index_paths
from cain._search.searching import Match, catch_up, example, example_of, is_description, of_colours, weights_for
from cain._search.searching import search as _search
from cain._search.series import Comparison

Box = str | tuple[int, int, int, int]


def _path(place: Place | None) -> Path | None:
    return None if place is None else Path(place)


def extract(
    source: Place, descriptors: str | Iterable[str] = "all", *, mask: Place | None = None, region: Box | None = None
) -> Described:
    """A picture's visual descriptors, or those that an MPEG-7 document holds."""
    return describe_file(Path(source), parse_names(descriptors), parse_region(_path(mask), region))


def index(*paths: Place, vision: bool | None = None, progress: Progress | None = None) -> Indexed:
    """Make the pictures in these files and folders searchable, and forget those that have gone from them."""
    model = _vision.encoder_if(vision)
    return index_paths(map(Path, paths), model.name if model else None, progress or (lambda _: None))


def search(
    source: Place | None = None,
    *,
    k: int = 10,
    descriptors: str | Mapping[str, float] | None = None,
    mask: Place | None = None,
    region: Box | None = None,
    colour: str | None = None,
    duplicates: bool = False,
    rerank: bool = True,
    vision: bool | None = None,
) -> list[Match]:
    """The nearest indexed pictures and assets to a picture, a part of one, a description or some colours."""
    given, part = parse_weights(descriptors), parse_region(_path(mask), region)
    if (source is None) == (colour is None) or (colour is not None and (given or part)):
        raise BadInput("search by a picture, or by a colour with no descriptors or region")
    weights = weights_for(given, vision, not (source is None or duplicates or is_description(Path(source))))
    query = example_of(of_colours(colour or "")) if source is None else example(Path(source), weights, part)
    catch_up(LEARNED in query.names)
    return _search(query, k, weights, rerank, duplicates, colour is not None)


def compare(
    *sources: Place,
    descriptors: str | Iterable[str] = "all",
    mask: Place | None = None,
    region: Box | None = None,
    every: float | str | None = None,
    locate: Place | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Each descriptor's distance from the first of some pictures, a folder or a video, and where `locate` falls."""
    try:
        step = None if every is None else max(parse_span(every), 0.001)
    except ValueError as error:
        raise BadInput(f"every: {error}") from None
    names, part = parse_names(descriptors), parse_region(_path(mask), region)
    return series.compare([Path(s) for s in sources], names, part, step, _path(locate), progress or (lambda _: None))
