"""Adapt, plan, and read a report."""

import json
import re
import secrets
import tempfile
from pathlib import Path

from apiflask import APIBlueprint
from cain.web._forms import fields, take_request, take_upload
from flask import Response, abort, jsonify, send_file

from cain._engine.delivering import adapt_file
from cain._engine.sources import decide_on, read_sources
from cain._registry import registry
from cain._settings import settings

routes = APIBlueprint("adapting", __name__, url_prefix="/v1")


@routes.post("/adapt")
def adapt() -> Response:
    given = fields()
    with tempfile.TemporaryDirectory(prefix="cain-") as name:
        source = take_upload(given, Path(name))
        report = adapt_file(source, f"{name}/result/", take_request(given), lambda _: None)
        path = report.output.path
        assert path
        response = send_file(path.open("rb"), report.output.mime, download_name=path.name)
    document, identity = report.to_dict(), secrets.token_hex(16)
    document["output"]["path"] = None
    (settings().home / "reports").mkdir(parents=True, exist_ok=True)
    (settings().home / "reports" / f"{identity}.json").write_text(json.dumps(document))
    (settings().home / "reports" / f"{identity}.xml").write_text(report.description.to_mpeg7(), "utf-8")
    response.headers["Link"] = f'</v1/reports/{identity}>; rel="describedby"'
    return response


@routes.post("/plan")
def plan() -> Response:
    given = fields()
    with tempfile.TemporaryDirectory(prefix="cain-") as name:
        source = take_upload(given, Path(name))
        return jsonify(decide_on(source, read_sources(source), take_request(given), registry())[1].report.to_dict())


def _stored(identity: str, extension: str) -> Path:
    path = settings().home / "reports" / f"{identity}.{extension}"
    if not re.fullmatch("[0-9a-f]{32}", identity) or not path.exists():
        abort(404, "there is no such report")
    return path


@routes.get("/reports/<identity>")
def report(identity: str) -> Response:
    return send_file(_stored(identity, "json"), "application/json")


@routes.get("/reports/<identity>/description")
def description(identity: str) -> Response:
    return send_file(_stored(identity, "xml"), "application/xml")
