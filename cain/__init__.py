"""CAIN adapts media to the device, network and person that will receive it.

The public interface is the names in ``__all__``, `cain.cat`, `cain.descriptors`, `cain.ontology` and
`cain.web.create_app`. Everything else is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from cain._errors import BadInput, CainError, NothingFits

if TYPE_CHECKING:
    from cain._api.adapting import adapt, describe, plan, transform
    from cain._api.labels import label
    from cain._api.regions import regions, tracks
    from cain._api.search import compare, extract, index, search
    from cain._api.timeline import shots, stream
    from cain._model.media import Media
    from cain._model.report import Report

__version__ = "0.1.0"
__all__ = [
    "BadInput",
    "CainError",
    "Media",
    "NothingFits",
    "Report",
    "adapt",
    "compare",
    "describe",
    "extract",
    "index",
    "label",
    "plan",
    "regions",
    "search",
    "shots",
    "stream",
    "tracks",
    "transform",
]

# Loaded on first use, so that `cain --help` imports no media library.
_HOMES = {
    **dict.fromkeys(("adapt", "describe", "plan", "transform"), "_api.adapting"),
    **dict.fromkeys(("compare", "extract", "index", "search"), "_api.search"),
    **dict.fromkeys(("shots", "stream"), "_api.timeline"),
    "label": "_api.labels",
    **dict.fromkeys(("regions", "tracks"), "_api.regions"),
    "Media": "_model.media",
    "Report": "_model.report",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name not in _HOMES:
            raise AttributeError(f"module 'cain' has no attribute {name!r}")
        return getattr(import_module(f"cain.{_HOMES[name]}"), name)

    def __dir__() -> list[str]:
        return __all__
