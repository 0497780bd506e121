"""Put the application together."""

from apiflask import APIFlask
from cain.web import _adapting, _problems, _registry, _status
from flask import Flask

import cain
from cain._settings import settings


def create_app() -> Flask:
    app = APIFlask("cain", title="CAIN", version=cain.__version__, docs_path=None)
    app.config["MAX_CONTENT_LENGTH"] = settings().max_upload_bytes
    app.config["MAX_FORM_MEMORY_SIZE"] = settings().max_document_bytes
    _problems.install(app)
    for module in (_adapting, _registry, _status):
        app.register_blueprint(module.routes)
    return app
