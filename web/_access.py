"""Who may do what: tokens, signed URLs, and pages from other origins."""

import hmac
import ipaddress
import time
from collections.abc import Callable
from typing import Any, TypeVar
from urllib.parse import urlsplit

from cain.web._problems import problem
from flask import Flask, Response, current_app, g, request

from cain._errors import Forbidden
from cain._settings import settings
from cain._store import tokens

View = TypeVar("View", bound=Callable[..., Any])
OPEN = "CAIN_OPEN"  # set where the operator asked outright to serve anyone
_EXPOSED = "Content-Disposition, Content-Range, ETag, Link, Location, Retry-After, X-Request-ID"


def needs(
    rights: str, *, signable: bool = False, embeddable: bool = False, shared: bool = False
) -> Callable[[View], View]:
    """`embeddable`: any page may show it in an element, though not read it. `shared`: the IIIF origins may read it."""

    def mark(view: View) -> View:
        view.__dict__["access"] = rights, signable, embeddable or shared
        view.__dict__["shared"] = shared
        return view

    return mark


def check_metadata_rights(keeps_metadata: bool) -> None:
    """A location is for those who may download the original, or who hold a link that such a one signed."""
    if keeps_metadata and g.get("rights") == "read":
        raise Forbidden("keep_metadata needs write rights")


def is_loopback(host: str | None) -> bool:
    try:
        address = ipaddress.ip_address(host or "")
    except ValueError:
        return host == "localhost" or (host or "").endswith(".localhost")
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback


def _origins() -> tuple[str, ...]:
    shared = getattr(current_app.view_functions.get(request.endpoint or ""), "shared", False)
    return settings().cors_origins + settings().iiif_origins * shared


def _listed(origin: str | None) -> bool:
    return bool(origin and {"*", origin.lower()} & {*_origins()})


def _unauthorised(detail: str) -> Response:
    response = problem(401, "Unauthorized", detail)
    response.headers["WWW-Authenticate"] = 'Bearer realm="cain"'
    return response


def _check() -> Response | None:
    if not request.endpoint or request.method == "OPTIONS":
        return None
    view = current_app.view_functions[request.endpoint]
    # A route that says nothing is closed, not open.
    default = "none" if request.endpoint == "openapi.spec" else "admin"
    wanted, signable, embeddable = getattr(view, "access", (default, False, False))
    if wanted == "none":
        return None
    if signable and "signature" in request.args:
        _check_signature()
        return None
    scheme, _, token = request.headers.get("Authorization", "").strip().partition(" ")
    guarded = tokens.exist()
    if scheme.lower() == "bearer" and guarded:
        if not (rights := tokens.rights_of(token.strip())):
            return _unauthorised("the token is not known")
        if tokens.RIGHTS.index(rights) < tokens.RIGHTS.index(wanted):
            raise Forbidden(f"this needs {wanted} rights, and the token has {rights}")
        g.private, g.rights = True, rights
        return None
    g.rights = settings().anonymous if guarded else "write"
    if tokens.RIGHTS.index(g.rights) < tokens.RIGHTS.index(wanted):
        making = "" if guarded else f"; `cain tokens add NAME --rights {wanted}` makes one"
        return _unauthorised(f"this needs a token with {wanted} rights, sent as Authorization: Bearer{making}")
    if not guarded and not current_app.config.get(OPEN):
        _check_local()
    if not (guarded and wanted == "read"):  # what the operator made public, any page may ask for
        _check_origin(embeddable)
    return None


def _check_local() -> None:
    """A page can make its own name resolve to this machine, but cannot change the Host that it sends."""
    try:
        host = urlsplit(f"//{request.headers.get('Host', 'localhost')}").hostname
    except ValueError:
        host = None
    if not (is_loopback(host) and is_loopback(request.remote_addr)):
        raise Forbidden("without a token the service answers only this machine, under the name localhost")


def _check_origin(embeddable: bool) -> None:
    origin = request.headers.get("Origin")
    if origin:
        foreign = origin.partition("://")[2].lower() != request.host.lower() and not _listed(origin)
    else:
        foreign = request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site") and not embeddable
    if foreign:
        raise Forbidden("a page from another origin may not use this service; CAIN_CORS_ORIGINS lists those that may")


def _check_signature() -> None:
    expected = tokens.signature(request.path, request.args.items(multi=True))
    expires = request.args.get("expires", 0, type=int)
    if not hmac.compare_digest(expected.encode(), request.args["signature"].encode(errors="replace")):
        raise Forbidden("the signature does not match the URL")
    if expires < time.time():
        raise Forbidden("the signed URL has expired")
    g.expires = expires


def _add_headers(response: Response) -> Response:
    headers = response.headers
    headers["X-Content-Type-Options"] = "nosniff"
    headers.setdefault("Content-Security-Policy", "default-src 'none'; img-src 'self'; media-src 'self'")
    if not (origins := _origins()):
        return response
    response.vary.update(() if "*" in origins else ("Origin",))
    if "*" in origins or _listed(request.headers.get("Origin")):
        headers["Access-Control-Allow-Origin"] = "*" if "*" in origins else request.headers["Origin"]
        headers["Access-Control-Expose-Headers"] = _EXPOSED
        if request.method == "OPTIONS":
            headers["Access-Control-Allow-Methods"] = headers.get("Allow", "")
            headers["Access-Control-Allow-Headers"] = (
                "Authorization, Content-Type, If-None-Match, If-Range, Prefer, Range"
            )
            headers["Access-Control-Max-Age"] = "3600"
    return response


def install(app: Flask) -> None:
    app.before_request(_check)
    app.after_request(_add_headers)
