"""The Python interface for regions."""

import os
from pathlib import Path

from cain._decision.search import finder_for
from cain._engine.attending import sought_by
from cain._engine.requests import Place
from cain._engine.source import Source
from cain._errors import BadInput
from cain._probe import probe
from cain._regions.found import Regions
from cain._registry import registry


def regions(source: Place, method: str = "auto", *, domain: Place | None = None) -> Regions:
    """By `faces`, `flesh`, `saliency`, `itti` or a concept of the domain; `auto` gives what a crop would use."""
    return regions_of(
        Source(probe(Path(source)), Path(source)), method, os.fspath(domain) if domain else None, trusted=True
    )


def regions_of(source: Source, method: str, domain: str | None, trusted: bool = False) -> Regions:
    sought = sought_by(method.strip().lower(), domain, trusted, tools := registry())
    if not (name := finder_for(source.media.kind, sought.method, tools.capabilities)):
        raise BadInput(
            f"no registered tool finds {method.strip()[:40]} regions in {source.name}, which is {source.media.kind}"
        )
    return source.regions(tools.tools[name], sought)
