"""Labels of media, and queries on those of assets."""

from pathlib import Path
from typing import Any

from apiflask import APIBlueprint
from cain.web import _schemas as schemas
from cain.web._access import needs
from cain.web._forms import fields, refuse_others, take_document, take_source, take_text, take_vision
from cain.web._sending import TURTLE, described, wants_turtle
from flask import Response, jsonify, request

from cain._documents.text import decode
from cain._errors import BadInput
from cain._service.lanes import analysing
from cain._service.stored import source_of
from cain._settings import settings
from cain._store import assets
from cain._store.assets import Asset

routes = APIBlueprint("labels", __name__, url_prefix="/v1")
_LABELS = {
    200: schemas.json_or("The labels, as MPEG-7 or RDF if Accept prefers.", schemas.Labels, "application/xml", TURTLE)
}
_RESULTS = "application/sparql-results+json"
_ANSWER = {200: {"description": "SPARQL's JSON results, or a graph.", "content": {_RESULTS: {}, TURTLE: {}}}}


def _labels(source: Asset | Path, given: dict[str, Any]) -> Response:
    from cain._semantics.collection import iri_of, labels_of
    from cain._semantics.domains import domain_to_use
    from cain._semantics.labelling import label_source

    domain, read = domain_to_use(take_text(given, "domain"), take_vision(given)), source_of(source)
    refuse_others(given)
    with analysing("timed" if read.media.kind == "video" else "pictures"):
        found = labels_of(source, domain) if isinstance(source, Asset) else label_source(read, domain)
    if not wants_turtle():
        return described(found)
    iri = iri_of(source.id if isinstance(source, Asset) else assets.digest_of(source))
    return Response(found.to_turtle(iri), 200, {"Vary": "Accept"}, TURTLE)


@routes.get("/assets/<identity>/labels")
@needs("read")
@routes.input(schemas.LabelQuery, "query", validation=False)
@schemas.answers(routes, _LABELS)
def label_asset(identity: str, **_: Any) -> Response:
    """Label a stored picture or video. The labels are kept with it."""
    return _labels(assets.find(identity), fields())


@routes.post("/labels")
@needs("read")
@routes.input(schemas.LabelForm, "form_and_files", validation=False)
@schemas.answers(routes, _LABELS)
def label_media(**_: Any) -> Response:
    """Label a picture or video."""
    given = fields()
    return _labels(take_source(given), given)


def _answer(given: dict[str, Any]) -> Response:
    from cain._semantics.domains import domain_to_use
    from cain._semantics.sparql import run_query

    query, domain = take_document(given, "query"), domain_to_use(take_text(given, "domain"), take_vision(given))
    refuse_others(given)
    if not query:
        raise BadInput("send the SPARQL text as query")
    with analysing("timed"):
        answer = run_query(decode(query, "query"), domain)
    response = Response(answer) if isinstance(answer, str) else jsonify(answer)
    response.mimetype = TURTLE if isinstance(answer, str) else _RESULTS
    return response


@routes.get("/sparql")
@needs("read")
@routes.input(schemas.SparqlQuery, "query", validation=False)
@schemas.answers(routes, _ANSWER)
def query_labels(**_: Any) -> Response:
    """Query the labels of the assets."""
    return _answer(fields())


@routes.post("/sparql")
@needs("read")
@routes.input(schemas.SparqlQuery, "form", validation=False)
@schemas.answers(routes, _ANSWER)
def post_query(**_: Any) -> Response:
    """Query the labels of the assets, with a form or with the query as the body."""
    if request.mimetype != "application/sparql-query":
        return _answer(fields())
    body = request.stream.read(settings().max_document_bytes + 1)
    return _answer(request.args.to_dict() | {"query": decode(body, "query")})
