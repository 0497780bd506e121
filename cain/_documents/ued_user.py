"""The user's part of a usage environment: conversions, priorities, languages and formats."""

import re
from collections.abc import Iterable, Iterator
from typing import Any
from urllib.parse import unquote

from cain._documents.ued_tracking import Reading
from cain._documents.xml import Element, attribute, child, children, fault, local
from cain._formats.terms import MODALITIES, formats_of, named_term
from cain._model.context import Conversion
from cain._model.wishes import OPTIONS


def read_user(reading: Reading, parts: dict[str, list[Element]]) -> dict[str, Any]:
    priorities = {}
    for part in parts["PresentationPriorityPreferenceType"]:
        for element in children(part, "GeneralResourcePriorities", "ModalityPriorities", "Modality"):
            if modality := _modality(reading, element):
                priorities[modality] = float(attribute(element, "priorityLevel") or 1)
    conversions = tuple(_conversions(reading, parts["ConversionPreferenceType"]))
    wishes, formats = _usage(reading, [e for part in parts["UsagePreferencesType"] for e in part.iter()])
    for element in (e for part in parts["FocusOfAttentionType"][:1] for e in children(part, "ROI")):
        wishes |= _focus(reading, element)
    return {"conversions": conversions, "priorities": priorities, "wishes": wishes, "formats": formats}


def _focus(reading: Reading, element: Element) -> dict[str, Any]:
    """Only the fragment counts: a box as media fragments write it, or a region's id in the supplied description."""
    uri = reading.get(element, "uri") or ""
    fragment = unquote(uri.partition("#")[2])
    box = re.fullmatch(r"xywh=(?:pixel:)?(.*)", fragment, re.I)
    try:
        return {"focus": OPTIONS["focus"].parse(box[1] if box else f"#{fragment}" if fragment else "auto")}
    except ValueError as error:
        raise fault(reading.name, element, f"{uri[:80]!r}: {error}") from None


def _modality(reading: Reading, element: Element) -> str | None:
    if term := named_term(MODALITIES, reading.term(element)):
        return MODALITIES[term]
    reading.skip(local(element), reading.term(element), "not a modality that CAIN handles")
    return None


def _conversions(reading: Reading, parts: list[Element]) -> Iterator[Conversion]:
    for element in (e for part in parts for e in children(part, "GeneralResourceConversions", "Conversion")):
        ends = [_modality(reading, end) for end in element]
        order, weight = int(reading.get(element, "order") or 0), float(reading.get(element, "weight") or 1)
        if all(ends):
            yield Conversion(ends[0] if len(ends) > 1 else None, str(ends[-1]), order, weight)


def _liked(reading: Reading, elements: Iterable[Element], *path: str) -> list[Element]:
    """By falling preference. A dislike is left unused, and so is named in the report."""

    def value(element: Element) -> int:
        try:
            return int(attribute(element, "preferenceValue") or 10)
        except ValueError:
            raise fault(reading.name, element, "expected a preferenceValue from -100 to 100") from None

    found = [e for element in elements for e in children(element, *path) if value(e) > 0]
    for element in found:
        reading.get(element, "preferenceValue")
    return sorted(found, key=value, reverse=True)


def _usage(reading: Reading, elements: list[Element]) -> tuple[dict[str, Any], tuple[tuple[str, ...], ...]]:
    wishes: dict[str, Any] = {}

    def wish(name: str, element: Element, value: str | None) -> None:
        try:
            if value is not None:
                wishes[name] = OPTIONS[name].parse(value)
        except ValueError as error:
            raise fault(reading.name, element, f"{value!r}: {error}") from None

    for name, tag in (("language", "Language"), ("subtitle_language", "CaptionLanguage")):
        languages = _liked(reading, elements, "ClassificationPreferences", tag)
        for element in reversed(languages):
            wish(name, element, reading.text(element))
            wishes[f"{name}s"] = (wishes[name], *wishes.get(f"{name}s", ()))
    formats = []
    for rank, wanted in enumerate(_liked(reading, elements, "SourcePreferences", "MediaFormat")):
        for content in children(wanted, "Content"):
            reading.use(content)
        names = []
        for path in (("FileFormat",), ("VisualCoding", "Format"), ("AudioCoding", "Format")):
            for term in children(wanted, *path):
                if formats_of(reference := reading.term(term)):
                    names.append(reference)
                else:
                    reading.skip(local(term), reference, "no known format has this name")
                if not rank and attribute(term, "colorDomain") in ("graylevel", "binary"):
                    wishes["grey"] = True
        formats += [tuple(names)] if names else []
        if rank:
            continue
        if (frame := child(wanted, "VisualCoding", "Frame")) is not None:
            for name, key in (("width", "width"), ("height", "height"), ("fps", "rate")):
                wish(name, frame, reading.get(frame, key))
        for element in children(wanted, "AudioCoding", "AudioChannels"):
            wish("channels", element, reading.text(element))
        for element in children(wanted, "AudioCoding", "Sample"):
            wish("sample_rate", element, reading.get(element, "rate"))
        for name, tag in (("bitrate", "BitRate"), ("max_bytes", "FileSize")):
            for element in children(wanted, tag):
                wish(name, element, reading.text(element))
    return wishes, tuple(formats)
