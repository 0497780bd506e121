"""Stored assets."""

import time
from functools import partial
from itertools import islice
from typing import Any

from apiflask import APIBlueprint
from cain.web import _schemas as schemas
from cain.web._access import check_metadata_rights, needs
from cain.web._forms import fields, refuse_others, take_document, take_file, take_order, take_parsed, take_text
from cain.web._sending import send
from flask import Response, jsonify, url_for

from cain._engine.bitstreams import describe_bitstream
from cain._errors import BadInput
from cain._formats.words import in_words
from cain._quantities import parse_count, parse_span
from cain._service.stored import source_of
from cain._store import assets, tokens
from cain._store.assets import Asset

routes = APIBlueprint("assets", __name__, url_prefix="/v1/assets")


def _shown(asset: Asset) -> dict[str, Any]:
    media = asset.media
    width, height = (media.visual.width, media.visual.height) if media.visual else (None, None)
    facts = {"kind": media.kind, "mime": media.mime, "bytes": media.bytes, "duration": media.duration}
    return {
        "id": asset.id,
        "name": asset.name,
        "summary": in_words(media),
        "created": schemas.moment(asset.created),
        "width": width,
        "height": height,
    } | facts


@routes.post("")
@needs("write")
@routes.input(schemas.AssetForm, "form_and_files", validation=False)
@schemas.answers(
    routes, {200: schemas.json("It was stored before.", schemas.Asset), 201: schemas.json("Stored.", schemas.Asset)}
)
def add_asset(**_: Any) -> Response:
    """Store a picture, video or sound under its SHA-256."""
    given = fields()
    file, description = take_file(given), take_document(given, "description")
    refuse_others(given)
    asset, new = assets.add(file, description)
    response = jsonify(_shown(asset))
    response.status_code, response.location = 201 if new else 200, url_for(".show_asset", identity=asset.id)
    return response


@routes.get("")
@needs("read")
@routes.input(schemas.Paging, "query", validation=False)
@schemas.answers(routes, {200: schemas.json("One page.", schemas.AssetPage)})
def list_assets(**_: Any) -> Response:
    """List the assets, newest first."""
    given = fields()
    limit, after = take_parsed(given, "limit", partial(parse_count, most=500), 50), take_text(given, "after")
    refuse_others(given)
    found, cursor = assets.page(limit, after)
    return jsonify(items=list(map(_shown, found)), next=cursor and url_for(".list_assets", limit=limit, after=cursor))


@routes.get("/<identity>")
@needs("read")
@schemas.answers(routes, {200: schemas.json("The asset.", schemas.Asset)})
def show_asset(identity: str) -> Response:
    """Read an asset's record."""
    return jsonify(_shown(assets.find(identity)))


@routes.delete("/<identity>")
@needs("write")
@schemas.answers(routes, {204: "Deleted."})
def delete_asset(identity: str) -> Response:
    """Delete an asset and all that was derived from it."""
    assets.delete(identity)
    return Response(status=204)


@routes.get("/<identity>/description")
@needs("read")
@schemas.answers(routes, {200: schemas.MPEG7})
def describe_asset(identity: str) -> Response:
    """Read the description that was supplied with an asset, or else ours."""
    return Response(assets.description_of(identity), content_type="application/xml")


@routes.get("/<identity>/gbsd")
@needs("read")
@schemas.answers(routes, {200: schemas.MPEG7 | {"description": "An MPEG-21 gBSD."}})
def describe_asset_bitstream(identity: str) -> Response:
    """Read the description of a JPEG 2000 asset's boxes, markers and packets."""
    lines = describe_bitstream(source_of(assets.find(identity)))
    return Response(iter(lambda: "".join(islice(lines, 1000)), ""), content_type="application/xml")


@routes.get("/<identity>/original")
@needs("write")
@schemas.answers(routes, {200: schemas.MEDIA, 206: schemas.MEDIA, 304: "Not modified."})
def send_original(identity: str) -> Response:
    """Download the file as it was uploaded, with all its metadata."""
    asset = assets.find(identity)
    response = send(asset.path.open("rb"), asset.media.mime, asset.name, asset.id)
    response.cache_control.private = True
    return response


@routes.post("/<identity>/links")
@needs("read")
@routes.input(schemas.LinkForm, "form", validation=False)
@schemas.answers(routes, {200: schemas.json("A URL that needs no token.", schemas.Link)})
def sign_link(identity: str, **_: Any) -> Response:
    """Sign a delivery URL with these options."""
    given = fields()
    expires = int(time.time() + take_parsed(given, "expires_in", parse_span, "1h"))
    if expires > time.time() + 366 * 86400:
        raise BadInput("expires_in: a link lasts at most a year")
    query = {name: take_text(given, name) or "" for name in list(given)}
    check_metadata_rights(take_order(dict(query)).request().wishes.keep_metadata)
    url = tokens.signed(f"/media/{assets.find(identity).id}", query, expires)
    return jsonify(url=url, expires=schemas.moment(expires))
