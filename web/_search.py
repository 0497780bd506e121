"""Visual descriptors, and search by example."""

from pathlib import Path
from typing import Any

from apiflask import APIBlueprint
from cain.web import _schemas as schemas
from cain.web._access import needs
from cain.web._forms import fields, refuse_others, take_file, take_parsed, take_source, take_text, take_vision
from cain.web._sending import described
from flask import Response, jsonify

import cain
from cain._quantities import parse_count, parse_switch
from cain._service.lanes import analysing
from cain._store import assets
from cain._store.assets import Asset, path_of

routes = APIBlueprint("search", __name__, url_prefix="/v1")
_DESCRIBED = schemas.json_or_xml("The descriptors", schemas.Descriptors)


def _part(given: dict[str, Any]) -> dict[str, Any]:
    mask = take_file({"media": given.pop("mask")}, "mask") if "mask" in given else None
    return {"mask": mask, "region": take_text(given, "region")}


def _described(source: Asset | Path, given: dict[str, Any]) -> Response:
    names, part = take_text(given, "descriptors") or "all", _part(given)
    refuse_others(given)
    with analysing():
        return described(cain.extract(path_of(source), names, **part))


@routes.post("/descriptors")
@needs("read")
@routes.input(schemas.DescriptorForm, "form_and_files", validation=False)
@schemas.answers(routes, {200: _DESCRIBED})
def describe_picture(**_: Any) -> Response:
    """Describe a picture, or a region of it."""
    given = fields()
    return _described(take_source(given), given)


@routes.get("/assets/<identity>/descriptors")
@needs("read")
@routes.input(schemas.DescriptorQuery, "query", validation=False)
@schemas.answers(routes, {200: _DESCRIBED})
def describe_stored_picture(identity: str, **_: Any) -> Response:
    """Describe a stored picture, or a region of it."""
    return _described(assets.find(identity), fields())


@routes.post("/search")
@needs("read")
@routes.input(schemas.SearchForm, "form_and_files", validation=False)
@schemas.answers(routes, {200: schemas.json("The nearest pictures.", schemas.Matches)})
def search_pictures(**_: Any) -> Response:
    """Find the assets and indexed files that look like a picture, a region or some colours, or show a concept."""
    given = fields()
    if concept := take_text(given, "concept"):
        from cain._semantics.collection import search_concept
        from cain._semantics.domains import domain_to_use

        domain, most = (
            domain_to_use(take_text(given, "domain"), take_vision(given)),
            take_parsed(given, "k", parse_count, 10),
        )
        refuse_others(given)
        with analysing():
            return jsonify(search_concept(concept, domain, most))
    colour = take_text(given, "colour")
    source = path_of(take_source(given)) if not colour or given.keys() & {"media", "asset", "url"} else None
    options = _part(given)
    options |= {"descriptors": take_text(given, "descriptors"), "k": take_parsed(given, "k", parse_count, 10)}
    options |= {name: take_parsed(given, name, parse_switch, name == "rerank") for name in ("duplicates", "rerank")}
    options["vision"] = take_vision(given)
    refuse_others(given)
    with analysing():
        from cain._search.searching import model_notes

        found = cain.search(source, colour=colour, **options)
    return jsonify(results=[match.to_dict() for match in found], **model_notes(found))
