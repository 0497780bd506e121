"""The web pages, and what a client needs to try the service: the built-in devices, and samples."""

from pathlib import Path

from apiflask import APIBlueprint
from cain.web import _schemas as schemas
from cain.web._access import needs
from cain.web._sending import send
from flask import Response, jsonify, send_from_directory

from cain._devices import devices
from cain._errors import NotFound
from cain._model.media import Kind
from cain._service.lanes import analysing
from cain._store import store

routes = APIBlueprint("examples", __name__)
_FOLDER = Path(__file__).with_name("pages")
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' blob:; media-src 'self' blob:; "
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)
_SAMPLES: dict[Kind, tuple[str, str, tuple[int, int]]] = {
    "image": ("jpeg", "image/jpeg", (1200, 800)),
    "video": ("mp4", "video/mp4", (960, 540)),
    "audio": ("wav", "audio/wav", (0, 0)),
}


@routes.get("/", defaults={"name": "index.html"})
@routes.get("/pages/<name>")
@needs("none")
@routes.doc(hide=True)
def send_page(name: str) -> Response:
    response = send_from_directory(_FOLDER, name)
    response.headers.update({"Content-Security-Policy": _POLICY, "Referrer-Policy": "same-origin"})
    return response


@routes.get("/v1/devices")
@needs("read")
@schemas.answers(routes, {200: schemas.json("The devices.", schemas.Device(many=True))})
def list_devices() -> Response:
    """List the built-in devices."""
    return jsonify([{"name": name, "summary": summary} for name, summary in devices().items()])


@routes.get("/v1/samples/<kind>")
@needs("read")
@schemas.answers(routes, {200: schemas.MEDIA})
def send_sample(kind: Kind) -> Response:
    """Generate an image, a video or some audio."""
    from cain._registry.samples import write_sample

    if kind not in _SAMPLES:
        raise NotFound("sample", kind)
    container, mime, size = _SAMPLES[kind]
    with analysing("pictures" if kind == "image" else "timed"), store().workspace.folder() as folder:
        path = write_sample(folder, kind, container, size=size)
        return send(path.open("rb"), mime, path.name, "")
