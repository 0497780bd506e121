"""Read a CAT's capability file."""

from collections.abc import Callable
from typing import cast

from cain._documents.xml import Element, children, fault, local, parse_xml, text_of, validate
from cain._errors import BadInput
from cain._formats.names import profile_name
from cain._formats.table import CODECS, CONTAINERS, RAW
from cain._formats.terms import formats_of
from cain._model.capabilities import Adaptation, Capabilities, Encoder, Finds
from cain._model.context import ANY, Limit, Names
from cain._model.media import Kind

NAMESPACE = "urn:cain:capabilities:1"
_MAXIMA = {
    "maxWidth": "width",
    "maxHeight": "height",
    "maxFrameRate": "frame_rate",
    "maxChannels": "channels",
    "maxSampleRate": "sample_rate",
}


def read_capabilities(data: bytes, name: str, present: Callable[[str], bool]) -> Capabilities:
    """`present` says whether this machine has what an encoder needs; the others are left out."""
    root = parse_xml(data, name, NAMESPACE)
    if str(root.tag).lower() != f"{{{NAMESPACE}}}cat":
        raise BadInput(
            f"{name}, line {root.sourceline}: element {local(root)}: this is not a capability file; "
            f"expected CAT in the namespace {NAMESPACE}"
        )
    validate(root, "capabilities.xsd", name)
    cat, version, category = (root.attrib[key].strip() for key in ("name", "version", "category"))
    declared = {e.codec: e for e in (_encoder(element, name, cat) for element in children(root, "Encoder"))}
    # A file format that holds a single codec implies its encoder.
    sole = (held[0] for c in CONTAINERS.values() if len(held := (*{*c.visual, *c.audio},)) == 1)
    encoders = {codec: Encoder(codec) for codec in sole} | declared
    encoders = {codec: e for codec, e in encoders.items() if not e.needs or present(e.needs)}
    adaptations = tuple(_adaptation(e, name, cat, encoders, declared) for e in children(root, "Adaptation"))
    finds = tuple(
        Finds(tuple(e.attrib["kinds"].split()), tuple(e.attrib["methods"].lower().split()), float(e.get("cost", 1)))
        for e in children(root, "Finds")
    )
    if not adaptations and not finds:
        raise fault(name, root, "expected an Adaptation or a Finds")
    return Capabilities(cat, version, category, text_of(root[0]) or "", adaptations, finds, root.get("needs"))


def _limits(element: Element, cat: str) -> tuple[Limit, ...]:
    origin = f"capabilities of {cat}"
    limits = [Limit(name, "<=", int(v), origin) for key, name in _MAXIMA.items() if (v := element.get(key))]
    if side := element.get("minSide"):
        limits += [Limit(name, ">=", int(side), origin) for name in ("width", "height")]
    return tuple(limits)


def _containers(element: Element, name: str) -> tuple[str, ...]:
    found: list[str] = []
    for word in element.attrib["formats"].split():
        named = [c for meaning in formats_of(word) for c in meaning.containers]
        codecs = tuple(meaning.codec for meaning in formats_of(word))
        named = named or [c.name for c in CONTAINERS.values() if c.holds("image") and c.visual == codecs]
        if not named and word.lower() != RAW:
            raise fault(name, element, f"{word} is no file format; expected one of {', '.join(CONTAINERS)}")
        found += named or [RAW]
    return tuple(dict.fromkeys(found))


def _codec(word: str, element: Element, name: str) -> str:
    codec = next((meaning.codec for meaning in formats_of(word)), None)
    if not codec:
        raise fault(name, element, f"{word} is no codec; expected one of {', '.join(CODECS)}")
    return codec


def _encoder(element: Element, name: str, cat: str) -> Encoder:
    codec = _codec(element.attrib["codec"], element, name)
    profiles = tuple(profile_name(word) or word for word in element.get("profiles", "").split())
    known = [row[0] for row in CODECS[codec].profiles]
    for profile in profiles:
        if profile not in known:
            raise fault(name, element, f"{profile} is no profile of {codec}; expected {', '.join(known) or 'none'}")
    needs = element.get("needs", "").strip() or None
    return Encoder(codec, float(element.get("cost", 0)), profiles, _limits(element, cat), needs)


def _adaptation(
    element: Element, name: str, cat: str, encoders: dict[str, Encoder], declared: dict[str, Encoder]
) -> Adaptation:
    source, result, *rest = element
    kind, outputs = cast(Kind, result.attrib["kind"].strip()), _containers(result, name)
    operations = frozenset(word for e in rest for word in (e.text or "").split())
    if "crop" in operations and "scale" not in operations:
        raise fault(name, rest[0], "crop needs scale as well")
    own = set(declared)
    for container in (CONTAINERS[output] for output in outputs):
        held = {*container.visual, *container.audio}
        if not container.holds(kind):
            raise fault(name, result, f"{container.name} cannot hold {kind}")
        if len(held) == 1:
            own |= held
        elif held and not held & own and "copy" not in operations:
            raise fault(name, result, f"{container.name} needs an Encoder for one of {', '.join(sorted(held))}")
    codecs = tuple(_codec(word, source, name) for word in source.get("codecs", "").split())
    return Adaptation(
        cat=cat,
        cost=float(element.attrib["cost"]),
        kinds=tuple(source.attrib["kinds"].split()),
        formats=ANY if source.attrib["formats"].strip().lower() == "any" else Names(_containers(source, name)),
        codecs=Names((*codecs, RAW)) if codecs else ANY,
        limits=_limits(source, cat),
        kind=kind,
        outputs=outputs,
        operations=operations,
        forms=tuple(result.get("forms", "").lower().split()),
        encoders={codec: encoder for codec, encoder in encoders.items() if codec in own},
    )
