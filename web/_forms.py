"""Read a request's fields, which carry the command line's names."""

import re
import tempfile
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import IO, Any, TypeVar

from flask import Flask, Request, g, request

from cain._documents.text import syntax_of
from cain._errors import BadInput
from cain._quantities import parse_switch
from cain._service.fetching import fetch
from cain._service.orders import Order
from cain._settings import settings
from cain._store import assets, store
from cain._store.assets import Asset

T = TypeVar("T")


def _scratch() -> Path:
    """The request's own folder, beside the store, so that an upload is moved and never copied."""
    if "scratch" not in g:
        g.leftovers = ExitStack()
        g.scratch = g.leftovers.enter_context(store().workspace.folder())
    return Path(g.scratch)


class _Spooling(Request):
    def _get_file_stream(self, *_: Any, **__: Any) -> IO[bytes]:
        file = tempfile.NamedTemporaryFile(dir=_scratch(), delete=False)  # noqa: SIM115
        g.leftovers.callback(_discard, file)
        return file


def _discard(file: IO[bytes]) -> None:
    with suppress(OSError):  # on a full disk it cannot flush, which has been reported already
        file.close()


def install(app: Flask) -> None:
    app.request_class = _Spooling
    app.teardown_request(lambda _: g.pop("leftovers", ExitStack()).close())


def fields() -> dict[str, Any]:
    """Query, form and files together. An empty field, as HTML forms send, is one left out."""
    if (
        request.mimetype not in ("", "multipart/form-data", "application/x-www-form-urlencoded")
        and request.method == "POST"
    ):
        raise BadInput(f"the body is {request.mimetype[:80]}; send the fields as multipart/form-data")
    found: dict[str, Any] = {}
    for part in (request.args, request.form, request.files) if request.method == "POST" else (request.args,):
        for name, value in part.items(multi=True):
            if name in found:
                raise BadInput(f"{name[:80]} is given twice")
            if value:
                found[name] = value
    return found


def refuse_others(given: dict[str, Any]) -> None:
    if given:
        raise BadInput(f"{next(iter(given))[:80]} is not a field of this route")


def take_text(given: dict[str, Any], name: str) -> str | None:
    if not isinstance(value := given.pop(name, None), str | None):
        raise BadInput(f"{name[:80]} cannot be a file")
    return value


def take_parsed(given: dict[str, Any], name: str, parse: Callable[[Any], T], default: object) -> T:
    try:
        return parse(take_text(given, name) or default)
    except ValueError as error:
        raise BadInput(f"{name}: {error}") from None


def take_vision(given: dict[str, Any]) -> bool | None:
    return take_parsed(given, "vision", parse_switch, None) if "vision" in given else None


def take_document(given: dict[str, Any], name: str) -> bytes | None:
    if (value := given.pop(name, None)) is None:
        return None
    return value.encode() if isinstance(value, str) else bytes(value.read(settings().max_document_bytes + 1))


def take_order(given: dict[str, Any]) -> Order:
    """A `device` is a built-in name or a profile's own text, and never a path on the server."""
    if "ued" in given and "device" in given:
        raise BadInput("give ued or device, not both")
    named = isinstance(given.get("device"), str) and not syntax_of(given["device"].encode())
    device = take_text(given, "device") if named else None
    ued, profile = take_document(given, "ued"), take_document(given, "device")
    description = take_document(given, "description")
    return Order({name: take_text(given, name) or "" for name in list(given)}, ued, profile, device, description)


def _named(path: Path, name: str | None) -> Path:
    """Under the name that the user gave it, as far as that is fit to be a file's."""
    last = re.sub(r"[\x00-\x1f\x7f-\x9f]", "", re.split(r"[/\\]", name or "")[-1]).lstrip(". ")
    folder = Path(tempfile.mkdtemp(dir=_scratch()))
    return path.rename(folder / (last.encode(errors="replace")[-200:].decode(errors="ignore") or "media"))


def take_file(given: dict[str, Any], field: str = "media") -> Path:
    if "url" in given and "media" not in given:
        return _named(*fetch(take_text(given, "url") or "", _scratch()))
    upload = given.pop("media", None)
    if upload is None or isinstance(upload, str):
        raise BadInput(f"send {field} as a file, in a multipart form")
    return _named(Path(upload.stream.name), upload.filename)


def take_source(given: dict[str, Any]) -> Asset | Path:
    if len(given.keys() & {"media", "asset", "url"}) != 1:
        raise BadInput("give one source: a file in the multipart field media, an asset or a url")
    return assets.find(take_text(given, "asset") or "") if "asset" in given else take_file(given)
