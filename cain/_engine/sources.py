"""What a user may give as a source: media, or a document that describes or lists it."""

from pathlib import Path
from typing import NamedTuple

from cain._decision import Decision, Request
from cain._documents.text import read_document, syntax_of
from cain._documents.xml import local, parse_xml
from cain._engine.adapting import plan_for
from cain._errors import BadInput
from cain._model.media import Media
from cain._pictures.opening import picture_format
from cain._probe import head_of, probe
from cain._registry import Registry


class Source(NamedTuple):
    media: Media
    path: Path | None  # None where only a description is at hand


def read_description(data: bytes, name: str) -> Media:
    from cain._documents.mpeg7_reader import read_mpeg7

    root = parse_xml(data, name)
    if local(root).lower() != "mpeg7":
        raise BadInput(f"{name} is not media or a description of media: it is a {local(root)} document")
    return read_mpeg7(root, name)


def read_source(path: Path, page: int = 1) -> Source:
    head = head_of(path)
    if picture_format(head) or not syntax_of(head):
        return Source(probe(path, page), path)
    return Source(read_description(read_document(path), path.name), None)


def decide_on(path: Path, request: Request, tools: Registry) -> tuple[Source, Decision]:
    source = read_source(path, request.wishes.page)
    return source, plan_for(source.media, request, tools)
