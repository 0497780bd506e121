"""Read a media description from MPEG-7: ours exactly, and other tools' leniently."""

import json
import re
from dataclasses import replace
from typing import Any, TypeVar, cast, get_type_hints
from urllib.parse import unquote

from lxml import etree

from cain._documents.mpeg7_writer import STANDARD_FIELDS, VERSION
from cain._documents.xml import Element, attribute, child, children, fault, local, text_of
from cain._formats.names import Format, format_named, profile_name
from cain._formats.table import CONTAINERS, codec_named
from cain._formats.terms import MODALITIES, OURS, formats_of, named_term
from cain._model.media import Audio, Kind, Media, Subtitle, Visual

T = TypeVar("T", Media, Visual, Audio, Subtitle)
_SEGMENTS = {
    "image": "image",
    "video": "video",
    "audiovisual": "video",
    "audio": "audio",
    "multimedia": "text",
}
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?(?:(\d+)N)?(?:(\d+)F)?", re.ASCII)


def read_mpeg7(root: Element, name: str) -> Media:
    version = text_of(child(root, "DescriptionMetadata", "Version")) or ""
    if re.fullmatch(r"CAIN \d+", version) and version != VERSION:
        raise fault(name, root, f"the description is of version {version}; this release reads {VERSION}")
    if not re.fullmatch(r"urn:mpeg:mpeg7:schema:200[14]", (etree.QName(root).namespace or "").lower()):
        raise fault(name, root, "expected the namespace urn:mpeg:mpeg7:schema:2001 or 2004")
    segments = [e for content in children(root, "Description", "MultimediaContent") for e in content]
    segments = [e for e in segments if local(e).lower() in _SEGMENTS]
    if not segments:
        raise fault(name, root, "expected a Description with an Image, Video, AudioVisual or Audio")
    segment = max(segments, key=lambda e: (child(e, "MediaInformation") is not None, local(e) != "Audio"))
    return _Reader(name).media(segment)


class _Reader:
    def __init__(self, name: str) -> None:
        self.name = name

    def media(self, segment: Element) -> Media:
        profiles = children(segment, "MediaInformation", "MediaProfile")
        profile = max(profiles, key=lambda e: (attribute(e, "master") or "").lower() in ("true", "1"), default=None)
        summary = child(profile, "MediaFormat")
        kind = _SEGMENTS[local(segment).lower()]
        if term := named_term(MODALITIES, attribute(child(summary, "Content"), "href") or ""):
            kind = MODALITIES[term]
        container = self._container(child(summary, "FileFormat"), segment, profile)
        parts = [(e, child(e, "MediaFormat")) for e in children(profile, "ComponentMediaProfile")]
        visuals = [self._facts(p, self._visual(f, True)) for p, f in parts if child(f, "VisualCoding") is not None]
        audio = [self._facts(p, self._audio(f, True)) for p, f in parts if child(f, "AudioCoding") is not None]
        subtitles = [
            self._facts(part, Subtitle(codec=_meaning(term).codec or "unknown"))
            for part, element in parts
            for term in children(element, "OtherCodingFormat")
        ]
        if not visuals and kind in ("image", "animation", "video"):
            visuals = [self._visual(summary)]
        has_sound = child(summary, "AudioCoding") is not None or local(segment).lower().startswith("audio")
        if not audio and has_sound:
            audio = [self._audio(summary)]
        visual = visuals[0] if visuals else None
        known = CONTAINERS.get(container)
        if visual and known and known.holds("image"):
            visual = replace(visual, codec=known.visual[0])
        elif visual and container == "unknown" and codec_named(visual.codec).part == "picture":
            container = next(c.name for c in CONTAINERS.values() if c.visual == (visual.codec,))
        if known and len(known.audio) == 1 and not known.visual:
            audio = [replace(track, codec=known.audio[0]) for track in audio]
        indexes = [v.index for v in visuals] + [a.index for a in audio] + [s.index for s in subtitles]
        if len(set(indexes)) < len(indexes):
            audio = [replace(track, index=n) for n, track in enumerate(audio, len(visuals))]
            subtitles = [replace(s, index=n) for n, s in enumerate(subtitles, len(visuals) + len(audio))]
        duration = self._duration(child(segment, "MediaTime", "MediaDuration"))
        size, rate = self._whole(child(summary, "FileSize")), self._whole(child(summary, "BitRate"))
        media = Media(
            kind=cast(Kind, kind),
            format=container,
            bytes=size or (round(rate * duration / 8) if rate and duration else None),
            duration=duration,
            visual=visual,
            audio=tuple(audio),
            subtitles=tuple(subtitles),
        )
        return self._facts(profile, media)

    def _container(self, term: Element | None, segment: Element, profile: Element | None) -> str:
        if containers := _meaning(term, file=True).containers:
            return containers[0]
        locators = (child(segment, "MediaLocator"), child(profile, "MediaInstance", "MediaLocator"))
        for uri in (text_of(child(locator, "MediaUri")) or "" for locator in locators):
            if (meaning := format_named(uri.rpartition(".")[2])) and meaning.containers:
                return meaning.containers[0]
        return "unknown"

    def _number(self, element: Element | None, key: str | None = None) -> float | None:
        text = attribute(element, key) if key else text_of(element)
        if element is None or not text:
            return None
        if not re.fullmatch(r"\+?\d{1,15}([.,]\d*)?([eE][+-]?\d)?", text, re.ASCII):
            raise fault(self.name, element, f"{key or 'its value'} is {text[:40]!r}; expected a number")
        return float(text.replace(",", ".")) or None

    def _whole(self, element: Element | None, key: str | None = None) -> int | None:
        return round(self._number(element, key) or 0) or None

    def _duration(self, element: Element | None) -> float | None:
        if element is None or not (text := text_of(element)):
            return None
        match = _DURATION.fullmatch(text.upper().replace(" ", ""))
        if not match or len(text) > 60 or text.count(".") > 1 or not any(c.isdigit() for c in text):
            raise fault(self.name, element, f"{text[:40]!r} is no duration; expected one such as PT1M30S")
        days, hours, minutes, seconds, count, rate = (float(f"0{part or ''}") for part in match.groups())
        return round(((days * 24 + hours) * 60 + minutes) * 60 + seconds + count / (rate or 1000), 6) or None

    def _visual(self, element: Element | None, own_rate: bool = False) -> Visual:
        term, pixel, frame = (child(element, "VisualCoding", tag) for tag in ("Format", "Pixel", "Frame"))
        meaning, aspect = _meaning(term), self._number(pixel, "aspectRatio") or 1.0
        aspect = 1.0 if abs(aspect - 1) < 0.02 else aspect
        width, depth = self._whole(frame, "width"), self._whole(pixel, "bitsPer")
        grey = (attribute(term, "colorDomain") or "").lower() in ("graylevel", "binary")
        return Visual(
            codec=meaning.codec or "unknown",
            width=width and max(1, round(width * aspect)),
            height=self._whole(frame, "height"),
            frame_rate=self._number(frame, "rate"),
            bit_rate=self._whole(child(element, "BitRate")) if own_rate else None,
            profile=meaning.profile,
            level=meaning.level,
            bit_depth=depth // 3 if depth in (24, 48) else depth,  # some tools count all channels
            colour="grey" if grey else "colour",
            interlaced=(attribute(frame, "structure") or "").lower() == "interlaced",
            pixel_aspect=aspect,
        )

    def _audio(self, element: Element | None, own_rate: bool = False) -> Audio:
        term, channels, sample = (child(element, "AudioCoding", t) for t in ("Format", "AudioChannels", "Sample"))
        meaning = _meaning(term)
        return Audio(
            codec=meaning.codec or "unknown",
            channels=self._whole(channels),
            sample_rate=self._whole(sample, "rate"),
            bit_rate=self._whole(child(element, "BitRate")) if own_rate else None,
            bit_depth=self._whole(sample, "bitsPer"),
            profile=meaning.profile,
        )

    def _facts(self, profile: Element | None, value: T) -> T:
        """Add the facts that we keep as keywords."""
        types, facts = get_type_hints(type(value)), {}
        for keyword in children(profile, "Header", "Comment", "KeywordAnnotation", "Keyword"):
            name, _, text = (part.strip() for part in (text_of(keyword) or "").lower().partition("="))
            if name not in types or name in STANDARD_FIELDS[type(value)]:
                continue
            try:
                fact: Any = json.loads(text[:200])
            except ValueError:
                fact = ...
            fact = float(fact) if type(fact) is int and name in ("level", "pixel_aspect") else fact
            bounds = {"orientation": (1, 8), "pages": (1, 2**53), "pixel_aspect": (1e-3, 1e3)}
            least, most = bounds.get(name, (0, 2**53))
            if not isinstance(fact, types[name]) or (isinstance(fact, int | float) and not least <= fact <= most):
                raise fault(self.name, keyword, f"{text[:40]!r} is not a value that {name} can have")
            facts[name] = fact
        return replace(value, **facts)


def _meaning(term: Element | None, file: bool = False) -> Format:
    """By the narrowest nested term, or else by name, since private schemes and numbers abound."""
    reference = unquote(attribute(term, "href") or "")
    chain = []
    while term is not None:
        chain.append(term)
        term = child(term, "Term")
    names = [name for element in chain if (name := text_of(child(element, "Name")))]
    named = [m for name in reversed(names) if (m := format_named(name)) and (m.containers if file else m.codec)]
    scheme = reference.rpartition(":")[0]
    narrow = [f"{scheme}:{number}" for element in reversed(chain) if (number := attribute(element, "termID"))]
    found = next((m for urn in (*narrow, reference) for m in formats_of(urn)), None)
    if file and named:
        return named[0]
    if found and (found.containers if file else found.codec):
        return found
    if not named:
        own = reference.rpartition(":")[2] if scheme.lower() == OURS.lower() else ""
        return Format((own,), own) if re.fullmatch(r"[\w,.-]+", own) else Format()
    # Such as "AVC High @ Level 1.1" below "AVC".
    title, _, level = names[-1].lower().removeprefix(names[0].lower()).partition("@")
    digits = re.search(r"\d(\.\d)?", level, re.ASCII)
    return named[0]._replace(profile=profile_name(title), level=float(digits[0]) if digits else None)
