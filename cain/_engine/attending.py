"""Learn what matters in a source: from the user first, and else from a tool."""

from cain._decision.goal import Goal
from cain._decision.search import finder_for
from cain._documents.mpeg7_regions import marked_regions, parse_description
from cain._engine.running import Progress
from cain._engine.source import Source
from cain._errors import BadInput, ToolFailed
from cain._model.attention import Attention, Sought, Spot
from cain._registry import Registry
from cain._vision import encoder_if

_GENERAL = ("auto", "faces", "flesh", "saliency", "itti", "motion")


def attention_for(source: Source, goal: Goal, tools: Registry, progress: Progress) -> Attention | str | None:
    """Or why there is none, if a focus was asked for."""
    focus = goal.wishes.focus or ("auto" if goal.wishes.zoom else None)
    assert not isinstance(focus, tuple)
    if (description := goal.request.description or source.description()) and (given := _marked(description, focus)):
        return given
    if not focus:
        return None
    if focus.startswith("#"):
        return "no supplied description has a region with that id"
    sought = sought_by(focus, goal.wishes.domain, goal.request.trusted, tools, goal.wishes.vision)
    if not (name := finder_for(source.media.kind, sought.method, tools.capabilities, goal.wishes.cat)):
        return f"no registered tool finds such regions in this {source.media.kind}; a box X,Y,W,H works"
    if not source.has_file:
        return "finding regions needs the media itself"
    try:
        return source.attention(tools.tools[name], sought, goal, progress)
    except ToolFailed as error:
        return str(error)


def _marked(description: bytes, focus: str | None) -> Attention | None:
    marked = marked_regions(parse_description(description))
    if focus and focus not in _GENERAL:
        marked = [region for region in marked if focus in (f"#{region.identity}", *region.words)]
    spots = tuple(
        Spot("face" if "face" in region.words else "marked", region.score, region.box) for region in marked[:64]
    )
    return Attention(spots, "supplied description") if spots else None


def sought_by(word: str, domain: str | None, trusted: bool, tools: Registry, vision: bool | None) -> Sought:
    """A word that names no tool's method is a concept."""
    methods = dict.fromkeys(
        m for cat in tools.capabilities for finds in cat.finds for m in finds.methods if m != "concept"
    )
    if word in (*methods, *_GENERAL):
        return Sought(word, vision=encoder_if(vision) if word in ("auto", "saliency") else None)
    from cain._semantics.domains import domain_to_use, encoder_for
    from cain.ontology import DomainError

    found = domain_to_use(domain, vision, trusted)
    try:
        return Sought("concept", found.concept(word).name, found, vision=encoder_for(found))
    except DomainError as error:
        raise BadInput(f"expected one of {', '.join(methods)}, or a concept, but {error}") from None
