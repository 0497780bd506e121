"""The registered tools. Their capabilities are read without importing their code."""

import os
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

from cain import _ffmpeg
from cain._documents.capabilities import read_capabilities
from cain._documents.text import read_document
from cain._errors import BadInput, CainError
from cain._extras import lacking
from cain._memo import remembered
from cain._model.capabilities import Capabilities
from cain._settings import settings

GROUP = "cain.cats"
ABSENT: dict[str, str] = {}  # installed tools whose extra is missing, and how to get it


class Tool(NamedTuple):
    capabilities: Capabilities
    origin: str  # built in, installed, local or remote
    location: str
    load: Callable[[str], Callable[[Any], Any]]  # gives its function `run` or `find`

    def load_declared(self) -> None:
        for name, declared in (("run", self.capabilities.adaptations), ("find", self.capabilities.finds)):
            if declared:
                self.load(name)


class Registry(NamedTuple):
    tools: dict[str, Tool]
    broken: dict[str, str]  # those that could not be read, and why

    @property
    def capabilities(self) -> list[Capabilities]:
        return [tool.capabilities for tool in self.tools.values()]


def present(need: str) -> bool:
    sort, _, name = need.partition(":")
    return name in _ffmpeg.encoders() if sort == "ffmpeg" else find_spec(name) is not None


def capabilities_in(folder: Path) -> Capabilities:
    path = folder / "capabilities.xml"
    return read_capabilities(read_document(path), str(path), present)


def _installed_tool(module: str) -> Tool:
    try:
        spec = find_spec(module)
    except (Exception, SystemExit) as error:  # finding a sub-package imports its parents
        raise BadInput(f"cannot import {module}: {error}") from None
    if not spec or not spec.origin:
        raise BadInput(f"the package {module} is missing")
    origin = "built in" if module.startswith(f"{GROUP}.") else "installed"
    return Tool(
        capabilities_in(Path(spec.origin).parent), origin, module, lambda name: getattr(import_module(module), name)
    )


def _entry_points() -> list[tuple[str, str]]:
    """Names and modules. Installing or removing a package changes the time of the folder that holds it."""

    def listed() -> list[tuple[str, str]]:
        from importlib.metadata import entry_points

        return [(entry.name, entry.module) for entry in entry_points(group=GROUP)]

    folders = [
        [folder, os.stat(folder).st_mtime_ns] for folder in map(os.path.abspath, sys.path) if os.path.exists(folder)
    ]
    return remembered("entry-points", folders, listed)


@cache
def installed() -> Registry:
    tools: dict[str, Tool] = {}
    broken = {}
    for entry, module in sorted(_entry_points(), key=lambda pair: (not pair[1].startswith(f"{GROUP}."), pair[0])):
        try:
            tool = _installed_tool(module)
        except CainError as error:
            broken[entry] = str(error)
            continue
        if (needs := tool.capabilities.needs) and (why := lacking(needs.removeprefix("extra:"))):
            ABSENT[tool.capabilities.name] = why
        elif (name := tool.capabilities.name) in tools:
            broken[module] = f"the name {name} is taken by {tools[name].location}"
        else:
            tools[name] = tool
    return Registry(dict(sorted(tools.items())), broken)


def registry() -> Registry:
    if not (settings().database_url or os.path.exists(marker())):
        return installed()
    from cain._registry.registered import with_registered

    return with_registered(installed())


def marker() -> Path:
    """Present once a tool has been registered. Until then no command pays for opening the database."""
    return settings().home / "has-cats"


def summary(tool: Tool) -> dict[str, Any]:
    """A tool as `cain cats list` and the HTTP registry show it."""
    cat = tool.capabilities
    adaptations = [
        {
            "from": {"kinds": a.kinds, "formats": ["any"] if a.formats.negated else a.formats.listed},
            "to": {"kind": a.kind, "formats": a.outputs, "forms": a.forms},
            "encoders": sorted(a.encoders),
            "operations": sorted(a.operations),
            "cost": a.cost,
        }
        for a in cat.adaptations
    ]
    facts = {"name": cat.name, "version": cat.version, "category": cat.category, "summary": cat.summary}
    return facts | {
        "origin": tool.origin,
        "adaptations": adaptations,
        "finds": [m for f in cat.finds for m in f.methods],
    }
