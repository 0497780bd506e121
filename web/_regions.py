"""Regions of interest in stored assets."""

from typing import Any

from apiflask import APIBlueprint
from cain.web import _schemas as schemas
from cain.web._access import needs
from cain.web._forms import fields, refuse_others, take_text, take_vision
from cain.web._sending import described
from flask import Response

from cain._service.stored import source_of
from cain._store import assets

routes = APIBlueprint("regions", __name__, url_prefix="/v1/assets")


@routes.get("/<identity>/regions")
@needs("read")
@routes.input(schemas.RegionQuery, "query", validation=False)
@schemas.answers(routes, {200: schemas.json_or_xml("The regions", schemas.Regions)})
def find_regions(identity: str, **_: Any) -> Response:
    """Find a stored picture's regions of interest, or a video's tracks. They are kept with it."""
    from cain._api.regions import regions_of, tracks_of

    given, source = fields(), source_of(assets.find(identity))
    method, domain, window, tracker = (take_text(given, name) for name in ("method", "domain", "window", "tracker"))
    vision = take_vision(given)
    refuse_others(given)
    if source.media.kind == "video" or window or tracker:
        return described(tracks_of(source, method or "auto", window or "raw", tracker, vision, lambda _: None))
    return described(regions_of(source, method or "auto", domain, vision))
