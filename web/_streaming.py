"""A stored video over time: HLS made on demand, sprites for a player's bar, and shots."""

import hashlib
from collections.abc import Callable
from typing import Any
from urllib.parse import urlencode

from apiflask import APIBlueprint
from cain.web import _schemas as schemas
from cain.web._access import needs
from cain.web._forms import fields, refuse_others, take_order
from cain.web._sending import cache_control, described, send
from cain.web._status import count_result
from flask import Response, g, request

import cain
from cain._decision import Request
from cain._documents.webvtt import sprite_cues
from cain._engine.adapting import plan_for
from cain._errors import NotFound
from cain._registry import registry
from cain._service.lanes import analysing
from cain._service.stored import source_of
from cain._store import assets, results, store, tokens
from cain._store.assets import Asset

routes = APIBlueprint("streaming", __name__)
_PLAYLIST = "application/vnd.apple.mpegurl"


def _asked(identity: str, **more: str) -> tuple[Asset, Request]:
    given = {
        name: value
        for name, value in fields().items()
        if name not in ("format", *("expires", "signature") * ("expires" in g))
    }
    return assets.find(identity), take_order(given | more).request()


def _link(path: str, **more: str) -> str:
    """With this request's options, and signed if it was."""
    query = {k: value for k, value in request.args.items() if k not in ("expires", "signature", "format")} | more
    url = tokens.signed(path, query, g.expires) if "expires" in g else path + f"?{urlencode(query)}" * bool(query)
    return request.script_root + url


def _text(body: str, mime: str) -> Response:
    return Response(body, 200, {"Cache-Control": cache_control()}, mime)


def _route(path: str, mime: str) -> Callable[[Callable[..., Response]], Any]:
    def decorate(view: Any) -> Any:
        view = schemas.answers(routes, {200: {"description": view.__doc__, "content": {mime: {}}}})(view)
        view = routes.input(schemas.DeliveryQuery, "query", validation=False)(view)
        return routes.get(f"/media/<identity>/{path}")(needs("read", signable=True, embeddable=True)(view))

    return decorate


def master_of(identity: str) -> Response:
    from cain._temporal import hls

    asset, wanted = _asked(identity)
    rungs = hls.ladder(asset.media, wanted, registry())
    return _text(hls.master_playlist(rungs, lambda n: _link(f"/media/{identity}/hls/{n}.m3u8")), _PLAYLIST)


def _rung(identity: str, height: int) -> tuple[Asset, Any]:
    from cain._temporal import hls

    asset, wanted = _asked(identity)
    if height >= len(rungs := hls.ladder(asset.media, wanted, registry())):
        raise NotFound("rendition", str(height))
    return asset, rungs[height]


@_route("hls/<int:rendition>.m3u8", _PLAYLIST)
def list_segments(identity: str, rendition: int, **_: Any) -> Response:
    """List one rendition's segments."""
    from cain._temporal import hls

    media = _rung(identity, rendition)[0].media
    return _text(hls.media_playlist(media, lambda n: _link(f"/media/{identity}/hls/{rendition}/{n}.ts")), _PLAYLIST)


@_route("hls/<int:rendition>/<int:number>.ts", "video/mp2t")
def deliver_segment(identity: str, rendition: int, number: int, **_: Any) -> Response:
    """Deliver a segment, which is made when it is first asked for."""
    from cain._temporal import hls

    asset, rung = _rung(identity, rendition)
    if number >= len(hls.boundaries(asset.media)) - 1:
        raise NotFound("segment", str(number))
    key, workspace = (
        hashlib.sha256(repr((cain.__version__, asset.id, rung.step, number)).encode()).hexdigest(),
        store().workspace,
    )
    cached = bool(result := results.find(key))
    if not result:
        with analysing("timed"), workspace.lock(key), workspace.folder() as folder:
            if not (result := results.find(key)):
                made = hls.write_segment(asset.path, asset.media, rung, number, registry(), folder, lambda _: None)
                result = results.add(key, asset.id, made, {}, None)
    response = send(result.file, "video/mp2t", f"{number}.ts", result.digest)
    response.headers["Cache-Control"] = cache_control()
    return count_result(response, cached)


@_route("sprites.vtt", "text/vtt")
def list_sprites(identity: str, **_: Any) -> Response:
    """List, as WebVTT, where each moment lies in the sheet of sprites."""
    asset, wanted = _asked(identity, **{"as": "sprites", "format": "jpeg"})
    report = plan_for(source_of(asset), wanted, registry()).report
    return _text(sprite_cues(report, _link(f"/media/{identity}", **{"as": "sprites", "format": "jpeg"})), "text/vtt")


@routes.get("/v1/assets/<identity>/shots")
@needs("read")
@schemas.answers(routes, {200: schemas.json_or_xml("The shots", schemas.Shots)})
def find_shots(identity: str) -> Response:
    """Find a stored video's shots. They are kept with it."""
    refuse_others(fields())
    with analysing("timed"):
        return described(source_of(assets.find(identity)).shots())
