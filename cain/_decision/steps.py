"""Turn the winning candidate into steps: each operation goes to the first tool that can do it."""

from dataclasses import replace
from typing import Any

from cain._decision.camera import Pan, crop_at, pan_of
from cain._decision.focus import in_result
from cain._decision.geometry import inside
from cain._decision.goal import Goal
from cain._decision.options import Candidate
from cain._decision.routes import Link
from cain._decision.subtitles import carried_as
from cain._decision.tone import colour_matrix
from cain._formats.table import CONTAINERS, codec_named
from cain._model.attention import Attention
from cain._model.media import PICTURES, Audio, Media, Subtitle, Visual
from cain._model.report import Box, Moments, Params, Step


def steps_of(goal: Goal, candidate: Candidate, fitted: bool = False, whole: bool = False) -> tuple[Step, ...]:
    """`fitted`: the source was within the limits. `whole`: only its wrapping changes, so all tracks stay."""
    final, copied = _final(goal, candidate, whole)
    route, wishes = candidate.route, goal.wishes
    pending: dict[str, dict[str, Any]] = {}
    if goal.geometry.crop and "crop" in route.operations and final.visual and final.visual.index not in copied:
        pending["crop"] = {"crop": goal.geometry.crop, "pan": _pan(goal, final, route.operations)}
    pan = pending.get("crop", {}).get("pan", ())
    if goal.trimmed:
        pending["trim"] = {"start": wishes.start, "duration": goal.duration}
    if "page" in goal.visual_needs:
        pending["page"] = {"page": wishes.page}
    if "tone" in goal.visual_needs and final.visual and final.visual.index not in copied:
        pending["tone"] = {"colours": colour_matrix(wishes)}
    if "loudness" in goal.audio_needs:
        pending["loudness"] = {"loudness": wishes.loudness}
    if "layers" in goal.visual_needs and final.visual and final.visual.codec == "h264":
        pending["layers"] = {"layers": True}
    pending["annotations"] = {"cues": goal.request.cues, "language": wishes.subtitle_language or wishes.language}
    size, rate = goal.budget(candidate.kind, candidate.container, candidate.playback)
    lossy = any(not codec_named(s.codec).lossless for s in (final.visual, *final.audio) if s)
    focus = _focus_in(goal, final) if size and lossy and "focus" in goal.visual_needs & route.operations else ()
    if focus and size and final.visual:
        # A tool before the encoder gets the budget as the JPEG that would be as good.
        equal = round(size.value * codec_named("jpeg").density / codec_named(final.visual.codec).density)
        pending["focus"] = {"focus": focus, "max_bytes": equal}
    moving: Moments = ()
    if final.kind == "video" and final.visual and final.visual.index not in copied and "focus" in route.last.operations:
        favours = lossy and (size or rate) and not (candidate.visual and candidate.visual.inner)
        focus, moving = (_focus_in(goal, final), _moving_focus(goal, final, pan)) if favours else ((), ())
    inner = candidate.visual.inner if candidate.visual else None
    steps, media = [], goal.source
    for number, link in enumerate(route.links, 1):
        operations = link.adaptation.operations - {"layers"}
        if any("interpolate" in later.adaptation.operations for later in route.links[number:]):
            operations -= {"frame-rate"}
        # Scaling waits for the crop, which is in the source's pixels.
        operations -= {"scale"} if "crop" in pending and "crop" not in operations else set()
        params = {k: v for name in operations & pending.keys() for k, v in pending.pop(name).items()}
        media = _between(goal, media, final, link, operations, inner)
        steps.append(Step(link.adaptation.cat, media, Params(**params, keep_metadata=wishes.keep_metadata)))
    params = {k: v for name in route.last.operations & pending.keys() - {"focus"} for k, v in pending[name].items()}
    if candidate.visual and (cut := candidate.visual.cut):
        quality = wishes.quality if "quality" in route.operations else None
        cut = replace(cut, quality=quality, max_bytes=size and size.value, keep_metadata=wishes.keep_metadata)
        return (Step(route.last.cat, final, cut),)
    grows = wishes.enlarge or goal.geometry.exact or final.kind != goal.source.kind or "budget" not in route.operations
    last = Params(
        **params,
        inner=inner,
        focus=focus,
        moving_focus=moving,
        quality=wishes.quality if lossy and "quality" in route.operations else None,
        copy=copied,
        burn=goal.shown.index if candidate.burn and goal.shown else None,
        max_bytes=size and size.value,
        max_bit_rate=rate and rate.value,
        peak_bit_rate=candidate.visual and candidate.visual.peak,
        frugal=bool(size) and goal.context.frugal and not wishes.max_bytes,
        preferred_bytes=goal.source.bytes if fitted and not grows else None,
        keep_metadata=wishes.keep_metadata,
        orientation=goal.geometry.orientation if "turn" in route.operations else 1,
        bitonal=goal.geometry.bitonal and "bitonal" in route.operations,
    )
    return (*steps, Step(route.last.cat, final, last))


def _focus_in(goal: Goal, made: Media) -> tuple[Box, ...]:
    given, wanted = goal.source.visual, made.visual
    if not (given and given.width and given.height and wanted and wanted.width and wanted.height):
        return ()
    return in_result(goal.focus, goal.geometry.crop or (0, 0, given.width, given.height), (wanted.width, wanted.height))


def _whole(goal: Goal) -> Box:
    visual = goal.source.visual
    return 0, 0, (visual and visual.width) or 1, (visual and visual.height) or 1


def _pan(goal: Goal, made: Media, operations: frozenset[str]) -> Pan:
    found, crop, given = goal.request.attention, goal.geometry.crop, goal.wishes.crop
    if not (isinstance(found, Attention) and found.course and found.spots and crop and "pan" in operations):
        return ()
    area = inside(given, _whole(goal), "crop") if given else _whole(goal)
    return pan_of(found, crop[2:], area) if made.kind != "image" else ()


def _moving_focus(goal: Goal, made: Media, pan: Pan) -> Moments:
    found, wanted, crop = goal.request.attention, made.visual, goal.geometry.crop or _whole(goal)
    if not (isinstance(found, Attention) and wanted and wanted.width and wanted.height):
        return ()
    size = wanted.width, wanted.height
    return tuple((time, in_result(boxes, crop_at(pan, time, crop), size)) for time, boxes in found.cover)


def chain_objection(goal: Goal, candidate: Candidate) -> str | None:
    """A later tool may take only pictures up to some size, say, which only the steps can tell."""
    readers = [*(link.adaptation for link in candidate.route.links[1:]), candidate.route.last]
    if not any(reader.limits for reader in readers):
        return None
    pairs = zip(readers, steps_of(goal, candidate), strict=False)
    return next((why for reader, step in pairs if (why := reader.objection(step.target))), None)


def _final(goal: Goal, candidate: Candidate, whole: bool) -> tuple[Media, tuple[int, ...]]:
    source, container, operations = goal.source, CONTAINERS[candidate.container], candidate.route.operations
    copied = [option.stream.index for option in (candidate.visual, candidate.audio) if option and option.copied]
    audio: tuple[Audio, ...] = (candidate.audio.stream,) if candidate.audio else ()
    whole = whole and container.name == source.format and bool(candidate.audio and candidate.audio.copied)
    if whole:
        audio = source.audio
        copied += [track.index for track in audio]
    subtitles: list[Subtitle] = []
    if candidate.kind == "video" and "subtitles" in operations and goal.wishes.subtitles != "none":
        for subtitle in source.subtitles:
            codec = carried_as(goal, subtitle, container)
            if codec and not (candidate.burn and subtitle is goal.shown):
                default = subtitle is goal.shown if goal.shown else subtitle.default
                subtitles.append(replace(subtitle, codec=codec, default=default))
                copied += [subtitle.index] if codec == subtitle.codec else []
    limited = any(goal.budget(candidate.kind, container.name, candidate.playback))
    keeps_cover = container.cover and "copy" in operations and (whole or (candidate.kind == "audio" and not limited))
    cover = source.cover if keeps_cover else None
    timed = candidate.kind not in ("image", "text")
    media = Media(
        kind=candidate.kind,
        format=container.name,
        duration=(goal.duration if "trim" in operations else source.duration) if timed else None,
        visual=candidate.visual.stream if candidate.visual else None,
        audio=audio,
        subtitles=tuple(subtitles),
        cover=cover,
        plays=(source.plays or 0) if candidate.kind == "animation" else None,
        index_first=True if container.indexed else None,
    )
    return media, tuple(sorted({*copied, *([] if cover is None else [cover])}))


def _between(
    goal: Goal,
    given: Media,
    final: Media,
    link: Link,
    operations: frozenset[str],
    inner: tuple[int, int] | None,
) -> Media:
    """What a step hands on: the final values of what it can change, and the rest as it came."""
    kind, visual, audio = link.adaptation.kind, None, []
    if link.visual:
        old = given.visual or Visual(codec=link.visual)
        new = final.visual or old
        width, height = (inner or (new.width, new.height)) if "scale" in operations else (old.width, old.height)
        rate = new.frame_rate if "frame-rate" in operations and new.frame_rate else old.frame_rate
        visual = Visual(
            codec=link.visual,
            index=old.index,
            width=width,
            height=height,
            frame_rate=None if kind == "image" else rate,
            bit_depth=8,
            colour=new.colour if "colour" in operations else old.colour,
            alpha=old.alpha and codec_named(link.visual).alpha and kind in PICTURES,
        )
    if link.audio and (final.audio or kind == "audio"):
        was = (goal.audio if given is goal.source else next(iter(given.audio), None)) or Audio(codec=link.audio)
        now = final.audio[0] if final.audio else was
        channels = now.channels if "channels" in operations else was.channels
        hertz = now.sample_rate if "sample-rate" in operations else was.sample_rate
        audio.append(Audio(codec=link.audio, index=was.index, channels=channels, sample_rate=hertz))
    duration = None if kind in ("image", "text") else goal.duration if "trim" in operations else given.duration
    return Media(
        kind=kind,
        format=link.container,
        duration=duration,
        visual=visual,
        audio=tuple(audio),
        plays=given.plays,
    )
