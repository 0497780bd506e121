"""Adjust the wishes to the source and gather the limits: the target of the search."""

from dataclasses import dataclass, field
from typing import Any, NamedTuple

from cain._decision.choice import Choice, choose
from cain._decision.focus import favoured
from cain._decision.geometry import Geometry, wished_geometry
from cain._decision.tone import colour_matrix
from cain._errors import BadInput
from cain._formats.languages import language_of
from cain._formats.names import profile_name
from cain._formats.table import CODECS, profiles_within
from cain._model.attention import Attention
from cain._model.context import Context, Limit, Names, Part, Playback, Rule
from cain._model.cuts import Cuts
from cain._model.media import PICTURES, Audio, Media, Subtitle
from cain._model.report import Box, Cue
from cain._model.wishes import Framing, Wishes

Limits = tuple[Limit, ...]


class Request(NamedTuple):
    context: Context
    wishes: Wishes
    extension: str | None = None  # of the output's name
    picture_seconds: float = 3.0
    framing: Framing | None = None
    cuts: Cuts | str | None = None  # a scalable source's cut points, or why it has none
    description: bytes | None = None  # MPEG-7 that the user supplied
    attention: Attention | str | None = None  # what matters in the picture, or why that is not known
    cues: tuple[Cue, ...] = ()  # what that description says in words
    thinned: Media | None = None  # the source without the frames that no other refers to
    trusted: bool = False  # it comes from this machine's user, and may name files


class Bounds(NamedTuple):
    """The limits on one stream: those that always hold, and rules that hold for some streams."""

    limits: Limits
    conditional: tuple[Rule, ...]

    def on(self, stream: object) -> Limits:
        if not self.conditional:
            return self.limits
        applying = (rule for rule in self.conditional if all(when.holds(stream) for when in rule.when))
        return (*self.limits, *(limit for rule in applying for limit in rule.limits))

    def broken(self, stream: object) -> list[Limit]:
        return [limit for limit in self.on(stream) if not limit.holds(stream)]


@dataclass(slots=True, eq=False)
class Goal:
    source: Media
    request: Request
    context: Context
    wishes: Wishes
    choice: Choice
    preferred: tuple[Choice, ...]
    rules: tuple[Rule, ...]
    rates: Limits
    audio: Audio | None
    shown: Subtitle | None  # the subtitles that the user has to see
    duration: float | None  # after trimming
    trimmed: bool
    geometry: Geometry
    # The operations that the wishes call for, on the picture and on the sound.
    visual_needs: frozenset[str]
    audio_needs: frozenset[str]
    focus: tuple[Box, ...]  # what a budget should favour
    may_copy: bool = True
    memo: dict[Any, Any] = field(default_factory=dict)

    def bounds(self, part: Part, kind: str, container: str, codec: str, playback: Playback) -> list[Bounds]:
        """A stream must meet one of these."""
        rules = [
            rule
            for rule in (*self.rules, *playback.rules)
            if rule.part == part and rule.kinds.has(kind) and rule.codecs.has(codec) and rule.containers.has(container)
        ]
        limits = tuple(limit for rule in rules if not rule.when for limit in rule.limits)
        conditional = tuple(rule for rule in rules if rule.when)
        return [Bounds(limits + own, conditional) for own in self.context.decoders.get(codec, ((),))]

    def budget(self, kind: str, container: str, playback: Playback) -> tuple[Limit | None, Limit | None]:
        """The tightest limits on the file's bytes and on its bit rate."""
        sizes = [Limit("bytes", "<=", self.wishes.max_bytes, "requested size")] if self.wishes.max_bytes else []
        rates = list(self.rates)
        for bounds in self.bounds("file", kind, container, "", playback):
            rates += [limit for limit in bounds.limits if limit.property == "bit_rate" and limit.op == "<="]
        if kind in PICTURES or kind == "text":
            plays = (self.duration or 0) if kind == "animation" else 0
            for rate in rates:
                seconds = plays if rate.origin == "requested bit rate" else max(plays, self.request.picture_seconds)
                origin = f"{rate.origin}, for {seconds:.3g} s"
                sizes += [Limit("bytes", "<=", int(rate.value * seconds / 8), origin)] if seconds else []
            rates = []
        return min(sizes, key=_value, default=None), min(rates, key=_value, default=None)

    @property
    def watched(self) -> tuple[float, float | None]:
        """The start and the length of the part of a video in which objects are looked for."""
        return self.wishes.start or 0, self.duration if self.trimmed else None

    @property
    def is_reframed(self) -> bool:
        return bool(self.wishes.zoom or (self.wishes.fit == "cover" and self.geometry.crop))

    def weight(self, modality: str) -> float:
        return self.context.priorities.get(modality, 1.0)


def _value(limit: Limit) -> Any:
    return limit.value


def make_goal(source: Media, request: Request) -> Goal:
    context, wishes = request.context, request.wishes
    rates = [context.bandwidth] if context.bandwidth else []
    for rate, origin in ((wishes.bandwidth, "given bandwidth"), (wishes.bitrate, "requested bit rate")):
        rates += [Limit("bit_rate", "<=", rate, origin)] if rate else []
    if wishes.bandwidth and context.bandwidth and context.bandwidth.origin.startswith("network"):
        rates.remove(context.bandwidth)  # the flag describes the link, in place of the document
    rules = (*context.rules, *_requested_rules(wishes))
    if context.networked or wishes.bandwidth:
        rules += (Rule("file", (Limit("index_first", "in", (True,), "network"),)),)
    duration, trimmed = _span(source, wishes)
    audio = None if wishes.mute else _track(source.audio, _languages(request, "language"))
    shown = _shown(source, request)
    found = request.attention if isinstance(request.attention, Attention) else Attention((), "")
    spots = (
        found.spots
        if not found.course
        else tuple(s for _, seen in found.course[:: 1 + len(found.course) // 8] for s in seen)
    )
    geometry = (
        Geometry(*request.framing, exact=True) if request.framing else wished_geometry(source, wishes, rules, spots)
    )
    visual = source.visual
    moving = source.kind in ("video", "animation")
    sized = source.kind in PICTURES and bool(wishes.width or wishes.height or geometry.exact)
    whole = 0, 0, (visual and visual.width) or 1, (visual and visual.height) or 1
    focus = (
        (wishes.focus,)
        if isinstance(wishes.focus, tuple)
        else ()
        if found.detected and source.kind == "video"
        else favoured(spots, whole)
    )
    budgeted = rates or (wishes.max_bytes and wishes.max_bytes < (source.bytes or 0))
    visual_needs = {
        "focus": source.kind == "image" and focus and (budgeted or (found.detected and geometry.steered)),
        "scale": visual and geometry.size != (visual.width, visual.height),
        "crop": geometry.crop,
        "tone": visual and colour_matrix(wishes),
        "layers": source.kind == "video" and wishes.layers,
        "interpolate": source.kind == "video" and visual and (wishes.fps or 0) > 1.05 * (visual.frame_rate or 1e9),
        "turn": geometry.orientation != 1,
        "bitonal": geometry.bitonal,
        "colour": visual and wishes.grey and visual.colour != "grey",
        "frame-rate": moving and visual and wishes.fps and abs((visual.frame_rate or 0) / wishes.fps - 1) > 0.002,
        "quality": visual and wishes.quality,
        "page": wishes.page > 1 and source.pages > 1,
        "trim": visual and trimmed,
        # A size is asked for in displayed pixels, so the stored ones should be those.
        "upright": sized and visual and (visual.orientation != 1 or visual.colour_space != "srgb"),
    }
    audio_needs = {
        "channels": audio and wishes.channels and (audio.channels or 99) > wishes.channels,
        "sample-rate": audio and wishes.sample_rate and (audio.sample_rate or 10**9) > wishes.sample_rate,
        "loudness": audio and wishes.loudness,
        "quality": audio and wishes.quality and not visual,
        "trim": audio and trimmed,
    }
    return Goal(
        source=source,
        request=request,
        context=context,
        wishes=wishes,
        choice=choose((wishes.format or "").replace("+", ",").split(","), request.extension),
        preferred=() if wishes.format or request.extension else tuple(_preferred(context)),
        rules=rules,
        rates=tuple(rates),
        audio=audio,
        shown=shown,
        duration=duration,
        trimmed=trimmed,
        geometry=geometry,
        focus=tuple((max(x, 0), max(y, 0), w + min(x, 0), h + min(y, 0)) for x, y, w, h in focus),
        visual_needs=frozenset(name for name, needed in visual_needs.items() if needed),
        audio_needs=frozenset(name for name, needed in audio_needs.items() if needed),
    )


def _preferred(context: Context) -> list[Choice]:
    found = []
    for names in context.formats:
        try:
            found.append(choose(names, None))
        except BadInput:  # a wish that contradicts itself is one that nothing matches
            found.append(Choice(containers=Names(), words=", ".join(names)))
    return found


def _requested_rules(wishes: Wishes) -> list[Rule]:
    video, rules = Names(("video",)), []
    if wishes.profile:
        profile = profile_name(wishes.profile) or ""
        known = {row[0] for codec in CODECS.values() if codec.part == "video" for row in codec.profiles}
        if profile not in known:
            raise BadInput(f"profile {wishes.profile!r}: expected one of {', '.join(sorted(known))}")
        for codec in (codec.name for codec in CODECS.values() if codec.part == "video"):
            limit = Limit("profile", "in", profiles_within(codec, profile), "requested profile", True)
            rules.append(Rule("visual", (limit,), video, Names((codec,))))
    if wishes.level is not None:
        rules.append(Rule("visual", (Limit("level", "<=", wishes.level, "requested level"),), video))
    return rules


def _span(source: Media, wishes: Wishes) -> tuple[float | None, bool]:
    if source.kind not in ("video", "audio", "animation"):
        return None, False
    start = wishes.start or 0
    if source.duration and start >= source.duration:
        raise BadInput(f"start {start:g} s is past the end of the source, which lasts {source.duration:g} s")
    rest = source.duration and source.duration - start
    cut = bool(wishes.duration and (not rest or wishes.duration < rest))
    return wishes.duration if cut else rest, cut or start > 0


def _languages(request: Request, name: str) -> list[str | None]:
    """The user's, best first. An option overrides the usage environment's list."""
    given, listed = getattr(request.wishes, name), request.context.wishes.get(f"{name}s", ())
    return [language_of(tag) for tag in (listed if listed and listed[0] == given else [given]) if tag]


def _track(tracks: tuple[Audio, ...], languages: list[str | None]) -> Audio | None:
    spoken = next((found for tag in languages if (found := [t for t in tracks if t.language == tag])), tracks)
    return max(spoken, key=lambda track: track.default, default=None)


def _shown(source: Media, request: Request) -> Subtitle | None:
    if request.wishes.subtitles == "none" or not source.subtitles:
        return None
    for tag in _languages(request, "subtitle_language"):
        if found := [s for s in source.subtitles if s.language == tag]:
            return min(found, key=lambda s: s.forced)
    if request.wishes.subtitles == "burn" or request.wishes.captions:
        return max(source.subtitles, key=lambda s: s.default)
    return None
