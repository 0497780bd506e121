"""The nearest version that the tools make, alone or in chains."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from cain._decision.cuts import with_cuts
from cain._decision.explain import focus_reasons, own_reasons, rejections, streams_of, unmet_wishes
from cain._decision.goal import Goal, Request, make_goal
from cain._decision.original import breaches, wish_reasons
from cain._decision.search import Search
from cain._decision.steps import steps_of
from cain._errors import BadInput, NothingFits
from cain._formats.table import RAW, container_named
from cain._model.capabilities import Capabilities
from cain._model.media import PICTURES, Media
from cain._model.report import Params, Reason, Rejection, Report

_PRIVATE = Reason("metadata", "location or serial numbers", "none", "privacy; keep_metadata keeps them")


class Decision(NamedTuple):
    report: Report
    goal: Goal
    modality: float = 0.0
    # The source as it is, where it was within the limits and no larger than the wishes.
    original: Report | None = None

    @property
    def could_focus(self) -> bool:
        """Whether knowing what matters in the picture could change the plan."""
        goal, steps = self.goal, self.report.steps
        if any(step.params.form for step in steps):
            return False
        if isinstance(goal.wishes.focus, tuple) or goal.wishes.focus == "none" or not self.report.description.visual:
            return False
        cropped = goal.wishes.fit == "cover" and goal.geometry.crop
        params, visual = steps[-1].params if steps else Params(), self.report.description.visual
        budgeted = (params.max_bytes or params.max_bit_rate or params.schedule) and visual.index not in params.copy
        return bool(goal.source.visual and (cropped or goal.wishes.zoom or budgeted))


def nearest(source: Media, request: Request, cats: Sequence[Capabilities], may_copy: bool = True) -> Decision:
    goal = make_goal(source, request)
    goal.may_copy, wishes = may_copy, goal.wishes
    passed_over: list[Rejection] = []
    if wishes.cat:
        names = [cat.name for cat in cats]
        if wishes.cat.lower() not in names:
            raise BadInput(f"no tool is named {wishes.cat!r}; the tools are {', '.join(names)}")
        passed_over = [
            Rejection(name, f"only {wishes.cat} was asked for") for name in names if name != wishes.cat.lower()
        ]
        cats = [cats[names.index(wishes.cat.lower())]]
    broken, wished = breaches(goal, source, goal.audio), wish_reasons(goal)
    broken += [Reason("format", RAW, "a file", "delivery")] if source.format == RAW else []
    private = [_PRIVATE] if source.private_metadata and not wishes.keep_metadata else []
    # In pictures and MP4, metadata is blanked where it lies; other files are wrapped anew.
    untouched = not private or source.kind in PICTURES or container_named(source.format).indexed
    same_kind = wishes.as_ in (None, source.kind) and not (wishes.captions and source.kind == "audio")

    def as_it_is(rejected: Sequence[Rejection]) -> Report:
        return Report(
            action="original" if untouched else "remux",
            source=source,
            description=replace(source, private_metadata=False) if private else source,
            streams=tuple(streams_of(source, source, None)),
            reasons=tuple(private),
            unmet=tuple(unmet_wishes(goal, source, None, False, False)),
            rejected=(*rejected, *passed_over),
        )

    idle = [Rejection(cat.name, "the source fits as it is") for cat in cats] if not broken else []
    if same_kind and not broken and not wished and untouched:
        return Decision(as_it_is(idle), goal)
    search = Search(goal, cats)
    best = search.best
    if same_kind and not broken and (not best or best.rank[:2] != (0, 0) or (not wished and best.rank.reencoded)):
        return Decision(as_it_is(list(rejections(search, cats, None))), goal)
    if not best:
        raise NothingFits(_refusal(search, cats, broken))
    whole = not wished and all(reason.property == "index first" for reason in broken)
    steps = with_cuts(goal, steps_of(goal, best, fitted=not broken, whole=whole), cats)
    made, params = steps[-1].target, steps[-1].params
    focused = (
        any(step.params.focus or step.params.moving_focus or step.params.pan for step in steps) or goal.geometry.steered
    )
    reasons = [*broken, *wished]
    copied = all(option.copied for option in (best.visual, best.audio) if option) and made.kind != "text"
    report = Report(
        action="remux" if copied else "adapt",
        source=source,
        description=made,
        steps=steps,
        streams=tuple(streams_of(source, made, params if len(steps) == 1 else replace(params, reduce=None))),
        reasons=(*reasons, *own_reasons(goal, made, reasons), *focus_reasons(goal) * focused, *private),
        unmet=tuple(unmet_wishes(goal, made, params, any(step.params.crop for step in steps), focused)),
        rejected=(
            *(r for r in rejections(search, cats, best) if all(r.cat != step.cat for step in steps)),
            *passed_over,
        ),
        distance=best.rank.distance,
    )
    optional = ("quality", "format", "orientation", "colour space")
    spare = same_kind and not broken and wished and all(reason.property in optional for reason in wished)
    return Decision(report, goal, best.rank.modality, as_it_is(idle) if spare and not goal.geometry.exact else None)


def _refusal(search: Search, cats: Sequence[Capabilities], broken: list[Reason]) -> str:
    goal = search.goal
    limits = "; ".join(f"{r.property} is {r.value} and the limit is {r.limit} ({r.origin})" for r in broken[:3])
    tools = "; ".join(f"{cat}: {why}" for cat, why in list(rejections(search, cats, None))[:4])
    wanted = f" as {goal.wishes.as_}" if goal.wishes.as_ else ""
    return f"no version of this {goal.source.kind} fits{wanted}: " + ". ".join(
        filter(None, [limits, tools or "no tool is left"])
    )
