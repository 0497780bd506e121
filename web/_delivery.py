"""Delivery to <img>, <video> and <audio>: the request's headers are the context."""

from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from apiflask import APIBlueprint
from cain.web import _schemas as schemas
from cain.web._access import check_metadata_rights, needs
from cain.web._forms import fields, take_file, take_order
from cain.web._problems import problem
from cain.web._sending import cache_control, send
from cain.web._status import count_result
from cain.web._streaming import master_of
from flask import Response, g, request

from cain._documents import headers
from cain._engine.requests import request_from_headers
from cain._errors import BadInput, NothingFits
from cain._model.media import PICTURES
from cain._probe import probe
from cain._service.producing import produce
from cain._store import assets, tokens
from cain._store.assets import Asset

routes = APIBlueprint("delivery", __name__, url_prefix="/media")
_ANSWERS: dict[int | str, Any] = {
    200: schemas.MEDIA,
    206: schemas.MEDIA,
    304: "Not modified.",
    307: "With the bandwidth pinned.",
}


@routes.get("/<identity>")
@needs("read", signable=True, embeddable=True)
@routes.input(schemas.DeliveryQuery, "query", validation=False)
@schemas.answers(routes, _ANSWERS)
def deliver_asset(identity: str, **_: Any) -> Response:
    """Deliver an asset as the browser's headers and these options ask."""
    if request.args.get("format", "").lower() in ("hls", "m3u8"):
        return master_of(identity)
    return _deliver(assets.find(identity), fields())


@routes.get("")
@needs("read", signable=True)
@routes.input(schemas.FetchQuery, "query", validation=False)
@schemas.answers(routes, _ANSWERS)
def deliver_url(**_: Any) -> Response:
    """Deliver a source from a listed host."""
    if "url" not in (given := fields()):
        raise BadInput("give a url, or an asset as /media/ID")
    return _deliver(take_file(given), given)


def _deliver(source: Asset | Path, given: dict[str, Any]) -> Response:
    if "expires" in g:
        del given["expires"], given["signature"]
    order = take_order(given)
    kind = (source.media if isinstance(source, Asset) else probe(source)).kind
    sent = {name: request.headers.get(name, "") for name in headers.HEADERS}
    wanted = order.request() if order.has_context else request_from_headers(sent, order.options, kind)
    check_metadata_rights(wanted.wishes.keep_metadata)
    hinted = any(name in request.headers for name in ("Downlink", "ECT")) and not order.has_context
    if hinted and kind not in PICTURES and request.range and not wanted.wishes.bandwidth:
        return _pinned(wanted.context.bandwidth.value if wanted.context.bandwidth else 10**12)
    asked = request.query_string, *sent.values()
    try:
        product = produce(
            source, wanted, asked=asked if len(request.query_string) + sum(map(len, sent.values())) < 1000 else None
        )
    except NothingFits as error:
        if headers.ORIGIN not in str(error):
            raise
        return problem(406, "Not acceptable", str(error))
    response = send(product.file, product.mime, product.name, product.digest)
    response.headers["Cache-Control"] = cache_control()
    if not order.has_context:
        response.headers["Vary"], response.headers["Accept-CH"] = ", ".join(headers.HEADERS), ", ".join(headers.HINTS)
    return count_result(response, product.cached)


def _pinned(bandwidth: int) -> Response:
    """A player asks for one file in many ranges, and the link's estimate changes between them."""
    query = {name: value for name, value in request.args.items() if name not in ("expires", "signature")}
    query["bandwidth"] = str(bandwidth)
    url = tokens.signed(request.path, query, g.expires) if "expires" in g else f"{request.path}?{urlencode(query)}"
    return Response(status=307, headers={"Location": request.script_root + url, "Cache-Control": "no-store"})
