"""The registry of tools."""

from typing import Any

from apiflask import APIBlueprint
from cain.web import _schemas as schemas
from cain.web._access import needs
from cain.web._forms import fields, refuse_others, take_document, take_text
from flask import Response, jsonify

from cain._errors import BadInput
from cain._registry import registry, summary
from cain._registry.registered import register, remote_tool, unregister

routes = APIBlueprint("cats", __name__, url_prefix="/v1/cats")


@routes.get("")
@needs("read")
@schemas.answers(routes, {200: schemas.json("The tools.", schemas.Tool(many=True))})
def list_cats() -> Response:
    """List the tools and what they can do."""
    return jsonify([summary(tool) for tool in registry().tools.values()])


@routes.post("")
@needs("admin")
@routes.input(schemas.ToolForm, "form_and_files", validation=False)
@schemas.answers(routes, {200: schemas.json("Replaced.", schemas.Tool), 201: schemas.json("Registered.", schemas.Tool)})
def add_cat(**_: Any) -> tuple[Response, int]:
    """Register a remote tool."""
    given = fields()
    capabilities, url = take_document(given, "capabilities"), take_text(given, "url")
    refuse_others(given)
    if not (capabilities and url):
        raise BadInput("send the tool's capability file as capabilities, and its address as url")
    tool = remote_tool(capabilities, url.strip())
    return jsonify(summary(tool)), 201 if register(tool, capabilities) else 200


@routes.delete("/<name>")
@needs("admin")
@schemas.answers(routes, {204: "Removed."})
def remove_cat(name: str) -> Response:
    """Forget a registered tool."""
    unregister(name)
    return Response(status=204)
