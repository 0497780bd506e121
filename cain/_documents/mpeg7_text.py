"""What an MPEG-7 description says in words: titles, annotations, captions and spoken content."""

import re
from collections.abc import Iterator

from cain._documents.xml import Element, attribute, child, children, fault, local, text_of
from cain._model.report import Cue

_POINT = re.compile(r"(?:-?[\d-]*)T(\d+)(?::(\d+))?(?::(\d+))?(?::(\d+))?(?:F(\d+))?(?:[+-]\d\d:\d\d)?", re.ASCII)
_SPAN = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d]+\.?\d*)S)?(?:(\d+)N)?(?:(\d+)F)?", re.ASCII)
_WORDS = ("freetextannotation", "title")


def _seconds(element: Element | None, pattern: re.Pattern[str], name: str) -> float | None:
    if element is None or not (text := text_of(element)):
        return None
    if len(text) > 60 or not (match := pattern.fullmatch(text.upper())):
        raise fault(name, element, f"{text[:40]!r} is no time")
    *larger, hours, minutes, seconds, count, rate = (float(part or 0) for part in match.groups())
    return sum(larger) * 86400 + hours * 3600 + minutes * 60 + seconds + count / (rate or 1000)


def _time(element: Element, name: str) -> tuple[float | None, float | None]:
    """That of the nearest segment around it, unless that is the whole."""
    for segment in (
        s for s in element.iterancestors() if local(s).lower().endswith(("segment", "videotext", "region"))
    ):
        if (time := child(segment, "MediaTime")) is not None:
            relative = _seconds(child(time, "MediaRelTimePoint"), _SPAN, name)
            start = _seconds(child(time, "MediaTimePoint"), _POINT, name) or relative or 0
            return start, start + (_seconds(child(time, "MediaDuration"), _SPAN, name) or 2)
    return None, None


def _spoken(lattice: Element, root: Element) -> Iterator[str]:
    """Along the likeliest link from each node."""
    lexicons = (e for e in root.iter() if local(e).lower() == "wordlexicon")
    words = ["".join(map(str, token.itertext())).strip() for token in children(next(lexicons, None), "Token")]
    words = words or [text_of(e) or "" for e in root.iter() if local(e) == "Word"]
    nodes, at = [node for block in children(lattice, "Block") for node in children(block, "Node")], 0
    while at < len(nodes) and (links := list(children(nodes[at], "WordLink"))):
        link = max(links, key=lambda link: float(attribute(link, "probability") or 1))
        yield words[int(attribute(link, "word") or 0)]
        at += max(1, int(attribute(link, "nodeOffset") or 1))


def cues_in(root: Element, name: str = "description") -> tuple[Cue, ...]:
    found = []
    for element in root.iter():
        tag, parents = local(element).lower(), {local(parent).lower() for parent in element.iterancestors()}
        if parents & {"descriptionmetadata", "mediainformation"}:
            continue
        if tag in _WORDS or (tag == "text" and not len(element)):
            text = text_of(element)
        elif tag == "keywordannotation":
            text = ", ".join(filter(None, map(text_of, children(element, "Keyword"))))
        elif tag == "lattice" or (attribute(element, "{http://www.w3.org/2001/XMLSchema-instance}type") or "").endswith(
            "SpokenContentLatticeType"
        ):
            try:
                text = " ".join(_spoken(element, root))
            except (ValueError, IndexError):
                raise fault(name, element, "a word link names no word of the lexicon") from None
        else:
            continue
        found += [Cue(*_time(element, name), text)] if text else []
    return tuple(sorted(dict.fromkeys(found), key=lambda cue: -1 if cue.start is None else cue.start))
