"""Every error as an RFC 9457 problem document."""

import json
import logging

from flask import Flask, Response
from werkzeug.exceptions import HTTPException

from cain._errors import CainError, DiskFull, is_disk_full

MIME = "application/problem+json"


def problem(status: int, title: str, detail: str) -> Response:
    document = {"type": "about:blank", "title": title, "status": status, "detail": detail}
    return Response(json.dumps(document), status, content_type=MIME)


def _render(error: Exception) -> Response:
    if is_disk_full(error):
        error = DiskFull("the server's disk is full")
    if isinstance(error, CainError):
        return problem(error._status, error._title, str(error))
    if isinstance(error, HTTPException):
        response = problem(error.code or 500, error.name, error.description or error.name)
        response.headers.extend((key, value) for key, value in error.get_headers() if key != "Content-Type")
        return response
    logging.getLogger("cain").error("a request failed", exc_info=error)
    return problem(500, "Internal error", "the server failed; its log has the cause")


def install(app: Flask) -> None:
    app.register_error_handler(Exception, _render)
    app.register_error_handler(HTTPException, _render)
