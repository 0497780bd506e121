"""The registered tools."""

from apiflask import APIBlueprint
from flask import Response, jsonify

from cain._registry import registry, summary

routes = APIBlueprint("cats", __name__, url_prefix="/v1/cats")


@routes.get("")
def list_cats() -> Response:
    return jsonify([summary(tool) for tool in registry().tools.values()])
