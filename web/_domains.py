"""Domains: read, check, register, learn and teach."""

import hashlib
from typing import TYPE_CHECKING, Any

from apiflask import APIBlueprint
from cain.web import _schemas as schemas
from cain.web._access import needs
from cain.web._forms import (
    fields,
    refuse_others,
    take_document,
    take_file,
    take_parsed,
    take_source,
    take_text,
    take_vision,
)
from cain.web._sending import TURTLE, wants_turtle
from flask import Response, jsonify

from cain._errors import BadInput, NotFound
from cain._quantities import parse_time
from cain._service.lanes import analysing
from cain._service.stored import source_of
from cain._store import domains as kept
from cain._store import store

if TYPE_CHECKING:
    from cain._semantics.domains import Domain

routes = APIBlueprint("domains", __name__, url_prefix="/v1/domains")
_STORED = {200: schemas.json("Replaced.", schemas.Domain), 201: schemas.json("Registered.", schemas.Domain)}


def _sent(given: dict[str, Any], field: str = "domain") -> "Domain":
    from cain._semantics.domains import parsed

    if not (data := take_document(given, field)):
        raise BadInput(f"send Turtle or RDF/XML as {field}")
    return parsed(data, field)


def _registered(domain: "Domain", **more: Any) -> tuple[Response, int]:
    from cain._semantics.domains import register, summary

    return jsonify(summary(domain) | more), 201 if register(domain) else 200


@routes.get("")
@needs("read")
@schemas.answers(routes, {200: schemas.json("The domains.", schemas.Domain(many=True))})
def list_domains() -> Response:
    """List the built-in and the registered domains."""
    from cain._semantics.domains import domain_named, names, summary

    return jsonify([summary(domain_named(name)) for name in names()])


@routes.get("/<name>")
@needs("read")
@schemas.answers(
    routes, {200: schemas.json_or("The domain, as Turtle if Accept prefers that.", schemas.Domain, TURTLE)}
)
def show_domain(name: str) -> Response:
    """Read a domain."""
    from cain._semantics.domains import check_name, domain_named, names, summary

    if check_name(name) not in names():
        raise NotFound("domain", name)
    domain = domain_named(name)
    response = Response(domain.to_turtle(), mimetype=TURTLE) if wants_turtle() else jsonify(summary(domain))
    response.vary.add("Accept")
    return response


@routes.post("")
@needs("write")
@routes.input(schemas.DomainForm, "form_and_files", validation=False)
@schemas.answers(routes, _STORED)
def add_domain(**_: Any) -> tuple[Response, int]:
    """Register a domain under its own name, or with `check` only say what is wrong with it."""
    from cain._quantities import parse_switch
    from cain._semantics.domains import summary

    given = fields()
    only_check = take_parsed(given, "check", parse_switch, False)
    with analysing():
        domain = _sent(given)
    refuse_others(given)
    return (jsonify(summary(domain)), 200) if only_check else _registered(domain)


@routes.post("/<name>/learning")
@needs("write")
@routes.input(schemas.LearningForm, "form_and_files", validation=False)
@schemas.answers(routes, _STORED)
def learn_domain(name: str, **_: Any) -> tuple[Response, int]:
    """Learn a domain from labelled pictures. The answer may take minutes."""
    from cain._semantics.archives import unpack
    from cain._semantics.domains import check_name, renamed
    from cain._semantics.learning import learn_from

    given, name = fields(), check_name(name)
    archive = take_file({"media": given.pop("archive", None)}, "archive")
    base = renamed(_sent(given, "base"), name) if "base" in given else name
    vision = take_vision(given)
    refuse_others(given)
    with analysing("timed"):
        domain, _unseen, accuracy = learn_from(*unpack(archive), base, vision, lambda _: None)
    return _registered(domain, accuracy=accuracy)


@routes.post("/<name>/examples")
@needs("write")
@routes.input(schemas.ExampleForm, "form_and_files", validation=False)
@schemas.answers(routes, _STORED)
def teach_domain(name: str, **_: Any) -> tuple[Response, int]:
    """Add an example of a concept to a domain, which is made if it is missing."""
    from cain._search.describing import parse_region
    from cain._semantics.domains import check_name, domain_named, domain_to_use, names, renamed
    from cain._semantics.learning import teach_from

    given, name = fields(), check_name(name)
    mask = take_file({"media": given.pop("mask")}, "mask") if "mask" in given else None
    source, region = source_of(take_source(given)), parse_region(mask, take_text(given, "region"))
    concept, parent, base = (take_text(given, field) for field in ("concept", "parent", "base"))
    time = take_parsed(given, "time", parse_time, 0) if "time" in given else None
    vision = take_vision(given)
    refuse_others(given)
    with analysing(), store().lock(hashlib.sha256(f"domain {name}".encode()).hexdigest()):
        if base and name in names():
            raise BadInput(f"the domain {name} exists, so it takes no base")
        start = domain_named(name) if name in names() else renamed(domain_to_use(base, vision), name) if base else name
        return _registered(teach_from(start, concept or "", source, region, parent, time, vision))


@routes.delete("/<name>")
@needs("write")
@schemas.answers(routes, {204: "Removed."})
def remove_domain(name: str) -> Response:
    """Forget a registered domain, and the labels that it gave."""
    from cain._semantics.domains import check_name

    kept.remove(check_name(name))
    return Response(status=204)
