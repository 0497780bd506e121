"""Plans that depend on time: a link that changes, and a frame rate that falls without re-encoding."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

from cain._decision.plain import Decision, nearest
from cain._errors import NothingFits
from cain._formats.table import CODECS
from cain._model.capabilities import Capabilities
from cain._model.context import Limit
from cain._model.report import Params, Reason, Rejection, Step, Stream, Unmet


def following_link(decision: Decision, cats: Sequence[Capabilities]) -> Decision | None:
    """Where the lowest bandwidth would bind, each part of the video gets its own interval's."""
    goal, report = decision.goal, decision.report
    request, schedule, params = goal.request, goal.context.schedule, report.steps and report.steps[-1].params
    visual = report.description.visual
    if not (schedule and params and visual and visual.index not in params.copy) or goal.wishes.bandwidth:
        return None
    able = [
        replace(
            a, encoders={name: e for name, e in a.encoders.items() if name == "h264" or CODECS[name].part == "audio"}
        )
        for cat in cats
        for a in cat.adaptations
        if "schedule" in a.operations
    ]
    rates = [rate for time, rate in schedule if time < (goal.duration or float("inf"))]
    # The picture's size suits a usual interval, and is still watchable in the worst.
    from statistics import geometric_mean

    usual = Limit("bit_rate", "<=", int(min(geometric_mean(rates), 2.5 * min(rates))), "network condition")
    with suppress(NothingFits):
        chosen = [replace(cat, adaptations=tuple(a for a in able if a.cat == cat.name)) for cat in cats]
        found = nearest(goal.source, request._replace(context=replace(goal.context, bandwidth=usual)), chosen, False)
        (*earlier, last), made = found.report.steps, found.report.description
        if made.kind == "video" and not (goal.wishes.max_bytes or goal.wishes.bitrate):
            last = replace(
                last, params=replace(last.params, schedule=schedule, max_bit_rate=None, preferred_bytes=None)
            )
            reason = Reason("bit rate", goal.source.bit_rate, f"{min(rates)} to {max(rates)}", "network conditions")
            reasons = (reason, *(r for r in found.report.reasons if r.property != "bit rate"))
            found.goal.rates, found.goal.request = (), request
            return found._replace(
                report=replace(found.report, steps=(*earlier, last), reasons=reasons, rejected=report.rejected)
            )
    why = "only H.264 with no other budget follows a changing link, so the lowest bandwidth is used throughout"
    return decision._replace(
        report=replace(report, unmet=(*report.unmet, Unmet("NetworkCondition", f"{len(schedule)} intervals", why)))
    )


def could_thin(decision: Decision) -> bool:
    """Whether the plan codes anew what differs only in its frame rate."""
    given, made, steps = decision.report.source.visual, decision.report.description.visual, decision.report.steps
    if not (steps and given and made and given.frame_rate and made.frame_rate) or given.index in steps[-1].params.copy:
        return False
    return made.frame_rate < 0.9 * given.frame_rate and (given.codec, given.width) == ("h264", made.width)


def thinned(decision: Decision, cats: Sequence[Capabilities]) -> Decision | None:
    goal, thin = decision.goal, decision.goal.request.thinned
    able = (
        a for cat in cats for a in cat.adaptations if "thin" in a.operations and goal.wishes.cat in (None, cat.name)
    )
    if not thin or not thin.visual or not (tool := next((a for a in able if not a.objection(goal.source)), None)):
        return None
    with suppress(NothingFits):
        if (report := nearest(thin, goal.request, cats).report).steps or report.action != "original":
            return None
        streams = (
            Stream("video", "copy", "h264", note="without the frames that no other refers to"),
            *report.streams[1:],
        )
        step = Step(
            tool.cat,
            thin,
            Params(copy=(thin.visual.index, *(a.index for a in thin.audio), *(s.index for s in thin.subtitles))),
        )
        beaten = (Rejection(step.cat, "would re-encode what can be dropped") for step in decision.report.steps)
        reasons, rejected = decision.report.reasons, (*beaten, *decision.report.rejected)
        plan = replace(
            report,
            action="adapt",
            source=goal.source,
            steps=(step,),
            streams=streams,
            reasons=reasons,
            rejected=rejected,
        )
        return decision._replace(report=replace(plan, distance=decision.report.distance))
    return None
