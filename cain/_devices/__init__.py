"""The built-in devices, each a usage environment file."""

import re
from functools import cache
from pathlib import Path

from cain._documents.ued import read_ued
from cain._errors import BadInput
from cain._model.context import Context

_FOLDER = Path(__file__).parent


@cache
def devices() -> dict[str, str]:
    """Each name, with the summary that opens its file."""
    files = {path.stem: path.read_text("utf-8") for path in sorted(_FOLDER.glob("*.xml"))}
    return {name: re.findall(r"<!-- (.*?) -->", text)[0] for name, text in files.items()}


def device_file(name: str) -> Path | None:
    key = re.sub(r"[\s_]+", "-", name.strip().lower())
    return _FOLDER / f"{key}.xml" if key in devices() else None


def built_in(name: str) -> Context:
    if path := device_file(name):
        return _read(path)
    raise BadInput(f"no device is named {name[:80]!r}; the built-in ones are {', '.join(devices())}")


@cache
def _read(path: Path) -> Context:
    return read_ued(path.read_bytes(), path.name)
