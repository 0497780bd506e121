"""Whether a file fits as it is, and if not, why. The same test judges every output."""

from typing import Any

from cain._decision.goal import Goal
from cain._decision.subtitles import must_burn
from cain._formats.table import codec_named, container_named
from cain._model.context import Limit, Names, Part, Playback
from cain._model.media import PICTURES, Audio, Media, Visual
from cain._model.report import Reason


def breaches(goal: Goal, media: Media, audio: Audio | None) -> list[Reason]:
    """The limits that a file breaks, on the way of playing it that it comes closest to."""
    found = None
    for playback in goal.context.playbacks:
        if playback.kinds.has(media.kind) and playback.containers.has(media.format):
            reasons = breaches_on(goal, media, audio, playback)
            found = reasons if found is None or len(reasons) < len(found) else found
            if not found:
                break
    if found is None:
        offered = [p for p in goal.context.playbacks if p.kinds.has(media.kind)]
        names = Names(tuple(dict.fromkeys(name for p in offered for name in p.containers.listed)))
        found = [Reason("format", media.format, _shown(names), goal.context.origin)]
        closest = min((breaches_on(goal, media, audio, p) for p in offered or [Playback()]), key=len)
        found += closest
    if not goal.choice.matches(media):
        found.insert(0, Reason("format", format_words(media), goal.choice.words, "requested format"))
    return found


def format_words(media: Media) -> str:
    codecs = (stream.codec for stream in (media.visual, *media.audio[:1]) if stream)
    return ", ".join(dict.fromkeys([media.format, *codecs]))


def breaches_on(goal: Goal, media: Media, audio: Audio | None, playback: Playback) -> list[Reason]:
    reasons = []
    streams: tuple[tuple[Part, Visual | Audio | None], ...] = (("visual", media.visual), ("audio", audio))
    for part, stream in streams:
        if not stream:
            continue
        if not (played := getattr(playback, part)).has(stream.codec):
            sort = "audio" if part == "audio" else "picture" if media.kind in PICTURES else "video"
            others = Names(tuple(c for c in played.listed if codec_named(c).part == sort), played.negated)
            reasons.append(Reason(f"{sort} codec", stream.codec, _shown(others), goal.context.origin))
        alternatives = goal.bounds(part, media.kind, media.format, stream.codec, playback)
        broken = min((bounds.broken(stream) for bounds in alternatives), key=len)
        reasons += [_reason(limit, stream, "audio " if part == "audio" else "") for limit in broken]
    for limit in goal.budget(media.kind, media.format, playback):
        if limit and not limit._replace(required=True).holds(media):
            reasons.append(_reason(limit, media))
    for bounds in goal.bounds("file", media.kind, media.format, "", playback):
        reasons += [_reason(limit, media) for limit in bounds.broken(media) if limit.property != "bit_rate"]
    return reasons


def _reason(limit: Limit, subject: object, prefix: str = "") -> Reason:
    name, value = limit.property.strip("_"), getattr(subject, limit.property, None)
    bound: Any = limit.value
    if limit.op != "<=":
        bound = f"at least {bound}" if limit.op == ">=" else _shown(Names(bound, limit.op == "not in"))
    prefix = prefix if name in ("bit_rate", "profile", "bit_depth") else ""
    value = round(value, 3) if isinstance(value, float) else value
    return Reason(prefix + name.replace("_", " "), value, bound, limit.origin)


def _shown(names: Names) -> str:
    return ("not " if names.negated else "") + (", ".join(str(name).lower() for name in names.listed) or "none")


def wish_reasons(goal: Goal) -> list[Reason]:
    """The wishes that the source does not meet."""
    source, wishes, needs = goal.source, goal.wishes, goal.visual_needs | goal.audio_needs
    visual, audio = source.visual or Visual(codec=""), goal.audio or Audio(codec="")
    first = max(source.audio, key=lambda track: track.default, default=None)
    sides = zip(("width", "height"), (visual.width, visual.height), goal.geometry.size, strict=True)
    changed = [(name, given, getattr(wishes, name), size) for name, given, size in sides if given != size]
    asked = [(name, given, wish) for name, given, wish, _ in changed if wish]
    burn = source.kind == "video" and must_burn(goal, container_named(source.format))
    rows = [
        *((True, *row) for row in asked or [(name, given, size) for name, given, _, size in changed]),
        ("crop" in needs and (wishes.crop or wishes.zoom or goal.geometry.exact), "area", "whole", goal.geometry.crop),
        ("turn" in needs, "turn", 1, goal.geometry.orientation),
        ("bitonal" in needs, "colour", visual.colour, "bitonal"),
        ("colour" in needs, "colour", visual.colour, "grey"),
        ("frame-rate" in needs, "frame rate", visual.frame_rate and round(visual.frame_rate, 3), wishes.fps),
        ("quality" in needs, "quality", None, wishes.quality),
        ("tone" in needs, "colours", "as they are", "adjusted"),
        ("layers" in needs, "layers", 1, 2),
        ("loudness" in needs, "loudness", None, wishes.loudness),
        (wishes.captions and goal.shown and not goal.shown.default, "subtitles", "optional", "shown"),
        ("page" in needs, "page", 1, wishes.page),
        ("trim" in needs, "duration", source.duration, goal.duration and round(goal.duration, 3)),
        ("upright" in needs and visual.orientation != 1, "orientation", visual.orientation, "upright"),
        ("upright" in needs and visual.colour_space != "srgb", "colour space", visual.colour_space, "srgb"),
        ("channels" in needs, "channels", audio.channels, wishes.channels),
        ("sample-rate" in needs, "sample rate", audio.sample_rate, wishes.sample_rate),
        (goal.audio is not first, "audio track", first and first.language, audio.language or "none"),
        (burn, "subtitles", goal.shown and goal.shown.codec, "burned in"),
        (wishes.subtitles == "none" and source.subtitles, "subtitles", len(source.subtitles), "none"),
    ]
    if goal.preferred and not goal.preferred[0].matches(source):
        rows.append((True, "format", format_words(source), goal.preferred[0].words))
    return [Reason(name, value, limit, "wish") for applies, name, value, limit in rows if applies]
