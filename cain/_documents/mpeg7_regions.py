"""The still regions that someone marked in an MPEG-7 description."""

import re
from itertools import accumulate
from typing import NamedTuple

from cain._documents.xml import Element, attribute, child, children, fault, local, parse_xml, text_of
from cain._errors import BadInput
from cain._model.report import Box


class Marked(NamedTuple):
    identity: str
    words: frozenset[str]  # of its annotations, in lower case
    score: float
    box: Box


def parse_description(data: bytes, name: str = "description") -> Element:
    if local(root := parse_xml(data, name)).lower() != "mpeg7":
        raise BadInput(f"{name} is a {local(root)} document; expected Mpeg7")
    return root


def marked_regions(root: Element, name: str = "description") -> list[Marked]:
    found = []
    for region in (element for element in root.iter() if local(element).lower() == "stillregion"):
        locator = child(region, "SpatialLocator")
        shapes = [*children(locator, "Box"), *children(locator, "Polygon")]
        points = [p for e in shapes if attribute(e, "unlocatedRegion") not in ("true", "1") for p in _points(e, name)]
        if points:
            (left, *_, right), (top, *_, bottom) = (sorted(max(0, point[n]) for point in points) for n in (0, 1))
            notes = (
                text for tag in ("TextAnnotation", "Semantic") for e in children(region, tag) for text in e.itertext()
            )
            words = frozenset(
                word for note in notes for word in (" ".join(str(note).lower().split()), *str(note).lower().split())
            )
            confidence = attribute(child(region, "TextAnnotation"), "confidence") or ""
            score = (
                min(1.0, max(0.001, float(confidence))) if re.fullmatch(r"[01]?\.?\d+", confidence, re.ASCII) else 1.0
            )
            found.append(
                Marked(
                    (attribute(region, "id") or "").lower(),
                    words,
                    score,
                    (left, top, right - left + 1, bottom - top + 1),
                )
            )
    return found


def _points(shape: Element, name: str) -> list[tuple[int, int]]:
    """A box lists two corners. A polygon lists its x and then its y, each after the first as a step."""
    element = shape if (coordinates := child(shape, "Coords")) is None else coordinates
    words = (text_of(element) or "").replace(",", " ").split()
    if len(words) < 4 or len(words) % 2 or not all(re.fullmatch(r"[+-]?\d{1,9}(\.\d*)?", w, re.ASCII) for w in words):
        raise fault(name, element, "expected the coordinates of two points or more")
    numbers, half = [round(float(word)) for word in words], len(words) // 2
    columns = (
        (numbers[::2], numbers[1::2])
        if coordinates is None
        else (accumulate(numbers[:half]), accumulate(numbers[half:]))
    )
    return list(zip(*columns, strict=True))
