"""From a source and a request to a verified result, taking the next best plan when a tool fails."""

import tempfile
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from cain import _vision
from cain._decision import Decision, Request, decide
from cain._decision.timing import could_thin
from cain._documents.mpeg7_regions import parse_description
from cain._documents.mpeg7_text import cues_in
from cain._engine.attending import attention_for
from cain._engine.finishing import copy_original, finish
from cain._engine.running import Progress, Runner, RunnerMaker
from cain._engine.source import Source
from cain._engine.verifying import verify_limits, verify_schedule
from cain._errors import CainError, NothingFits, TooLarge, ToolFailed
from cain._model.attention import Attention
from cain._model.capabilities import Capabilities
from cain._model.media import PICTURES, Media
from cain._model.report import Reason, Rejection, Report, Step, Unmet
from cain._pictures.opening import check_pixels
from cain._registry import ABSENT, Registry
from cain._settings import settings


def plan_for(source: Source, request: Request, tools: Registry, progress: Progress = lambda _: None) -> Decision:
    try:
        decision = decide(source.media, request._replace(cuts=source.cuts()), tools.capabilities)
    except NothingFits as refusal:
        raise _with_advice(refusal, request, source.media) from None
    if any(step.target.kind == "text" for step in decision.report.steps) and (
        told := request.description or source.description()
    ):
        decision = decide(
            source.media, decision.goal.request._replace(cues=cues_in(parse_description(told))), tools.capabilities
        )
    if source.has_file and could_thin(decision):
        from cain._temporal.layers import thinned_media

        request = decision.goal.request._replace(thinned=thinned_media(source.file, source.media))
        decision = decide(source.media, request, tools.capabilities)
    if decision.could_focus and (attention := attention_for(source, decision.goal, tools, progress)):
        decision = decide(source.media, decision.goal.request._replace(attention=attention), tools.capabilities)
    if request.wishes.vision:
        decision = _noting_vision(decision)
    broken = tuple(Rejection(name, f"cannot be loaded: {why}") for name, why in tools.broken.items())
    if not broken:
        return decision
    return decision._replace(report=replace(decision.report, rejected=(*decision.report.rejected, *broken)))


def _noting_vision(decision: Decision) -> Decision:
    _vision.require()
    attention, report = decision.goal.request.attention, decision.report
    if isinstance(attention, Attention) and _vision.MODEL in attention.origin:
        return decision
    unused = Unmet("vision", True, "the model serves only a focus of auto, saliency or a concept that has work to do")
    return decision._replace(report=replace(report, unmet=(*report.unmet, unused)))


def _with_advice(error: CainError, request: Request, source: Media) -> CainError:
    """Names the extra that would turn sound into text, or text into sound."""
    wanted, words = request.wishes.as_, (request.wishes.format, request.extension)
    hears = source.audio and (wanted == "text" or request.wishes.captions or {"txt", "vtt", "text"} & {*words})
    speaks = source.kind in PICTURES and (wanted == "audio" or {"mp3", "wav", "ogg", "m4a"} & {*words})
    if isinstance(error, NothingFits) and (hears or speaks) and (why := next(iter(ABSENT.values()), None)):
        return NothingFits(f"{error}. For speech, {why}")
    return error


def carry_out(
    source: Source, first: Decision, tools: Registry, folder: Path, progress: Progress, runner_for: RunnerMaker = Runner
) -> tuple[Path, Report]:
    """The result lies below `folder`, which is the run's own and which the caller removes."""
    decision, cats, may_copy = first, tools.capabilities, True
    failures: list[tuple[str, CainError]] = []
    while True:
        attempt = Path(tempfile.mkdtemp(dir=folder)) if failures else folder
        runner = runner_for(tools.tools, attempt, progress)
        try:
            path, report = _attempt(source, decision, tools, runner, attempt, progress)
        except (ToolFailed, NothingFits) as error:
            if not decision.report.steps:
                raise
            step = runner.culprit or decision.report.steps[-1]
            failures.append((step.cat, error))
            if step.params.copy and may_copy and not first.goal.request.thinned and "took longer" not in str(error):
                may_copy = False  # a stream that will not go into the container may still be re-encoded
            else:
                cats = _without(cats, step)
            try:
                decision = decide(first.report.source, first.goal.request, cats, may_copy)
            except NothingFits:
                raise _with_advice(failures[0][1], first.goal.request, source.media) from None
            # A fault is no reason to hand over less than was planned; a budget that cannot be met is.
            if not decision.report.steps or (isinstance(error, ToolFailed) and decision.modality > first.modality):
                raise error from None
            continue
        failed = {cat: Rejection(cat, f"was tried first, and the next best plan ran: {e}") for cat, e in failures}
        broken = [r for r in first.report.rejected if r.cat in tools.broken and r not in report.rejected]
        rejected = (*failed.values(), *(r for r in report.rejected if r.cat not in failed), *broken)
        return path, replace(report, rejected=rejected)


def _without(cats: Sequence[Capabilities], step: Step) -> list[Capabilities]:
    return [
        replace(
            cat,
            adaptations=tuple(a for a in cat.adaptations if (a.cat, a.kind) != (step.cat, step.target.kind)),
        )
        for cat in cats
    ]


def _attempt(
    source: Source, decision: Decision, tools: Registry, runner: Runner, folder: Path, progress: Progress
) -> tuple[Path, Report]:
    report, goal = decision.report, decision.goal
    made = report.source
    if report.steps:
        for step in report.steps:
            _check_size(step.target)
        result, made = runner.run(*source.start(report.steps, tools))
        assert isinstance(result, Path)
        path, report = result, replace(report, unmet=(*report.unmet, *runner.notes))
        if decision.original and (made.bytes or 0) > (report.source.bytes or 0):
            why = "the source already fits, and is smaller than the result would be"
            skipped = [Unmet(r.property, r.limit, why) for r in report.reasons if r.origin == "wish"]
            kept = (unmet for unmet in decision.original.unmet if unmet.property not in {s.property for s in skipped})
            report, made = replace(decision.original, unmet=(*kept, *skipped)), report.source
    if not report.steps:
        path = copy_original(source.file, made, folder)
    needs_index = any(limit.property == "index_first" for rule in goal.rules for limit in rule.limits)
    path, made = finish(path, made, goal.wishes.keep_metadata, needs_index, progress)
    if report.steps:
        try:
            verify_limits(goal, made)
            verify_schedule(path, report.steps[-1].params.schedule)
        except ToolFailed as error:
            raise ToolFailed(f"{report.steps[-1].cat} failed: {error}") from None
    return path, _as_made(report, made)


def _check_size(target: Media) -> None:
    if (visual := target.visual) and visual.width and visual.height:
        check_pixels(visual.width, visual.height, "the result")
        frames, limits = visual.frames or 1, settings()
        if target.kind == "animation" and frames > limits.max_frames:
            raise TooLarge(f"the animation would have {frames:,} frames", limits.max_frames, "max_frames")
        if target.kind == "animation" and frames * visual.width * visual.height > limits.max_animation_pixels:
            what = f"the animation would have {frames} frames of {visual.width}x{visual.height} pixels"
            raise TooLarge(what, limits.max_animation_pixels, "max_animation_pixels")


def _as_made(report: Report, made: Media) -> Report:
    """A tool may have had to go smaller than planned to meet a budget; the report says what it did."""
    planned, actual = report.description.visual, made.visual
    if report.steps and planned and actual and planned.width and actual.width and actual.width < planned.width - 1:
        last = report.steps[-1]
        target = replace(last.target, visual=replace(planned, width=actual.width, height=actual.height))
        report = replace(
            report,
            steps=(*report.steps[:-1], replace(last, target=target)),
            reasons=(*report.reasons, Reason("width", planned.width, actual.width, "what the budget holds")),
            distance=round(report.distance + max(0, 1 - actual.width / planned.width - report.distance), 2),
        )
    if not report.steps and made.other_streams < report.source.other_streams:  # a track of positions went
        streams = (s._replace(action="drop") if s.type == "data" else s for s in report.streams)
        report = replace(report, action="remux", streams=tuple(streams))
    return replace(report, description=made)
