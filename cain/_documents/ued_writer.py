"""Write any context as a usage environment. What that cannot say goes into comments."""

from collections.abc import Iterator

from lxml import etree

from cain._decision.geometry import UNBOUNDED, ceiling
from cain._documents.ued import NAMESPACE
from cain._documents.xml import Element, add, new_document, serialise
from cain._errors import printable
from cain._formats.levels import levels_of
from cain._formats.table import CODECS, CONTAINERS, RAW
from cain._formats.terms import RENDERINGS, codec_term, container_term, formats_of
from cain._model.context import Context, Limit, Names, Rule

_LISTS = {"picture": "Image", "video": "Video", "subtitle": "Video", "audio": "Audio"}


def write_ued(context: Context) -> str:
    root = new_document(NAMESPACE, "DIA")
    for remark in dict.fromkeys(_remarks(context)):
        root.append(etree.Comment(f" {printable(remark).replace('--', '- -').replace('--', '- -')} "))
    description = add(root, "Description", xsi_type="UsageEnvironmentType")
    terminal = add(add(description, "UsageEnvironmentProperty", xsi_type="TerminalsType"), "Terminal")
    _decoders(add(terminal, "TerminalCapability", xsi_type="CodecCapabilitiesType"), context)
    _outputs(terminal, context)
    if context.bandwidth:
        network = add(add(description, "UsageEnvironmentProperty", xsi_type="NetworksType"), "Network")
        add(network, "NetworkCharacteristic", xsi_type="NetworkCapabilityType", maxCapacity=context.bandwidth.value)
    return serialise(root)


def _limits(context: Context, part: str, codec: str) -> list[Limit]:
    rules = (r for r in context.rules if r.part == part and r.codecs.has(codec) and r.containers.negated)
    return [limit for rule in rules if not rule.when for limit in rule.limits]


def _played(context: Context) -> tuple[list[str], list[str]]:
    codecs: list[str] = []
    files = []
    for playback in context.playbacks:
        for container in (CONTAINERS[name] for name in playback.containers.among(CONTAINERS) if name != RAW):
            kinds = [kind for kind in playback.kinds.among(("image", "video", "audio")) if container.holds(kind)]
            codecs += playback.visual.among(container.visual) if {"image", "video"} & {*kinds} else []
            codecs += playback.audio.among(container.audio) if {"video", "audio"} & {*kinds} else []
            files += [container.name] if kinds and "image" not in kinds else []
    codecs += [name for name in context.subtitles.among(CODECS) if CODECS[name].part == "subtitle"]
    return [name for name in CODECS if name in codecs], list(dict.fromkeys(files))


def _decoders(parent: Element, context: Context) -> None:
    codecs, files = _played(context)
    lists: dict[str, Element] = {}
    for codec in (CODECS[name] for name in codecs):
        if (title := _LISTS[codec.part]) not in lists:
            lists[title] = add(parent, "Decoding", xsi_type=f"{title}CapabilitiesType")
        limits = _limits(context, "audio" if codec.part == "audio" else "visual", codec.name)
        allowed = [row for row in codec.profiles if all(x.allows(row[0]) for x in limits if x.property == "profile")]
        highest = ceiling(limits, "level")
        profile = (
            max(allowed, key=len)[0] if allowed and (allowed != list(codec.profiles) or highest < UNBOUNDED) else None
        )
        levels = [x.number for x in levels_of(codec.name, profile) if x.number <= highest < UNBOUNDED]
        # The terms stop short of the highest levels; the nearest below keeps the document safe.
        terms = [codec_term(codec.name, profile, level) for level in (*reversed(levels), None)]
        add(lists[title], "Format", href=next((t for t in terms if formats_of(t)[0].level is not None), terms[-1]))
        lists[title].append(etree.Comment(f" {codec.title} {profile or ''}".rstrip() + " "))
        if (rate := ceiling(limits, "bit_rate")) < UNBOUNDED:
            add(add(lists[title], "CodecParameter", xsi_type="CodecParameterBitRateType"), "BitRate", maximum=int(rate))
    transport = add(parent, "Decoding", xsi_type="TransportCapabilitiesType")
    for name in files:
        add(transport, "Format", href=container_term(name))


def _outputs(terminal: Element, context: Context) -> None:
    general = _limits(context, "visual", "")
    width, height = ceiling(general, "width"), ceiling(general, "height")
    ranges = {
        v for r in context.rules for x in r.limits if (x.property, x.op) == ("dynamic_range", "in") for v in x.value
    }
    if min(width, height) < UNBOUNDED or ranges:
        display = add(add(terminal, "TerminalCapability", xsi_type="DisplaysType"), "Display")
        capability = add(display, "DisplayCapability", xsi_type="DisplayCapabilityType")
        if (side := min(width, height)) < UNBOUNDED:
            sides = [int(length if length < UNBOUNDED else side * 2) for length in (width, height)]
            add(add(capability, "Mode"), "Resolution", horizontal=sides[0], vertical=sides[1])
        for term in (term for term, shown in RENDERINGS.items() if shown[0] in ranges):
            add(capability, "RenderingFormat", href=term)
    if (channels := ceiling(_limits(context, "audio", ""), "channels")) < UNBOUNDED:
        output = add(add(terminal, "TerminalCapability", xsi_type="AudioOutputsType"), "AudioOutput")
        add(output, "AudioOutputCapability", xsi_type="AudioOutputCapabilitiesType", numChannels=int(channels))


def _words(names: Names) -> str:
    return ("any but " if names.listed else "any") * names.negated + ", ".join(names.listed)


def _condition(limit: Limit) -> str:
    value = "|".join(map(str, limit.value)).lower() if isinstance(limit.value, tuple) else f"{limit.value:.10g}"
    return f"{limit.property.strip('_').replace('_', ' ')} {limit.op} {value}"


def _rule(rule: Rule) -> str:
    when = f" when {' and '.join(map(_condition, rule.when))}" if rule.when else ""
    where = "" if rule.containers == Names(negated=True) else f" in {_words(rule.containers)}"
    return f"{rule.part} ({_words(rule.codecs)}){where}{when}: {'; '.join(map(_condition, rule.limits))}"


def _remarks(context: Context) -> Iterator[str]:
    yield "A usage environment cannot tie codecs to containers or state every condition. The profile says:"
    for playback in context.playbacks:
        codecs = f"picture {_words(playback.visual)}; sound {_words(playback.audio)}"
        yield "; ".join(
            [f"{_words(playback.kinds)} in {_words(playback.containers)}: {codecs}", *map(_rule, playback.rules)]
        )
    yield from map(_rule, context.rules)
