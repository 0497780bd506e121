"""Put the application together."""

from apiflask import APIFlask
from cain.web import (
    _access,
    _adapting,
    _assets,
    _delivery,
    _domains,
    _forms,
    _iiif,
    _jobs,
    _labels,
    _pages,
    _problems,
    _regions,
    _registry,
    _schemas,
    _search,
    _status,
    _streaming,
)
from flask import Flask

import cain
from cain._ffmpeg import yield_to_requests
from cain._pictures.decoding import use_opencv
from cain._settings import settings


def build() -> Flask:
    app = APIFlask("cain", title="CAIN", version=cain.__version__, docs_path=None)
    app.config["MAX_CONTENT_LENGTH"] = settings().max_upload_bytes
    app.config["MAX_FORM_MEMORY_SIZE"] = settings().max_document_bytes
    app.config["MAX_FORM_PARTS"] = 64
    for part in (_problems, _status, _access, _forms, _schemas):
        part.install(app)
    for module in (
        _adapting,
        _assets,
        _jobs,
        _delivery,
        _domains,
        _iiif,
        _labels,
        _pages,
        _regions,
        _registry,
        _search,
        _status,
        _streaming,
    ):
        app.register_blueprint(module.routes)
    yield_to_requests()
    use_opencv()
    return app
