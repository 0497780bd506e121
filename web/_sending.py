"""Send a file, with validators, ranges and HEAD."""

import os
import time
from typing import IO, Any, Protocol
from urllib.parse import quote

from flask import Response, g, jsonify, request
from werkzeug.wsgi import wrap_file

from cain._settings import settings

_SMALL = 2**18  # bytes, up to which one write is cheaper than sendfile
TURTLE = "text/turtle"


class Document(Protocol):
    def to_dict(self) -> dict[str, Any]: ...
    def to_mpeg7(self) -> str: ...


def described(document: Document) -> Response:
    as_xml = request.accept_mimetypes.best_match(("application/json", "application/xml")) == "application/xml"
    response = Response(document.to_mpeg7(), mimetype="application/xml") if as_xml else jsonify(document.to_dict())
    response.vary.add("Accept")
    return response


def wants_turtle() -> bool:
    return request.accept_mimetypes.best_match(("application/json", "application/xml", TURTLE)) == TURTLE


def cache_control() -> str:
    life = min(settings().cache_seconds, g.get("expires", float("inf")) - time.time())
    return f"{'private' if 'private' in g else 'public'}, max-age={max(0, int(life))}"


def send(file: IO[bytes], mime: str, name: str, digest: str) -> Response:
    size = os.fstat(file.fileno()).st_size
    plain = "".join(c if c.isascii() and (c.isalnum() or c in "._- ") else "_" for c in name)
    exact = f"; filename*=UTF-8''{quote(name, safe='')}" * (plain != name)
    headers = {"Content-Length": str(size), "Content-Disposition": f'inline; filename="{plain}"{exact}'}
    if size <= _SMALL:
        with file:
            response = Response(file.read(), 200, headers, mime)
    else:
        response = Response(wrap_file(request.environ, file, 2**16), 200, headers, mime, direct_passthrough=True)
    if not digest or request.method == "POST":
        return response
    response.set_etag(digest)
    response.accept_ranges = "bytes"
    # A match wins over a range, and a server may answer several ranges with the whole.
    ranged = request.range and len(request.range.ranges) == 1 and not request.if_none_match.contains_weak(digest)
    try:
        response.make_conditional(request.environ, accept_ranges=bool(ranged), complete_length=size)
    except BaseException:
        file.close()
        raise
    if response.status_code in (304, 412):
        file.close()
        response.response, response.direct_passthrough = [], False
        response.content_length = 0
    return response
