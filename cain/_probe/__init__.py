"""From a file to its media description."""

import os
import stat
from pathlib import Path

from cain._documents.text import syntax_of
from cain._errors import BadInput, TooLarge, from_os_error
from cain._model.media import Media
from cain._pictures.opening import picture_format
from cain._settings import settings


def head_of(path: Path) -> bytes:
    try:
        mode = os.stat(path).st_mode
        if not stat.S_ISREG(mode):
            raise BadInput(f"{path} is {'a folder' if stat.S_ISDIR(mode) else 'not a regular file'}")
        with path.open("rb") as file:
            head = file.read(4096)
    except OSError as error:
        raise from_os_error(error, f"read {path}") from None
    if not head:
        raise BadInput(f"{path.name} is empty")
    return head


def probe(path: Path, page: int = 1) -> Media:
    """The contents decide what a file is, whatever its name."""
    head, size = head_of(path), path.stat().st_size
    container = picture_format(head)
    setting = "max_picture_bytes" if container else "max_file_bytes"
    if size > (limit := getattr(settings(), setting)):
        raise TooLarge(f"{path.name} has {size:,} bytes", limit, setting)
    if container:
        from cain._probe.pictures import probe_picture

        return probe_picture(path, container, page)
    if syntax := syntax_of(head):
        raise BadInput(f"{path.name} is {'an XML' if syntax == 'xml' else 'a JSON'} document, not media")
    from cain._probe.timed import probe_timed

    return probe_timed(path, head)
