"""Build a request from a context and options."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cain._decision import Request
from cain._devices import built_in, device_file
from cain._documents.text import read_document
from cain._documents.ued import read_ued
from cain._errors import BadInput
from cain._model.context import Context
from cain._model.wishes import OPTIONS, Wishes, parse_wishes
from cain._settings import settings

Place = str | os.PathLike[str]
_UNCONSTRAINED = Context()


def read_context(data: bytes, name: str) -> Context:
    return read_ued(data, name)


def context_from(ued: Place | None, device: Place | None) -> Context:
    if ued is not None and device is not None:
        raise BadInput("give a usage environment or a device, not both")
    if ued is not None:
        return read_ued(read_document(Path(ued)), os.fspath(ued))
    if device is None:
        return _UNCONSTRAINED
    name = os.fspath(device)
    if (isinstance(device, str) and device_file(name)) or not (os.path.exists(name) or "." in name or os.sep in name):
        return built_in(name)
    return read_context(read_document(Path(name)), name)


def make_request(context: Context, options: Mapping[str, Any]) -> Request:
    """Options override the wishes that the usage environment states."""
    stated = {name: value for name, value in context.wishes.items() if name in OPTIONS}
    return Request(context, Wishes(**stated | parse_wishes(options)), None, settings().picture_seconds)
