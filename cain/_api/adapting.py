"""The Python interface for adapting, planning and describing."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TypedDict, Unpack

from cain._engine.delivering import adapt_file
from cain._engine.inputs import decide_on, read_sources
from cain._engine.requests import Place, own_request
from cain._engine.running import rising
from cain._errors import BadInput
from cain._model.media import Media
from cain._model.report import Report
from cain._registry import registry


class Options(TypedDict, total=False):
    """The command line's options. Amounts are numbers, or text such as `500k` and `1:30`."""

    bandwidth: int | str | None
    format: str | None
    max_bytes: int | str | None
    bitrate: int | str | None
    profile: str | None
    level: float | str | None
    width: int | None
    height: int | None
    fit: str | None
    enlarge: bool | None
    crop: str | tuple[int, int, int, int] | None
    focus: str | tuple[int, int, int, int] | None
    domain: Place | None
    vision: bool | None
    zoom: bool | None
    quality: int | None
    grey: bool | None
    colour_vision: str | None
    brightness: float | None
    contrast: float | None
    page: int | None
    fps: float | str | None
    layers: bool | None
    start: float | str | None
    duration: float | str | None
    channels: int | None
    sample_rate: int | str | None
    loudness: float | None
    captions: bool | None
    mute: bool | None
    language: str | None
    subtitles: str | None
    subtitle_language: str | None
    keep_metadata: bool | None
    as_: str | None
    cat: str | None


def adapt(
    source: Place,
    output: Place,
    *,
    ued: Place | None = None,
    device: Place | None = None,
    description: Place | None = None,
    progress: Callable[[float], None] | None = None,
    **options: Unpack[Options],
) -> Report:
    """Write the nearest version of `source` that fits, and say how it was chosen.

    An `output` that is a folder, or ends in `/`, lets the decision pick the format. `description` is MPEG-7
    about the source. `progress` is called with 0 to 1.
    Raises BadInput, NothingFits or another CainError, and then leaves no file.
    """
    request = own_request(ued, device, options, description)
    return adapt_file(Path(source), output, request, rising(progress or (lambda _: None)))


def plan(
    source: Place,
    *,
    ued: Place | None = None,
    device: Place | None = None,
    description: Place | None = None,
    **options: Unpack[Options],
) -> Report:
    """What `adapt` would do. `source` may be a description in place of the media."""
    request = own_request(ued, device, options, description)
    return decide_on(Path(source), read_sources(Path(source), request.wishes.page), request, registry())[1].report


def describe(source: Place) -> Media:
    """The typed description of a picture, video or sound; `to_mpeg7()` gives it as XML."""
    first, *others = read_sources(Path(source))
    if others:
        raise BadInput(f"{Path(source).name} lists {1 + len(others)} variations; describe one of them")
    return first.media


def transform(
    source: Place,
    output: Place,
    *,
    description: Place | None = None,
    stylesheet: Place | None = None,
    params: Mapping[str, object] | None = None,
) -> None:
    """Transform a gBSD of `source` with an XSLT style sheet, and write the bytes that the result lists.

    For JPEG 2000 both may be left out. A style sheet gets no file or network access.
    """
    from cain._engine.bitstreams import transform_file

    texts = {
        name: str(value).lower() if isinstance(value, bool) else str(value) for name, value in (params or {}).items()
    }
    given, sheet = (None if place is None else Path(place) for place in (description, stylesheet))
    transform_file(Path(source), Path(output), given, sheet, texts)
