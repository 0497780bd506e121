"""The Python interface for regions."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from cain._decision.geometry import inside
from cain._decision.search import finder_for
from cain._engine.attending import sought_by
from cain._engine.requests import Place
from cain._engine.running import Progress
from cain._engine.source import Source
from cain._errors import BadInput
from cain._model.attention import Sought
from cain._probe import probe
from cain._regions.found import Regions
from cain._registry import Tool, registry

if TYPE_CHECKING:
    from cain._regions.tracks import Tracks
    from cain.descriptors import Flocking


def regions(source: Place, method: str = "auto", *, domain: Place | None = None, vision: bool | None = None) -> Regions:
    """In a picture, by `faces`, `flesh`, `saliency`, `itti` or a concept; `auto` gives what a crop would use."""
    return regions_of(
        Source(probe(Path(source)), Path(source)), method, os.fspath(domain) if domain else None, vision, True
    )


def tracks(
    source: Place,
    method: str = "auto",
    *,
    window: str = "raw",
    tracker: "Flocking | str | None" = None,
    vision: bool | None = None,
    progress: Progress | None = None,
) -> "Tracks":
    """In a video, by `motion`, `faces`, `saliency`, `itti` or `auto`. A `window` is `raw`, `rect` or `circle`."""
    return tracks_of(
        Source(probe(Path(source)), Path(source)), method, window, tracker, vision, progress or (lambda _: None)
    )


def _finder(source: Source, method: str, domain: str | None, vision: bool | None, trusted: bool) -> tuple[Tool, Sought]:
    sought = sought_by(word := method.strip().lower(), domain, trusted, tools := registry(), vision)
    if not (name := finder_for(source.media.kind, sought.method, tools.capabilities)):
        raise BadInput(f"no registered tool finds {word[:40]} regions in {source.name}, which is {source.media.kind}")
    return tools.tools[name], sought


def regions_of(source: Source, method: str, domain: str | None, vision: bool | None, trusted: bool = False) -> Regions:
    if source.media.kind == "video":
        raise BadInput(f"{source.name} is a video, whose objects `tracks` gives")
    return source.regions(*_finder(source, method, domain, vision, trusted))


def tracks_of(
    source: Source, method: str, window: str, tracker: "Flocking | str | None", vision: bool | None, progress: Progress
) -> "Tracks":
    from cain._regions.tracking_options import parse_flocking

    if source.media.kind != "video" or not (visual := source.media.visual):
        raise BadInput(f"{source.name} is {source.media.kind}, and only a video has tracks, windows and gaze")
    tool, sought = _finder(source, method, None, vision, False)
    if rules := parse_flocking(tracker) if isinstance(tracker, str) else tracker:
        if sought.method not in ("auto", "motion"):
            raise BadInput("the tracker's parameters go with the method motion")
        for name, box in (("start", rules.start), ("scope", rules.scope)):
            inside(box or (0, 0, 1, 1), (0, 0, visual.width or 1, visual.height or 1), name)
    return source.tracks(tool, sought._replace(flocking=rules), progress)._windowed(window.strip().lower())
