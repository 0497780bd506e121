"""The parts of a report that say what became of each stream and wish, and why other tools lost."""

from collections import Counter
from collections.abc import Iterator, Sequence

from cain._decision.goal import Goal
from cain._decision.options import Candidate
from cain._decision.original import format_words
from cain._decision.search import Search
from cain._formats.languages import language_of
from cain._formats.table import RAW, codec_named
from cain._model.attention import Attention
from cain._model.capabilities import Capabilities
from cain._model.media import PICTURES, Media
from cain._model.report import Params, Reason, Rejection, Stream, Unmet

_LOSSES = (
    "would change the modality",
    "would lose the sound or the motion",
    "meets fewer of the wishes",
    "would re-encode what can be copied",
    "writes a less customary format",
)


def streams_of(source: Media, made: Media, params: Params | None) -> Iterator[Stream]:
    """Without params, the source goes as it is."""

    def stream(name: str, index: int, codec: str | None, language: str | None = None, why: str | None = None) -> Stream:
        if not codec:
            return Stream(name, "drop", None, language, why)
        return Stream(name, "copy" if not params or index in params.copy else "encode", codec, language)

    if source.visual and params and params.reduce is not None:
        yield Stream("image", "copy", source.visual.codec, note="cut, without decoding")
    elif source.visual:
        name = "image" if source.kind in PICTURES else "video"
        yield stream(name, source.visual.index, made.visual.codec if made.visual else None)
    kept = {track.index: track.codec for track in made.audio} | {s.index: s.codec for s in made.subtitles}
    for track in source.audio:
        yield stream(
            "audio",
            track.index,
            kept.get(track.index),
            track.language,
            "another track was chosen" if made.audio else None,
        )
    for subtitle in source.subtitles:
        if params and params.burn == subtitle.index:
            yield Stream("subtitle", "encode", None, subtitle.language, "burned into the picture")
        else:
            yield stream("subtitle", subtitle.index, kept.get(subtitle.index), subtitle.language)
    if source.cover is not None:
        yield Stream("cover", "drop" if made.cover is None else "copy")
    yield from [Stream("data", "drop" if params else "copy")] * source.other_streams


def own_reasons(goal: Goal, made: Media, known: list[Reason]) -> Iterator[Reason]:
    """Changes that no limit on the source explains: a budget's, or those of the output's codec."""
    if made.kind != goal.source.kind:
        asked = goal.wishes.as_ or goal.choice.words
        origin = "wish" if goal.wishes.as_ else "requested format" if asked else f"no {goal.source.kind} fits"
        yield Reason("modality", goal.source.kind, made.kind, origin)
    named = {reason.property for reason in known}
    budget = next((r.origin for r in known if r.property in ("bit rate", "bytes")), None)
    if (old := goal.source.visual) and (new := made.visual):
        own = f"{codec_named(new.codec).title} format"
        sides = ((r.limit, getattr(new, r.property)) for r in known if r.property in ("width", "height"))
        explained = any(side and isinstance(limit, int) and side >= limit - 2 for limit, side in sides)
        if new.width != old.width and not explained and new.width != goal.geometry.size[0]:
            tied = codec_named(new.codec).sizes or abs((new.width or 0) - (old.width or 0)) < 2
            level = next((r.origin for r in known if r.property == "level"), None)
            yield Reason("width", old.width, new.width, own if tied else budget or level or own)
        was, now = old.frame_rate, new.frame_rate
        if was and now and abs(now / was - 1) > 0.002 and "frame rate" not in named:
            origin = own if codec_named(new.codec).frame_rates else budget or own
            yield Reason("frame rate", round(was, 3), round(now, 3), origin)
        if new.dynamic_range != old.dynamic_range and "dynamic range" not in named:
            yield Reason("dynamic range", old.dynamic_range, new.dynamic_range, "re-encoding")
    if goal.audio and len(made.audio) == 1:
        for name in ("channels", "sample_rate"):
            before, after = getattr(goal.audio, name), getattr(made.audio[0], name)
            if before and before != after and name.replace("_", " ") not in named:
                own = f"{codec_named(made.audio[0].codec).title} format"
                yield Reason(name.replace("_", " "), before, after, budget if budget and after < before else own)


def focus_reasons(goal: Goal) -> list[Reason]:
    if not isinstance(found := goal.request.attention, Attention):
        return []
    kinds = ", ".join(f"{count} {kind}" for kind, count in Counter(spot.kind for spot in found.spots).items())
    return [Reason("focus", kinds, "kept", f"found by {found.origin}" if found.detected else found.origin)]


def unmet_wishes(goal: Goal, made: Media, params: Params | None, cropped: bool, focused: bool) -> Iterator[Unmet]:
    source, wishes, visual = goal.source, goal.wishes, made.visual
    audio = made.audio[0] if made.audio else None
    yield from goal.context.unhonoured
    applies = {
        "width height enlarge grey crop focus zoom colour_vision brightness contrast": visual,
        "fps": made.kind in ("video", "animation"),
        "profile level layers": made.kind == "video",
        "channels sample_rate loudness": audio,
        "language": audio or made.kind == "text",
        "start duration": source.duration or goal.trimmed,
        "bitrate": made.kind not in ("image", "text"),
    }
    for name in (name for names, held in applies.items() if not held for name in names.split()):
        if (value := getattr(wishes, name)) and value != "none":
            yield Unmet(name, value, f"does not apply to this {made.kind}")
    if wishes.page > source.pages:
        yield Unmet("page", wishes.page, "the source has a single page")
    if params and source.pages > 1 and wishes.page == 1:
        yield Unmet("pages", source.pages, "only the first page is delivered; `page` picks another")
    if visual:
        yield from _unmet_visual(goal, made, params, cropped, focused)
    if audio:
        if wishes.mute:
            yield Unmet("mute", True, "no tool can drop the sound")
        if wishes.language and goal.audio and goal.audio.language != language_of(wishes.language):
            yield Unmet("language", wishes.language, "no audio track has it")
        for name in ("channels", "sample_rate"):
            if (wish := getattr(wishes, name)) and (getattr(audio, name) or 0) > wish:
                yield Unmet(name, wish, f"the nearest that can be made is {getattr(audio, name)}")
    elif goal.audio and made.kind == "video":
        yield Unmet("sound", goal.audio.codec, "the receiver and the format take no sound that can be made")
    if wishes.quality and not (params and params.quality):
        yield Unmet("quality", wishes.quality, "the result is lossless or not re-encoded")
    if goal.trimmed and made.duration == source.duration and made.kind != "text":
        yield Unmet("duration", goal.duration, "no tool can trim this source")
    if goal.preferred and not goal.preferred[0].matches(made):
        yield Unmet("format", goal.preferred[0].words, f"the limits and tools allow {format_words(made)}")
    if wishes.layers and visual and made.kind == "video" and not (params and params.layers):
        yield Unmet("layers", True, "only H.264 is coded in layers")
    wanted = (
        wishes.subtitle_language
        or (wishes.subtitles == "burn" and "burn")
        or (wishes.captions and goal.audio and "captions")
    )
    if made.kind == "text":
        return
    if wanted and not goal.shown:
        yield Unmet("subtitles", wanted, "the source has no such subtitles")
    elif params and wishes.subtitles != "none":
        kept = {subtitle.index for subtitle in made.subtitles} | {params.burn}
        for subtitle in (s for s in source.subtitles if s.index not in kept):
            why = "dropped: the result cannot carry them to this receiver; `subtitles burn` draws them in"
            yield Unmet("subtitles", subtitle.language or subtitle.codec, why)


def _unmet_visual(goal: Goal, made: Media, params: Params | None, cropped: bool, focused: bool) -> Iterator[Unmet]:
    source, wishes, visual = goal.source, goal.wishes, made.visual
    assert visual
    for name, wished in zip(("width", "height"), goal.geometry.size, strict=True):
        wish, size = getattr(wishes, name), getattr(visual, name)
        if wish and size and wished and (size > wish or size < wished - 2):
            yield Unmet(name, wish, f"the limits and tools allow {size}")
    if wishes.enlarge and source.visual and not (wishes.width or wishes.height) and visual.width == source.visual.width:
        yield Unmet("enlarge", True, "there is no larger size to fill")
    if wishes.fit == "cover" and not cropped and (goal.geometry.crop or not (wishes.width and wishes.height)):
        yield Unmet(
            "fit",
            "cover",
            "no tool can crop this source" if goal.geometry.crop else "it needs a width and a height",
        )
    if params and params.region and params.region != params.crop:
        yield Unmet("crop", params.region, "a cut keeps whole tiles, and empties the precincts outside the crop")
    elif wishes.crop and goal.geometry.crop and not cropped:
        yield Unmet("crop", wishes.crop, "no tool can crop this source")
    if isinstance(found := goal.request.attention, str):
        yield Unmet("focus", wishes.focus or "auto", found)
    elif found and not found.spots:
        yield Unmet(
            "focus",
            wishes.focus or "auto",
            ("nothing stands out" if wishes.focus in (None, "auto") else "none is found")
            + ", so the crop is centred" * cropped,
        )
    elif found and not focused and source.kind == "video" and found.detected and not found.cover:
        yield Unmet(
            "focus", wishes.focus or "auto", "no object is found with confidence, so the video is coded plainly"
        )
    elif wishes.focus not in (None, "none") and not focused:
        yield Unmet("focus", wishes.focus, "nothing is cropped, and no budget is spent on it")
    if wishes.domain and not isinstance(wishes.focus, str):
        yield Unmet("domain", wishes.domain, "no concept is in focus")
    if wishes.grey and visual.colour != "grey":
        yield Unmet("grey", True, "no tool can remove the colour")
    if wishes.fps and visual.frame_rate and abs(visual.frame_rate / wishes.fps - 1) > 0.002:
        yield Unmet("fps", wishes.fps, f"the limits and the codec allow {visual.frame_rate:.4g}")
    if source.kind == "animation" and made.kind == "video" and source.plays != 1:
        yield Unmet("plays", source.plays or "for ever", "a video plays once unless its player loops it")
    if params and visual.dynamic_range.startswith("dovi") and made.format not in ("mp4", "mkv"):
        yield Unmet("Dolby Vision", None, "its record is written only to MP4 and Matroska; players see the base layer")
    if params and source.visual and source.visual.dynamic_range == "dovi" and visual.index not in params.copy:
        yield Unmet("colours", "dovi", "Dolby Vision without a base layer keeps only approximate colours")


def rejections(search: Search, cats: Sequence[Capabilities], winner: Candidate | None) -> Iterator[Rejection]:
    used = winner.route.cats if winner else ()
    for cat in cats:
        if cat.name not in used and cat.adaptations:
            yield Rejection(cat.name, _why(search, cat, winner))


def _why(search: Search, cat: Capabilities, winner: Candidate | None) -> str:
    if own := search.by_cat.get(cat.name):
        if not winner:
            return "the source goes as it is"
        for mine, theirs, words in zip(own.rank, winner.rank, _LOSSES, strict=False):
            if mine != theirs:
                return words
        if own.rank.distance != winner.rank.distance:
            return f"is further from the target: {own.rank.distance:g} against {winner.rank.distance:g}"
        if own.rank.cost != winner.rank.cost:
            return f"is as near but costs more: {own.rank.cost:g} against {winner.rank.cost:g}"
        return "is as near and costs the same, but comes later by name"
    if cat.name in search.refusals:
        return search.refusals[cat.name][1]
    source = search.goal.source
    if source.kind == "video" and all(adaptation.is_special for adaptation in cat.adaptations):
        makes_digests = any(adaptation.forms for adaptation in cat.adaptations)
        return "makes digests, and none is wanted" if makes_digests else "only drops frames, which does not serve"
    objections = [adaptation.objection(source) for adaptation in cat.adaptations]
    if all(objections):
        chained = any(adaptation.reads(source.kind, RAW) for adaptation in cat.adaptations)
        unread = "needs a decoder before it, and no such chain is chosen" if chained else str(objections[0])
        return next((why for why in objections if why and "not read" not in why), unread)
    kinds = [a.kind for a, why in zip(cat.adaptations, objections, strict=True) if not why]
    if not any(kind in search.ranks for kind in kinds):
        return f"makes {' or '.join(dict.fromkeys(kinds))} of this source, which is not wanted"
    if all(adaptation.outputs == (RAW,) for adaptation in cat.adaptations):
        return "needs an encoder after it, and no such chain is chosen"
    return "writes no format that the receiver and the request both take"
