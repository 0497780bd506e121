"""The decision: descriptions in, a plan out. It touches no media and does no I/O."""

from collections.abc import Sequence

from cain._decision.forms import FORMS, fallback_form, in_form
from cain._decision.goal import Request
from cain._decision.plain import Decision, nearest
from cain._decision.timing import following_link, thinned
from cain._errors import NothingFits
from cain._model.capabilities import Capabilities
from cain._model.media import Media

__all__ = ["Decision", "Request", "decide"]


def decide(source: Media, request: Request, cats: Sequence[Capabilities], may_copy: bool = True) -> Decision:
    if request.wishes.as_ in FORMS:
        return in_form(source, request, cats, request.wishes.as_, "wish")
    if source.kind != "video":
        return nearest(source, request, cats, may_copy)
    try:
        decision = nearest(source, request, cats, may_copy)
    except NothingFits:
        if not (digest := fallback_form(source, request, cats, None)):
            raise
        return digest
    if decision.report.description.kind != "video":
        return fallback_form(source, request, cats, decision) or decision
    return thinned(decision, cats) or following_link(decision, cats) or decision
