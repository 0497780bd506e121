"""Read a Jellyfin device profile, in its JSON form or in the XML form of its DLNA profiles."""

from collections.abc import Callable, Iterator
from typing import Any

from cain._documents.records import Record
from cain._documents.xml import Element, local, text_of
from cain._errors import BadInput
from cain._formats.levels import LEVELS, level_from_code
from cain._formats.names import codec_name, container_name, profile_name
from cain._model.context import ANY, Context, Limit, Names, Part, Playback, Rule
from cain._model.media import PICTURES
from cain._model.report import Unmet

ORIGIN = "device profile"
_KINDS = {"video": Names(("video",)), "audio": Names(("audio",)), "photo": Names(tuple(sorted(PICTURES)))}
_KINDS["videoaudio"] = _KINDS["video"]
_OPERATORS: dict[str, Any] = {
    "lessthanequal": "<=", "greaterthanequal": ">=", "equals": "in", "equalsany": "in", "notequals": "not in",
}  # fmt: skip
# Jellyfin's property, then the part that has it and our name for it.
_PROPERTIES: dict[str, tuple[Part, str]] = {
    "width": ("visual", "width"),
    "height": ("visual", "height"),
    "videobitdepth": ("visual", "bit_depth"),
    "videobitrate": ("visual", "bit_rate"),
    "videoframerate": ("visual", "frame_rate"),
    "videolevel": ("visual", "level"),
    "videoprofile": ("visual", "profile"),
    "videorangetype": ("visual", "dynamic_range"),
    "videocodectag": ("visual", "tag"),
    "videorotation": ("visual", "_rotation"),
    "refframes": ("visual", "reference_frames"),
    "isanamorphic": ("visual", "_anamorphic"),
    "isinterlaced": ("visual", "interlaced"),
    "audiochannels": ("audio", "channels"),
    "audiobitrate": ("audio", "bit_rate"),
    "audioprofile": ("audio", "profile"),
    "audiosamplerate": ("audio", "sample_rate"),
    "audiobitdepth": ("audio", "bit_depth"),
    "issecondaryaudio": ("file", "_secondary_audio"),
    "numstreams": ("file", "_streams"),
    "numaudiostreams": ("file", "_audio_streams"),
}
_RANGES = {
    "hdr10plus": "hdr10", "doviwithhdr10": "dovi+hdr10", "doviwithhdr10plus": "dovi+hdr10", "doviwithel": "dovi+hdr10",
    "doviwithelhdr10plus": "dovi+hdr10", "doviwithhlg": "dovi+hlg", "doviwithsdr": "dovi+sdr",
}  # fmt: skip
_LEVELLED = sorted({name.partition("/")[0] for name in LEVELS})


def profile_from_xml(element: Element) -> Any:
    """The XML form holds the same fields, as attributes or elements, and its lists are plurals."""
    if local(element).lower().endswith(("profiles", "conditions")):
        return [profile_from_xml(item) for item in element]
    fields = {key.lower(): value.strip() for key, value in element.items()}
    fields |= {local(item).lower(): profile_from_xml(item) for item in element}
    return fields or text_of(element)


def read_profile(document: Any, name: str) -> Context:
    root = Record(document, name)
    if not {"directplayprofiles", "transcodingprofiles"} & root.fields.keys():
        raise BadInput(f"{name} is not a device profile: it has no DirectPlayProfiles or TranscodingProfiles")
    return _Reader(root).context()


def _names(text: str, own: Callable[[str], str]) -> Names:
    words = tuple(dict.fromkeys(own(word) for word in text.removeprefix("-").split(",") if word.strip()))
    return Names(words, text.startswith("-")) if words else ANY


class _Reader:
    def __init__(self, root: Record) -> None:
        self.root = root
        self.skipped: list[Unmet] = []

    def context(self) -> Context:
        root = self.root
        entries = [*root.parts("directplayprofiles"), *root.parts("transcodingprofiles")]
        playbacks = [playback for entry in entries for playback in self._playback(entry)]
        shows_photos = "photo" in (root.text("supportedmediatypes") or "photo")
        if shows_photos and not any(playback.kinds.has("image") for playback in playbacks):
            playbacks.append(Playback(_KINDS["photo"], Names(("jpeg",))))  # Jellyfin's own default
        rules = [rule for entry in root.parts("codecprofiles") for rule in self._codec_rules(entry)]
        rules += [rule for entry in root.parts("containerprofiles") for rule in self._codec_rules(entry)]
        rates = [rate for key in ("maxstreamingbitrate", "maxstaticbitrate") if (rate := root.whole(key))]
        embedded = [s for s in root.parts("subtitleprofiles") if s.text("method") == "embed"]
        subtitles = (codec_name("webvtt" if s.text("format") == "vtt" else s.text("format")) for s in embedded)
        return Context(
            playbacks=tuple(dict.fromkeys(playbacks)),
            origin=ORIGIN,
            rules=tuple(rules),
            subtitles=Names(tuple(dict.fromkeys(subtitles))),
            bandwidth=Limit("bit_rate", "<=", min(rates), ORIGIN) if rates else None,
            networked=True,
            unhonoured=tuple(dict.fromkeys(self.skipped)),
        )

    def _kinds(self, entry: Record) -> Names | None:
        sort = entry.text("type") or "audio"  # the first of Jellyfin's values, which it leaves out
        if sort not in (*_KINDS, "subtitle", "lyric"):
            raise BadInput(f"{entry.where}.type is {sort[:40]!r}; expected Video, VideoAudio, Audio or Photo")
        return _KINDS.get(sort)

    def _playback(self, entry: Record) -> Iterator[Playback]:
        kinds, containers = self._kinds(entry), _names(entry.text("container"), container_name)
        # HLS is a way to send files, and the transcoding profiles say which.
        if not kinds or containers == Names(("hls",)):
            return
        audio = _names(entry.text("audiocodec"), codec_name)
        if audio.negated and entry.text("container") == "opus":
            audio = Names(("opus",))
        rules = list(self._rules(entry, ANY, ANY, ANY))
        if channels := entry.whole("maxaudiochannels"):
            rules.append(Rule("audio", (Limit("channels", "<=", channels, ORIGIN),)))
        visual = _names(entry.text("videocodec"), codec_name) if kinds.has("video") else ANY
        yield Playback(kinds, containers, visual, audio, tuple(rules))

    def _codec_rules(self, entry: Record) -> Iterator[Rule]:
        if kinds := self._kinds(entry):
            codecs = _names(entry.text("codec"), codec_name)
            yield from self._rules(entry, kinds, codecs, _names(entry.text("container"), container_name))

    def _rules(self, entry: Record, kinds: Names, codecs: Names, containers: Names) -> Iterator[Rule]:
        conditions, triggers = entry.parts("conditions"), entry.parts("applyconditions")
        # A level's number depends on its codec, so such a profile becomes one for each codec.
        levelled = any(c.text("property") == "videolevel" for c in (*conditions, *triggers))
        others = (
            Names((*codecs.listed, *_LEVELLED), True)
            if codecs.negated
            else Names(tuple(c for c in codecs.listed if c not in _LEVELLED))
        )
        groups = [*(Names((c,)) for c in codecs.among(_LEVELLED)), others] if levelled else [codecs]
        for group in (group for group in groups if group.negated or group.listed):
            codec = "" if group.negated else group.listed[0]
            when = [found for condition in triggers for found in self._limit(condition, codec)]
            limits = [found for condition in conditions for found in self._limit(condition, codec)]
            for part in dict.fromkeys(part for part, _ in limits):
                own = tuple(limit for where, limit in limits if where == part)
                # A trigger on another part is taken as met, which errs on the side of the limit.
                triggered = tuple(limit for where, limit in when if where == part)
                sort = "audio" if entry.text("type") in ("audio", "videoaudio") else "visual"
                yield Rule(part, own, kinds, group if part == sort else ANY, containers, triggered)

    def _limit(self, condition: Record, codec: str) -> Iterator[tuple[Part, Limit]]:
        name, operator, text = (condition.text(key) for key in ("property", "condition", "value"))
        if operator not in _OPERATORS:
            raise BadInput(f"{condition.where}.condition is {operator[:40]!r}; expected one of {', '.join(_OPERATORS)}")
        if name not in _PROPERTIES or not text:
            self.skipped.append(Unmet(str(condition.fields.get("property")), text, "this condition is not checked"))
            return
        (part, own), op = _PROPERTIES[name], _OPERATORS[operator]
        values = [value for word in text.split("|") for value in _values(own, word.strip(), codec, condition.where)]
        if op in ("<=", ">=") and not isinstance(values[0], int | float):
            raise BadInput(f"{condition.where}: {name} cannot be compared by {operator}")
        # An encoder cannot promise a level or a count of references that no header states.
        required = condition.text("isrequired") == "true" and own not in ("level", "reference_frames")
        yield part, Limit(own, op, values[0] if op in ("<=", ">=") else tuple(dict.fromkeys(values)), ORIGIN, required)


def _values(name: str, word: str, codec: str, where: str) -> list[Any]:
    if name == "profile":
        return ["baseline", "constrained-baseline"] if word == "baseline" else [profile_name(word)]
    if name == "dynamic_range":
        return [_RANGES.get(word, word)]
    if name == "tag":
        return [word]
    if name in ("interlaced", "_anamorphic", "_secondary_audio"):
        if word not in ("true", "false"):
            raise BadInput(f"{where}.value is {word[:40]!r}; expected true or false")
        return [word == "true"]
    number = Record({"value": word}, where).signed("value") or 0
    if name == "level":
        # Profiles in use write a level both as its code, 41, and as its name, 4.1.
        named = codec in ("h264", "hevc", "vp9") and number < 9
        return [number if named else level_from_code(codec, number) or number]
    return [number % 360 if name == "_rotation" else int(number) if number == int(number) else number]
