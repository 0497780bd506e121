"""Write a media description as MPEG-7."""

import json
from typing import Any
from urllib.parse import quote

from cain._documents.xml import Element, add, local, new_document, serialise
from cain._formats.table import codec_named, container_named
from cain._formats.terms import CONTENT, OURS, codec_term, container_term
from cain._model.media import Audio, Media, Subtitle, Visual
from cain._model.report import stated

NAMESPACE = "urn:mpeg:mpeg7:schema:2004"
VERSION = "CAIN 1"
# The fields that have an element of their own. The others are written as keywords.
STANDARD_FIELDS: dict[type, tuple[str, ...]] = {
    Media: ("kind", "format", "bytes", "duration", "visual", "audio", "subtitles"),
    Visual: ("codec", "width", "height", "frame_rate", "bit_rate", "bit_depth", "colour", "interlaced"),
    Audio: ("codec", "channels", "sample_rate", "bit_rate", "bit_depth"),
    Subtitle: ("codec",),
}
_CONTENT = {
    "image": ("Image", f"{CONTENT}:4.1", "Image"),
    "animation": ("Video", f"{OURS}:animation", "Animation"),
    "video": ("Video", f"{CONTENT}:4.2", "Video"),
    "audiovisual": ("AudioVisual", f"{CONTENT}:2", "Audiovisual"),
    "audio": ("Audio", f"{CONTENT}:1", "Audio"),
    "text": ("Multimedia", f"{OURS}:text", "Text"),
}


def write_mpeg7(media: Media) -> str:
    return serialise(describe_segment(media).getroottree().getroot())


def describe_segment(media: Media) -> Element:
    """The element for the whole picture, video or sound, within a new document. Descriptors go at its end."""
    root = new_document(NAMESPACE, "Mpeg7")
    add(add(root, "DescriptionMetadata"), "Version", VERSION)
    content = "audiovisual" if media.visual and media.audio else media.kind
    tag = _CONTENT[content][0]
    entity = add(root, "Description", xsi_type="ContentEntityType")
    segment = add(add(entity, "MultimediaContent", xsi_type=f"{tag}Type"), tag)
    profile = add(add(segment, "MediaInformation"), "MediaProfile")
    _keywords(profile, media)
    for stream in (*filter(None, [media.visual]), *media.audio, *media.subtitles):
        assert isinstance(stream, Visual | Audio | Subtitle)
        component = add(profile, "ComponentMediaProfile")
        _keywords(component, stream)
        element = _format(component, {Audio: "audio", Subtitle: "text"}.get(type(stream), media.kind))
        _optional(element, "BitRate", getattr(stream, "bit_rate", None))
        _coding(element, stream)
    # Other tools read only this summary, so it repeats the main streams.
    element = _format(profile, content)
    _term(element, "FileFormat", container_term(media.format), container_named(media.format).title)
    _optional(element, "FileSize", media.bytes)
    _optional(element, "BitRate", media.bit_rate)
    if media.visual:
        _coding(element, media.visual)
    if media.audio:
        _coding(element, max(media.audio, key=lambda track: track.default))
    if media.duration is not None and tag not in ("Image", "Multimedia"):
        add_time(segment, 0, media.duration)
    return segment


def add_time(parent: Element, start: float, seconds: float) -> None:
    time = add(parent, "MediaTime")
    add(time, "MediaTimePoint", time_point(start) if start else "T00:00:00")
    add(time, "MediaDuration", "PT{}S{}N1000000F".format(*divmod(round(seconds * 1e6), 10**6)))


def add_visual_parts(segment: Element, tag: str, criteria: str) -> Element:
    """The decomposition of a segment's picture, which lies a level down where there is sound too."""
    if local(segment) == "AudioVisual":
        segment = add(add(segment, "MediaSourceDecomposition"), "VideoSegment")
    return add(segment, "SpatialDecomposition" if local(segment) == "Image" else tag, criteria=criteria)


def time_point(seconds: float) -> str:
    whole, part = divmod(round(seconds * 1000), 1000)
    return f"T{whole // 3600:02}:{whole // 60 % 60:02}:{whole % 60:02}:{part}F1000"


def _keywords(profile: Element, value: Any) -> None:
    facts = {name: v for name, v in stated(value).items() if name not in STANDARD_FIELDS[type(value)]}
    if facts:
        header = add(profile, "Header", xsi_type="DescriptionMetadataType")
        annotation = add(add(header, "Comment"), "KeywordAnnotation")
        for name, fact in facts.items():
            add(annotation, "Keyword", f"{name}={json.dumps(fact)}")


def _optional(parent: Element, tag: str, value: object) -> None:
    if value is not None:
        add(parent, tag, value)


def _term(parent: Element, tag: str, urn: str, name: str, **attributes: object) -> None:
    add(add(parent, tag, href=quote(urn, safe=":"), **attributes), "Name", name)


def _format(profile: Element, content: str) -> Element:
    element = add(profile, "MediaFormat")
    _term(element, "Content", *_CONTENT[content][1:])
    return element


def _coding(parent: Element, stream: Visual | Audio | Subtitle) -> None:
    title = codec_named(stream.codec).title
    if isinstance(stream, Subtitle):
        _term(parent, "OtherCodingFormat", codec_term(stream.codec), title)
    elif isinstance(stream, Audio):
        coding = add(parent, "AudioCoding")
        _term(coding, "Format", codec_term(stream.codec, stream.profile, hertz=stream.sample_rate), title)
        _optional(coding, "AudioChannels", stream.channels)
        add(coding, "Sample", rate=stream.sample_rate, bitsPer=stream.bit_depth)
    else:
        coding, urn = add(parent, "VisualCoding"), codec_term(stream.codec, stream.profile, stream.level)
        _term(coding, "Format", urn, title, colorDomain="graylevel" if stream.colour == "grey" else "color")
        if stream.bit_depth:
            add(coding, "Pixel", bitsPer=stream.bit_depth)
        structure = "interlaced" if stream.interlaced else "progressive" if stream.frame_rate else None
        add(
            coding,
            "Frame",
            width=stream.width,
            height=stream.height,
            rate=stream.frame_rate,
            structure=structure,
        )
