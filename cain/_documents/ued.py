"""Read an MPEG-21 usage environment description."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from cain._documents.text import syntax_of
from cain._documents.ued_link import read_schedule
from cain._documents.ued_person import read_person
from cain._documents.ued_tracking import Reading
from cain._documents.ued_user import read_user
from cain._documents.xml import Element, child, children, fault, local, parse_xml, type_of, validate
from cain._errors import BadInput
from cain._formats.names import Format
from cain._formats.table import CODECS, CONTAINERS, profiles_within
from cain._formats.terms import RENDERINGS, formats_of, named_term
from cain._model.context import ANY, Context, Limit, Names, Playback, Rule
from cain._model.media import PICTURES

NAMESPACE = "urn:mpeg:mpeg21:2003:01-DIA-NS"
_PICTURES, _VIDEO = Names(tuple(PICTURES)), Names(("video",))
_PALETTES = Names(tuple(codec.name for codec in CODECS.values() if codec.palette))


def read_ued(data: bytes, name: str) -> Context:
    if syntax_of(data) == "json":
        raise BadInput(f"{name} is JSON, not a usage environment; give a device profile as the device")
    root = parse_xml(data, name, NAMESPACE)
    if str(root.tag).lower() != f"{{{NAMESPACE}}}DIA".lower():
        raise BadInput(
            f"{name}, line {root.sourceline}: element {local(root)}: this is not a usage environment; "
            f"expected DIA in the namespace {NAMESPACE}"
        )
    validate(root, "ued.xsd", name)
    reading = Reading(root, name)
    terminal = _parts(reading, "Terminal", "TerminalCapability")
    fields = _decoders(reading, terminal["CodecCapabilitiesType"])
    rules = (*_display(reading, terminal["DisplaysType"]), *_speakers(reading, terminal["AudioOutputsType"]))
    network = _parts(reading, "Network", "NetworkCharacteristic")
    bandwidth = _bandwidth(reading, network["NetworkCapabilityType"], network["NetworkConditionType"])
    fields |= read_user(reading, user := _parts(reading, "User", "UserCharacteristic"))
    fields["wishes"] |= read_person(
        reading, user, _parts(reading, "NaturalEnvironment", "NaturalEnvironmentCharacteristic")
    )
    fields["schedule"] = read_schedule(reading, network["NetworkCapabilityType"], network["NetworkConditionType"])
    networked = any(network.values())
    return Context(rules=rules, bandwidth=bandwidth, networked=networked, unhonoured=reading.unused(), **fields)


def _parts(reading: Reading, owner: str, part: str) -> dict[str, list[Element]]:
    """The first terminal's, network's or user's parts, by type. Any further one is left unused."""
    found = defaultdict(list)
    for element in children(next(reading.root.iter(f"{{{NAMESPACE}}}{owner}"), None), part):
        found[type_of(element)].append(element)
    return found


def _listed(reading: Reading, capabilities: list[Element]) -> Iterator[tuple[Format, str, int | None]]:
    """Each format, with the type of its list and its bit rate limit."""
    lists = (e for c in capabilities for tag in ("Decoding", "DecodingEncoding") for e in children(c, tag))
    for decoding in lists:
        reading.use(decoding, whole=False)
        for term in children(decoding, "Format"):
            reference, _, parameters = reading.term(term).partition(";")
            rates = []
            for parameter in term.itersiblings():
                if local(parameter) == "Format":
                    break
                for rate in children(parameter, "BitRate"):
                    rates += [int(r) for key in ("average", "maximum") if (r := reading.get(rate, key))]
            if parameters:
                reading.skip(reference, parameters.strip(), "MIME parameters are not read; name a term instead")
            if not (meanings := formats_of(reference)):
                reading.skip("Format", reference, "no known format has this name")
                meanings = (Format(),)
            yield from ((meaning, type_of(decoding), min(rates, default=None)) for meaning in meanings)


def _decoders(reading: Reading, capabilities: list[Element]) -> dict[str, Any]:
    decoders: dict[str, list[tuple[Limit, ...]]] = defaultdict(list)
    files: list[str] = []
    file_rules = []
    lists_codecs = lists_files = False
    for meaning, listing, rate in _listed(reading, capabilities):
        transport = listing == "TransportCapabilitiesType"
        lists_codecs |= not transport
        codecs = [meaning.codec] if meaning.codec else []
        for container in (CONTAINERS[name] for name in meaning.containers):
            held = (*container.visual, *container.audio, *container.subtitles)
            codecs += held if len(held) == 1 else ()
            if not container.holds("image"):
                files.append(container.name)
                lists_files |= transport or len(held) > 1
        lists_files |= transport and not meaning.containers
        if rate is not None and not codecs:
            limit = Limit("bit_rate", "<=", rate, "terminal file format")
            file_rules.append(Rule("file", (limit,), containers=Names(meaning.containers)))
        for codec in dict.fromkeys(codecs):
            decoders[codec].append(tuple(_decoder_limits(codec, meaning, rate)))
    if not (lists_codecs or lists_files or decoders):
        return {}
    codec_names = Names(tuple(decoders)) if lists_codecs or not lists_files else ANY
    timed = Names(("video", "audio", "text"))
    containers = Names(tuple(files)) if lists_files else ANY
    pictures = Names(tuple(decoders)) if codec_names.negated and _any_picture(decoders) else codec_names
    return {
        "playbacks": (
            Playback(_PICTURES, visual=pictures),
            Playback(timed, containers, codec_names, codec_names, tuple(file_rules)),
        ),
        "decoders": {codec: tuple(options) for codec, options in decoders.items()},
        "subtitles": codec_names,
    }


def _any_picture(codecs: dict[str, Any]) -> bool:
    return any(CODECS[name].part == "picture" for name in codecs)


def _decoder_limits(codec: str, meaning: Format, rate: int | None) -> Iterator[Limit]:
    origin = f"terminal {CODECS[codec].title} decoder"
    if meaning.profile:
        yield Limit("profile", "in", profiles_within(codec, meaning.profile), origin, codec != "aac")
    if meaning.level is not None:
        yield Limit("level", "<=", meaning.level, origin)
    if meaning.sample_rates:
        yield Limit("sample_rate", "in", meaning.sample_rates, origin)
    if rate is not None:
        yield Limit("bit_rate", "<=", rate, origin)


def _display(reading: Reading, displays: list[Element]) -> Iterator[Rule]:
    found = [e for group in displays for e in children(group, "Display", "DisplayCapability")]
    if not found:
        return
    display = max(found, key=lambda e: bool(reading.flag(e, "activeDisplay")))
    origin = "terminal display"

    def merit(size: Element) -> tuple[bool, int]:
        width, height = (int(reading.get(size, key) or 0) for key in ("horizontal", "vertical"))
        return bool(reading.flag(size, "activeResolution")), width * height

    mode = child(display, "Mode")
    if (size := max(children(display, "Mode", "Resolution"), key=merit, default=None)) is not None:
        mode = size.getparent()
        sides = {"width": "horizontal", "height": "vertical"}
        yield Rule("visual", tuple(Limit(s, "<=", int(size.attrib[k]), origin, True) for s, k in sides.items()))
    rates = {other: reading.get(other, "refreshRate") for other in children(display, "Mode")}
    if mode is not None and (rate := rates[mode]):
        yield Rule("visual", (Limit("frame_rate", "<=", float(rate), origin),), _VIDEO)
    if reading.flag(display, "colorCapable") is False:
        yield Rule("visual", (Limit("colour", "in", ("grey",), origin),))
    if reading.flag(display, "sRGB"):
        yield Rule("visual", (Limit("colour_space", "in", ("srgb",), origin),))
    depths = [int(bits)] if (bits := reading.get(display, "bitsPerPixel")) else []
    for depth in children(display, "ColorBitDepth"):
        depths.append(max(1, sum(int(reading.get(depth, key) or 0) for key in ("red", "green", "blue"))))
    if (least := min(depths, default=24)) <= 8:
        yield Rule("visual", (Limit("colour_bits", "<=", least, origin),), _PICTURES, _PALETTES)
    elif least < 24:
        reading.skip("ColorBitDepth", least, "depths above 8 bits a pixel are left to the display")
    ranges = ["sdr", "dovi+sdr"]
    for rendering in children(display, "RenderingFormat"):
        if term := named_term(RENDERINGS, reading.term(rendering)):
            ranges += RENDERINGS[term]
        else:
            reading.skip("RenderingFormat", reading.term(rendering), "not a known dynamic range")
    yield Rule("visual", (Limit("dynamic_range", "in", tuple(dict.fromkeys(ranges)), origin),))


def _speakers(reading: Reading, outputs: list[Element]) -> Iterator[Rule]:
    found = [e for group in outputs for e in children(group, "AudioOutput", "AudioOutputCapability")]
    origin = "terminal audio output"
    for output in found[:1]:
        if channels := reading.get(output, "numChannels"):
            yield Rule("audio", (Limit("channels", "<=", int(channels), origin),))
        for name, key in (("sample_rate", "samplingFrequency"), ("bit_depth", "bitsPerSample")):
            if values := [float(v) for mode in children(output, "Mode") if (v := reading.get(mode, key))]:
                yield Rule("audio", (Limit(name, "<=", int(max(values)), origin),))


def _bandwidth(reading: Reading, capabilities: list[Element], conditions: list[Element]) -> Limit | None:
    rates = [(e, reading.get(e, "maxCapacity"), "network capacity") for e in capabilities]
    available = [e for condition in conditions for e in children(condition, "AvailableBandwidth")]
    for element in available:
        given = [reading.get(element, key) for key in ("average", "minimum", "maximum")]
        rates.append((element, next(filter(None, given), None), "network condition"))
    for element, rate, _ in rates:
        if rate and not int(rate):
            raise fault(reading.name, element, "the bandwidth is 0; expected bits a second")
    limits = [Limit("bit_rate", "<=", int(rate), origin) for _, rate, origin in rates if rate]
    return min(limits, key=lambda limit: limit.value, default=None)
