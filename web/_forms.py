"""Read a request's fields, which carry the command line's names."""

import re
from pathlib import Path
from typing import Any

from flask import request

from cain._decision import Request
from cain._devices import built_in
from cain._documents.ued import read_ued
from cain._engine.requests import make_request, read_context
from cain._errors import BadInput
from cain._model.context import Context
from cain._settings import settings


def fields() -> dict[str, Any]:
    """Query, form and files together. An empty field, as HTML forms send, is one left out."""
    found: dict[str, Any] = {}
    for part in (request.args, request.form, request.files):
        for name, value in part.items(multi=True):
            if name in found:
                raise BadInput(f"{name} is given twice")
            if value:
                found[name] = value
    return found


def document(value: Any) -> bytes:
    return value.encode() if isinstance(value, str) else bytes(value.read(settings().max_document_bytes + 1))


def take_request(given: dict[str, Any]) -> Request:
    """A `device` is a built-in name or a profile's own text, and never a path on the server."""
    ued, device = given.pop("ued", None), given.pop("device", None)
    if ued and device:
        raise BadInput("give ued or device, not both")
    if isinstance(device, str) and not device.lstrip().startswith(("{", "<")):
        context = built_in(device)
    elif device:
        context = read_context(document(device), "device")
    else:
        context = read_ued(document(ued), "ued") if ued else Context()
    for name, value in given.items():
        if not isinstance(value, str):
            raise BadInput(f"{name} cannot be a file")
    return make_request(context, given)


def safe_name(name: str | None) -> str:
    """An upload's name, fit to be a file's."""
    last = re.sub(r"[\x00-\x1f\x7f]", "", re.split(r"[/\\]", name or "")[-1]).lstrip(". ")
    return last.encode(errors="replace")[-200:].decode(errors="ignore") or "media"


def take_upload(given: dict[str, Any], folder: Path) -> Path:
    upload = given.pop("media", None)
    if upload is None or isinstance(upload, str):
        raise BadInput("send the file as the multipart field media")
    (folder / "given").mkdir()
    path = folder / "given" / safe_name(upload.filename)
    upload.save(path)
    return path
