"""Build a request from a context and options."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cain._decision import Request
from cain._devices import built_in, device_file
from cain._documents.mpeg7_regions import marked_regions, parse_description
from cain._documents.text import parse_json, read_document, syntax_of
from cain._documents.ued import read_ued
from cain._documents.xml import local, parse_xml
from cain._errors import BadInput
from cain._model.context import Context
from cain._model.wishes import OPTIONS, Wishes, parse_wishes
from cain._settings import settings

Place = str | os.PathLike[str]
_UNCONSTRAINED = Context()


def read_context(data: bytes, name: str) -> Context:
    """A device profile or a usage environment, whichever the document is."""
    from cain._documents.profiles import profile_from_xml, read_profile

    if syntax_of(data) == "json":
        return read_profile(parse_json(data, name), name)
    if data.strip() and not syntax_of(data):
        raise BadInput(f"{name} is not a device profile: it begins as neither JSON nor XML does")
    root = parse_xml(data, name)
    return read_profile(profile_from_xml(root), name) if local(root).lower() == "profile" else read_ued(data, name)


def context_from(ued: Place | None, device: Place | None) -> Context:
    if ued is not None and device is not None:
        raise BadInput("give a usage environment or a device, not both")
    if ued is not None:
        return read_ued(read_document(Path(ued)), os.fspath(ued))
    if device is None:
        return _UNCONSTRAINED
    return built_in(os.fspath(device)) if _is_name(device) else read_context(*device_document(device))


def _is_name(device: Place) -> bool:
    name = os.fspath(device)
    return isinstance(device, str) and (
        bool(device_file(name)) or not (os.path.exists(name) or "." in name or os.sep in name)
    )


def device_document(device: Place) -> tuple[bytes, str]:
    if _is_name(device):
        built_in(os.fspath(device))  # refuses an unknown name
    path = (_is_name(device) and device_file(os.fspath(device))) or Path(device)
    return read_document(path), os.fspath(device)


def make_request(context: Context, options: Mapping[str, Any], description: bytes | Place | None = None) -> Request:
    """Options override the wishes that the usage environment states."""
    stated = {name: value for name, value in context.wishes.items() if name in OPTIONS}
    if description is not None:
        name = "description" if isinstance(description, bytes) else os.fspath(description)
        description = description if isinstance(description, bytes) else read_document(Path(description))
        marked_regions(parse_description(description, name), name)
    wishes = Wishes(**stated | parse_wishes(options))
    return Request(context, wishes, None, settings().picture_seconds, description=description)


def own_request(
    ued: Place | None, device: Place | None, options: Mapping[str, Any], description: Place | None
) -> Request:
    """From the command line or Python."""
    return make_request(context_from(ued, device), options, description)._replace(trusted=True)


def request_from_headers(headers: Mapping[str, str], options: Mapping[str, Any], kind: str) -> Request:
    from cain._documents.headers import read_headers

    context, wishes = read_headers(headers, parse_wishes(options), kind)
    return Request(context, Wishes(**wishes), None, settings().picture_seconds)
