"""Every error as an RFC 9457 problem document."""

import json
import logging
from typing import Any

from flask import Flask, Response
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from cain._errors import CainError, DiskFull, TooLarge, Unavailable, is_disk_full
from cain._settings import settings

MIME = "application/problem+json"


def problem(status: int, title: str, detail: str) -> Response:
    return _response({"type": "about:blank", "title": title, "status": status, "detail": detail})


def _response(document: dict[str, Any]) -> Response:
    return Response(json.dumps(document), document["status"], {"Cache-Control": "no-store"}, content_type=MIME)


def _render(error: Exception) -> Response:
    if is_disk_full(error):
        error = DiskFull("the server's disk is full")
    if isinstance(error, RequestEntityTooLarge):
        what = "the request has too many bytes or parts, or a text field is longer than a document may be"
        error = TooLarge(what, settings().max_upload_bytes, "max_upload_bytes")
    if isinstance(error, CainError):
        if error._status >= 500:
            logging.getLogger("cain").warning(str(error))
        response = _response(error._problem)
        response.headers.update({"Retry-After": "5"} if isinstance(error, Unavailable) else {})
        return response
    if isinstance(error, HTTPException):
        response = problem(error.code or 500, error.name, error.description or error.name)
        response.headers.extend((key, value) for key, value in error.get_headers() if key != "Content-Type")
        return response
    logging.getLogger("cain").error("a request failed", exc_info=error)
    return problem(500, "Internal error", "the server failed; its log has the cause under this request's id")


def install(app: Flask) -> None:
    app.register_error_handler(Exception, _render)
    app.register_error_handler(HTTPException, _render)
