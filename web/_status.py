"""Whether the service is up."""

from apiflask import APIBlueprint
from flask import Response, jsonify

routes = APIBlueprint("status", __name__)


@routes.get("/healthz")
def health() -> Response:
    return jsonify(status="ok")
