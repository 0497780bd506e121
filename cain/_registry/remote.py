"""Run a CAT that is another program behind a URL."""

import json
import secrets
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path

from cain._errors import BadInput, NothingFits, ToolFailed
from cain._formats.table import RAW, container_named
from cain._http import Exchange, parse_url
from cain._model.capabilities import Capabilities
from cain._model.context import Limit
from cain._model.media import PICTURES
from cain._settings import settings
from cain.cat import Task

VERSION = 1


def as_remote(cat: Capabilities, url: str) -> Capabilities:
    """It cannot use our decoder, so it gets only pictures that need no turning or colour conversion."""
    try:
        parse_url(url)
    except ValueError as error:
        raise BadInput(f"url: {error}") from None
    if any(RAW in (*a.formats.listed, *a.outputs) for a in cat.adaptations):
        raise BadInput("a remote tool cannot take or give raw, which passes in memory; use png, ppm, y4m or wav")
    if cat.finds:
        raise BadInput("a remote tool cannot find regions; supply them in an MPEG-7 description instead")
    plain = (Limit("orientation", "in", (1,), "remote"), Limit("colour_space", "in", ("srgb",), "remote"))
    adaptations = (replace(a, limits=a.limits + plain) if PICTURES & {*a.kinds} else a for a in cat.adaptations)
    return replace(cat, adaptations=tuple(adaptations))


def run_remote(url: str, task: Task) -> None:
    assert isinstance(task.source, Path)
    source, limits, boundary = task.source, settings(), secrets.token_hex(16)
    parts = {"media": task.media, "target": task.target}
    document = {name: asdict(media) | {"mime": media.mime} for name, media in parts.items()}
    text = json.dumps({"version": VERSION, **document, "params": asdict(task.params)})
    extension = container_named(task.media.format).extension_for(task.media.kind)
    opening = f'--{boundary}\r\nContent-Disposition: form-data; name="task"\r\nContent-Type: application/json\r\n\r\n'
    opening += f'{text}\r\n--{boundary}\r\nContent-Disposition: form-data; name="media"; filename="media.{extension}"'
    head, tail = f"{opening}\r\nContent-Type: {task.media.mime}\r\n\r\n".encode(), f"\r\n--{boundary}--\r\n".encode()

    def body() -> Iterator[bytes]:
        yield head
        with source.open("rb") as file:
            while piece := file.read(2**18):
                task.progress(0)
                yield piece
        yield tail

    headers = {"Content-Type": f"multipart/form-data; boundary={boundary}", "Accept": task.target.mime}
    headers["Content-Length"] = str(len(head) + source.stat().st_size + len(tail))
    seconds = limits.remote_seconds + 10 * (task.media.duration or 0) * (task.media.kind not in PICTURES)
    try:
        with Exchange(seconds, "CAIN_REMOTE_SECONDS") as exchange:
            reply = exchange.send(parse_url(url), "POST", body(), headers)
            if reply.status != 200:
                cause = f"it answered {reply.status}: {reply.read(300).decode(errors='replace')}"
                raise NothingFits(cause) if reply.status == 422 else ToolFailed(cause)
            setting = "max_picture_bytes" if task.target.kind in PICTURES else "max_file_bytes"
            exchange.save(reply, task.output, getattr(limits, setting), setting)
    except BadInput as error:  # too large an answer is the tool's fault, not the user's
        raise ToolFailed(str(error)) from None
