"""The tools that users add: local packages by their folder, and remote ones by their URL."""

import hashlib
import sys
import threading
from collections.abc import Callable
from functools import lru_cache, partial
from importlib.util import module_from_spec, spec_from_file_location
from pathlib import Path
from typing import Any

from cain._documents.capabilities import read_capabilities
from cain._errors import BadInput, CainError, Conflict
from cain._registry import Registry, Tool, capabilities_in, installed, marker, present
from cain._registry.packing import packed, unpacked
from cain._registry.remote import as_remote, run_remote
from cain._settings import settings
from cain._store import cats, store

_importing = threading.RLock()


def local_tool(path: Path) -> Tool:
    """From a package's folder, or from the project folder that holds it."""
    found = [path] if (path / "capabilities.xml").exists() else [f.parent for f in path.glob("*/capabilities.xml")]
    found = found or [file.parent for file in path.glob("src/*/capabilities.xml")]
    if len(found) != 1 or not (found[0] / "__init__.py").is_file():
        raise BadInput(f"{path} should hold one package with an __init__.py and a capabilities.xml")
    folder = found[0].resolve()
    return Tool(capabilities_in(folder), "local", str(folder), partial(_load, folder))


def _load(folder: Path, function: str) -> Callable[[Any], Any]:
    # Under its own name, so that it can import its own modules, unless another package has that.
    name = folder.name if folder.name.isidentifier() else ""
    with _importing:
        known = sys.modules.get(name)
        if not name or (known and getattr(known, "__path__", None) != [str(folder)]) or name in sys.stdlib_module_names:
            name = f"cain_local_{hashlib.sha256(bytes(folder)).hexdigest()[:12]}"
        if name not in sys.modules:
            spec = spec_from_file_location(name, folder / "__init__.py", submodule_search_locations=[str(folder)])
            assert spec and spec.loader
            sys.modules[name] = module_from_spec(spec)
            try:
                spec.loader.exec_module(sys.modules[name])
            except BaseException:
                del sys.modules[name]
                raise
        run: Callable[[Any], Any] = getattr(sys.modules[name], function)
        return run


def remote_tool(capabilities: bytes, url: str) -> Tool:
    cat = as_remote(read_capabilities(capabilities, "capabilities", present), url)
    return Tool(cat, "remote", url, lambda _: partial(run_remote, url))


def register(tool: Tool, capabilities: bytes | None = None) -> bool:
    """Says whether the name is new; an earlier registration under it is replaced."""
    name = tool.capabilities.name
    if taken := installed().tools.get(name):
        raise Conflict(f"the name {name} is taken by a tool that is {taken.origin}")
    store()  # makes the home
    marker().touch()
    shared = tool.origin == "local" and settings().database_url
    return cats.put(name, tool.origin, *(packed(Path(tool.location)) if shared else (tool.location, capabilities)))


def unregister(name: str) -> None:
    if taken := installed().tools.get(name):
        raise Conflict(f"{name} is {taken.origin}, not registered; it goes with its package")
    cats.remove(name)


@lru_cache(maxsize=1024)
def _tool(origin: str, location: str, capabilities: bytes | None, _changed: int) -> Tool:
    if origin == "remote":
        return remote_tool(capabilities or b"", location)
    return (
        local_tool(unpacked(capabilities))._replace(location=location) if capabilities else local_tool(Path(location))
    )


def with_registered(base: Registry) -> Registry:
    """Read afresh for each decision, so that every process sees a registration at once."""
    tools, broken = dict(base.tools), dict(base.broken)
    for name, origin, location, capabilities in cats.listed():
        try:
            changed = Path(location, "capabilities.xml").stat().st_mtime_ns if not capabilities else 0
            tool = _tool(origin, location, capabilities, changed)
            if name in tools or tool.capabilities.name != name:
                raise BadInput("its name has changed or is taken; remove it and add it again")
            tools[name] = tool
        except (CainError, OSError) as error:
            broken[name] = str(error)
    return Registry(dict(sorted(tools.items())), broken)
