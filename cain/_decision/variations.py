"""Choose among the variations of one piece of content."""

from collections.abc import Sequence

from cain._decision import Decision

_RICHNESS = ("video", "animation", "audio", "image", "text")
_NEAR = 0.5  # of the best result's side or bit rate: a variation this near is not worth adapting another for


def _extent(decision: Decision) -> float:
    made = decision.report.description
    if made.visual:
        return float(((made.visual.width or 1) * (made.visual.height or 1)) ** 0.5)
    return float(next((track.bit_rate for track in made.audio if track.bit_rate), None) or made.bit_rate or 1)


def nearest(decisions: Sequence[Decision]) -> int:
    """The place of the best: of the richest modality, near the most that can be had, for the least work."""

    def modality(decision: Decision) -> tuple[int, bool]:
        made = decision.report.description
        return _RICHNESS.index(made.kind), not made.audio

    best = min(map(modality, decisions))
    most = max(_extent(decision) for decision in decisions if modality(decision) == best)

    def rank(place: int) -> tuple[object, ...]:
        decision, report = decisions[place], decisions[place].report
        work = ("original", "remux", "adapt").index(report.action)
        encodes = any(stream.action == "encode" and stream.type != "audio" for stream in report.streams)
        near = _extent(decision) >= _NEAR * most
        return (
            modality(decision),
            not near,
            encodes,
            -round(_extent(decision) / most, 1),
            work,
            report.source.bytes or 0,
        )

    return min(range(len(decisions)), key=rank)
