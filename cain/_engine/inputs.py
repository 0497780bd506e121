"""What a user may give as a source: media, or a document that describes or lists it."""

from dataclasses import replace
from pathlib import Path

from cain._decision import Decision, Request
from cain._decision.variations import nearest
from cain._documents.didl import variations
from cain._documents.text import parse_json, read_document, syntax_of
from cain._documents.xml import local, parse_xml
from cain._engine.adapting import plan_for
from cain._engine.running import Progress
from cain._engine.source import Source
from cain._errors import BadInput, NothingFits
from cain._model.media import Media
from cain._pictures.opening import picture_format
from cain._probe import head_of, probe
from cain._registry import Registry


def read_description(data: bytes, name: str) -> Media:
    from cain._documents.ffprobe import read_ffprobe
    from cain._documents.mpeg7_reader import read_mpeg7

    if syntax_of(data) == "json":
        return read_ffprobe(parse_json(data, name), name)
    root = parse_xml(data, name)
    if local(root).lower() != "mpeg7":
        raise BadInput(f"{name} is not media or a description of media: it is a {local(root)} document")
    return read_mpeg7(root, name)


def read_sources(path: Path, page: int = 1) -> list[Source]:
    """One, unless the file is a Digital Item."""
    head = head_of(path)
    if picture_format(head) or not (syntax := syntax_of(head)):
        return [Source(probe(path, page), path)]
    data = read_document(path)
    if syntax == "xml" and local(root := parse_xml(data, path.name)).lower() == "didl":
        return [Source(probe(file, page), file) for file in variations(root, path)]
    return [Source(read_description(data, path.name), None)]


def decide_on(
    path: Path, sources: list[Source], request: Request, tools: Registry, progress: Progress = lambda _: None
) -> tuple[Source, Decision]:
    planned, refusals = [], []
    for source in sources:
        try:
            planned.append((source, plan_for(source, request, tools, progress)))
        except NothingFits as refusal:
            refusals.append(refusal)
    if not planned:
        raise refusals[0]
    source, decision = planned[nearest([decision for _, decision in planned]) if len(planned) > 1 else 0]
    if source.path and source.path != path:
        decision = decision._replace(report=replace(decision.report, variation=source.path.name))
    return source, decision
