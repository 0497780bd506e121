"""Adapt, plan, and read a report."""

from pathlib import Path
from typing import Any

from apiflask import APIBlueprint
from cain.web import _schemas as schemas
from cain.web._access import needs
from cain.web._forms import fields, take_order, take_source
from cain.web._jobs import shown
from cain.web._sending import send
from cain.web._status import count_result
from flask import Response, jsonify, request, url_for

from cain._documents.text import read_document, syntax_of
from cain._engine.adapting import plan_for
from cain._engine.inputs import read_description
from cain._engine.source import Source
from cain._probe import head_of
from cain._registry import registry
from cain._service.producing import produce
from cain._service.queue import submit
from cain._service.stored import source_of
from cain._store import jobs, reports
from cain._store.assets import Asset

routes = APIBlueprint("adapting", __name__, url_prefix="/v1")


@routes.post("/adapt")
@needs("write")
@routes.input(schemas.AdaptForm, "form_and_files", validation=False)
@routes.input(schemas.Preference, "headers", validation=False)
@schemas.answers(routes, {200: schemas.MEDIA, 202: schemas.json("The job was accepted.", schemas.Job)})
def adapt(**_: Any) -> Response:
    """Adapt a source now, or as a job."""
    given = fields()
    source, order = take_source(given), take_order(given)
    if "respond-async" in request.headers.get("Prefer", "").lower():
        response = jsonify(shown(jobs.find(identity := submit(source, order))))
        response.status_code, response.location = 202, url_for("jobs.show_job", identity=identity)
        response.headers["Preference-Applied"] = "respond-async"
        return response
    asset = source.id if isinstance(source, Asset) else None
    product = produce(source, order.request(), cache=bool(asset))
    response = send(product.file, product.mime, product.name, product.digest)
    link = url_for(".show_report", identity=reports.add(asset, *product.report()))
    response.headers["Link"] = f'<{link}>; rel="describedby"'
    return count_result(response, product.cached)


@routes.post("/plan")
@needs("read")
@routes.input(schemas.AdaptForm, "form_and_files", validation=False)
@schemas.answers(routes, {200: schemas.json("The plan.", schemas.Report)})
def plan(**_: Any) -> Response:
    """Say what adapting would do. The source may be a description."""
    given = fields()
    source, wanted = take_source(given), take_order(given).request()
    if isinstance(source, Path) and syntax_of(head_of(source)):
        known = Source(read_description(read_document(source), source.name), None)
    else:
        known = source_of(source, wanted.wishes.page)
    return jsonify(plan_for(known, wanted, registry()).report.to_dict())


@routes.get("/reports/<identity>")
@needs("read")
@schemas.answers(routes, {200: schemas.json("The report.", schemas.Report)})
def show_report(identity: str) -> Response:
    """Read the report of a result."""
    return Response(reports.find(identity)[0], mimetype="application/json")


@routes.get("/reports/<identity>/description")
@needs("read")
@schemas.answers(routes, {200: schemas.MPEG7})
def describe_result(identity: str) -> Response:
    """Read a result's MPEG-7 description."""
    return Response(reports.find(identity)[1], mimetype="application/xml")
