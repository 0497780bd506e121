"""What becomes of each subtitle stream."""

from cain._decision.goal import Goal
from cain._formats.table import Container, codec_named
from cain._model.media import Subtitle


def carried_as(goal: Goal, subtitle: Subtitle, container: Container) -> str | None:
    """The codec in which it can reach the receiver in this container. Only text converts."""
    codecs = [codec for codec in container.subtitles if goal.context.subtitles.has(codec)]
    if subtitle.codec in codecs:
        return subtitle.codec
    return next((c for c in codecs if codec_named(c).text and codec_named(subtitle.codec).text), None)


def must_burn(goal: Goal, container: Container) -> bool:
    if not goal.shown:
        return False
    return goal.wishes.subtitles == "burn" or not carried_as(goal, goal.shown, container)
