"""The IIIF Image API 3.0, level 2, over stored pictures."""

from apiflask import APIBlueprint
from cain.web import _schemas as schemas
from cain.web._access import needs
from cain.web._sending import cache_control, send
from cain.web._status import count_result
from flask import Response, jsonify, redirect, request, url_for
from werkzeug.wrappers import Response as Answer

from cain._decision import Request
from cain._documents import iiif
from cain._errors import NotFound
from cain._model.context import Context
from cain._model.cuts import Cuts
from cain._model.media import PICTURES
from cain._model.wishes import Wishes
from cain._service.producing import produce
from cain._service.stored import source_of
from cain._settings import settings
from cain._store import assets
from cain._store.assets import Asset

routes = APIBlueprint("iiif", __name__, url_prefix="/iiif/3")
_LINKED_DATA = f'application/ld+json;profile="{iiif.CONTEXT}"'
_SIDE = 16383  # what every format that is offered can hold


def _picture(identity: str) -> tuple[Asset, tuple[int, int], iiif.Bounds]:
    asset = assets.find(identity)
    if asset.media.kind not in PICTURES or not ((v := asset.media.visual) and v.width and v.height):
        raise NotFound("picture", identity)
    return asset, (v.width, v.height), iiif.Bounds(_SIDE, min(settings().iiif_pixels, settings().max_pixels))


def _base(asset: Asset) -> str:
    path = url_for(".find_information", identity=asset.id)
    public = settings().public_url
    return public + path.removeprefix(request.script_root) if public else request.host_url.rstrip("/") + path


@routes.get("/<identity>", strict_slashes=False)
@needs("read", shared=True)
@schemas.answers(routes, {303: "To `info.json`."})
def find_information(identity: str) -> Answer:
    """Go to a picture's IIIF information."""
    return redirect(f"{_base(_picture(identity)[0])}/info.json", 303)


@routes.get("/<identity>/info.json")
@needs("read", shared=True)
@schemas.answers(routes, {200: {"description": "IIIF image information.", "content": {"*/*": {}}}})
def give_information(identity: str) -> Response:
    """Read a picture's sizes, tiles and features."""
    asset, size, bounds = _picture(identity)
    cuts = source_of(asset).cuts()
    response = jsonify(iiif.information(_base(asset), size, bounds, cuts if isinstance(cuts, Cuts) else None))
    if "application/ld+json" in request.headers.get("Accept", ""):
        response.content_type = _LINKED_DATA
    response.headers.update(
        {"Vary": "Accept", "Link": f'<{iiif.PROFILE}>;rel="profile"', "Cache-Control": cache_control()}
    )
    return response


@routes.get("/<identity>/<region>/<size>/<rotation>/<name>")
@needs("read", shared=True)
@schemas.answers(routes, {200: schemas.MEDIA, 206: schemas.MEDIA, 304: "Not modified."})
def give_image(identity: str, region: str, size: str, rotation: str, name: str) -> Response:
    """Deliver a region of a picture. `name` is the quality and the format, such as default.jpg."""
    asset, full, bounds = _picture(identity)
    asked = iiif.read_request((region, size, rotation, name), full, bounds)
    wishes = Wishes(format=asked.format, grey=asked.grey, as_="image")
    product = produce(asset, Request(Context(), wishes, framing=asked.framing))
    response = send(product.file, product.mime, product.name, product.digest)
    response.headers["Link"] = (
        f'<{_base(asset)}/{asked.canonical.replace("^", "%5E")}>;rel="canonical", <{iiif.PROFILE}>;rel="profile"'
    )
    response.headers["Cache-Control"] = cache_control()
    return count_result(response, product.cached)
