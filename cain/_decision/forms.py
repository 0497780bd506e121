"""Digests of a video. A tool makes one from raw frames, and that is then adapted like any source."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from cain._decision.explain import streams_of
from cain._decision.geometry import UNBOUNDED, ceiling, within
from cain._decision.goal import Goal, Request, make_goal
from cain._decision.modality import modalities
from cain._decision.original import breaches
from cain._decision.plain import Decision, nearest
from cain._documents.headers import ORIGIN as BROWSER
from cain._errors import BadInput, NothingFits
from cain._formats.table import RAW
from cain._model.capabilities import Adaptation, Capabilities
from cain._model.media import Audio, Media, Visual
from cain._model.report import Params, Reason, Step, Unmet

FORMS = ("poster", "storyboard", "sprites", "slideshow", "summary")
_TILES, _TILE, _SPRITE, _SLIDE = 12, 480, 160, 2.0  # a storyboard's pictures and their side; a sprite's; seconds


def _display(goal: Goal) -> tuple[float, float]:
    limits = [limit for rule in goal.rules if rule.part == "visual" and rule.codecs.negated for limit in rule.limits]
    return ceiling(limits, "width", goal.wishes.width or UNBOUNDED), ceiling(
        limits, "height", goal.wishes.height or UNBOUNDED
    )


def fallback_form(
    source: Media, request: Request, cats: Sequence[Capabilities], plain: Decision | None
) -> Decision | None:
    """A slideshow if the user ranks that before what else fits, and a storyboard in place of a single frame."""
    if request.wishes.as_ or request.wishes.cat or (plain and not plain.modality):
        return None
    goal = make_goal(source, request)
    ranks, forms = modalities(goal), []
    if ranks.get("slideshow", math.inf) < (plain.modality if plain else math.inf):
        forms.append(("slideshow", "slideshow"))
    # An <img>, or a picture format that was named, stands for one frame.
    unasked = not goal.choice.words and goal.context.origin != BROWSER
    if plain and plain.report.description.kind == "image" and unasked and min(_display(goal)) >= _TILE:
        forms.append(("storyboard", "image"))
    for form, modality in forms:
        with suppress(NothingFits):
            return in_form(source, request, cats, form, "no video fits")._replace(modality=ranks[modality])
    return None


def in_form(source: Media, request: Request, cats: Sequence[Capabilities], form: str, origin: str) -> Decision:
    if source.kind != "video" or not (source.visual and source.visual.width and source.duration):
        raise (BadInput if source.kind == "video" else NothingFits)(f"a {form} needs a video of known size and length")
    length = request.wishes.duration if form == "summary" else None
    goal = make_goal(
        source, request._replace(wishes=replace(request.wishes, duration=None if length else request.wishes.duration))
    )
    goal.request, refusal = request, NothingFits(f"no registered tool makes a {form}")
    adaptations = sorted((a for cat in cats for a in cat.adaptations), key=lambda a: a.cost)
    decoders = (
        a for a in adaptations if a.kind == "video" and RAW in a.outputs and {"scale", "crop", "trim"} <= a.operations
    )
    decoder = next((a for a in decoders if not a.objection(source)), None)
    for maker in (a for a in adaptations if form in a.forms):
        # Where nobody asked, a slideshow keeps the sound; a receiver without video gets a storyboard.
        if decoder and (maker.kind != "animation" or origin == "wish"):
            try:
                return _planned(goal, decoder, maker, form, length, cats, origin)
            except NothingFits as error:
                refusal = error
    raise refusal


def _grid(form: str, size: tuple[int, int], goal: Goal) -> tuple[int, int]:
    seconds, room = goal.duration or 1, _display(goal)
    if form == "sprites":
        count = min(200, max(1, math.ceil(seconds / 2)))
        return min(count, 10), math.ceil(count / 10)
    count, room = min(_TILES, max(1, round(seconds * 2))), room if max(room) < UNBOUNDED else (16, 9)
    grids = ((columns, count // columns) for columns in range(1, count + 1) if count % columns == 0)
    return max(grids, key=lambda grid: min(room[0] / grid[0] / size[0], room[1] / grid[1] / size[1]))


def _digest(goal: Goal, kind: str, form: str, length: float | None) -> tuple[Media, tuple[int, int] | None]:
    given, seconds, crop = goal.source.visual, goal.duration or 1, goal.geometry.crop
    assert given
    size, grid = crop[2:] if crop else goal.source._size, None
    visual = Visual(codec=RAW, index=given.index, width=size[0], height=size[1], bit_depth=8)
    if form in ("storyboard", "sprites"):
        side, grid = _SPRITE if form == "sprites" else _TILE, _grid(form, size, goal)
        width, height = within(size, side, side)
        visual = replace(visual, width=(width or 1) * grid[0], height=(height or 1) * grid[1])
    if kind == "image":
        return Media(kind="image", format=RAW, visual=visual), grid
    if kind == "animation":
        count = min(20, max(2, round(seconds / _SLIDE)))
        visual = replace(visual, frame_rate=1 / _SLIDE, frames=count)
        return Media(kind="animation", format=RAW, duration=count * _SLIDE, visual=visual, plays=0), None
    track = goal.audio and Audio(
        codec=RAW, index=goal.audio.index, channels=goal.audio.channels, sample_rate=goal.audio.sample_rate
    )
    if form == "summary":
        visual, seconds = (
            replace(visual, frame_rate=given.frame_rate or 25),
            min(seconds, length or max(3, seconds * 0.15)),
        )
    else:  # the stated rate tells the search how few bits slides need
        visual = replace(visual, frame_rate=1, bit_rate=1)
    return Media(kind="video", format=RAW, duration=seconds, visual=visual, audio=(track,) if track else ()), None


def _planned(
    goal: Goal,
    decoder: Adaptation,
    maker: Adaptation,
    form: str,
    length: float | None,
    cats: Sequence[Capabilities],
    origin: str,
) -> Decision:
    digest, grid = _digest(goal, maker.kind, form, length)
    source, wishes = (
        goal.source,
        replace(goal.wishes, as_=maker.kind, start=None, duration=None, crop=None, fit="contain"),
    )
    wishes = replace(wishes, focus=None, zoom=False, fps=wishes.fps if form == "summary" else None, cat=None)
    rest = nearest(digest, Request(goal.context, wishes, goal.request.extension, goal.request.picture_seconds), cats)
    if (
        not (steps := rest.report.steps)
        or not (made := steps[0].target.visual)
        or not (digest.visual and source.visual)
    ):
        raise NothingFits(f"no registered tool codes the {form}")
    width, height = steps[0].params.inner or (made.width or 1, made.height or 1)
    columns, rows = grid or (1, 1)
    tile = replace(
        digest.visual,
        width=max(2, width // columns),
        height=max(2, height // rows),
        frame_rate=source.visual.frame_rate or 25,
        frames=None,
    )
    frames = Media(kind="video", format=RAW, duration=goal.duration, visual=tile, audio=digest.audio)
    trim = Params(crop=goal.geometry.crop, start=goal.wishes.start, duration=goal.duration if goal.trimmed else None)
    digest = replace(digest, visual=replace(digest.visual, width=width, height=height))
    first = (
        Step(decoder.cat, frames, trim),
        Step(maker.cat, digest, Params(form=form, grid=grid)),
    )
    reasons = (
        Reason("modality", "video", form, origin),
        *(breaches(goal, source, goal.audio) if origin != "wish" else ()),
    )
    report = replace(
        rest.report,
        source=source,
        steps=(*first, *steps),
        streams=tuple(streams_of(source, rest.report.description, steps[-1].params)),
        reasons=reasons,
        unmet=(
            *rest.report.unmet,
            *([Unmet("focus", goal.wishes.focus, f"it does not steer a {form}")] if goal.wishes.focus else []),
        ),
        rejected=tuple(r for r in rest.report.rejected if r.cat not in (decoder.cat, maker.cat)),
        distance=round(1 + rest.report.distance, 2),
    )
    return Decision(report, goal)
