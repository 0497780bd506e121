"""Probe what a tool made, and compare it with what it was asked for and with the limits."""

from bisect import bisect
from dataclasses import replace
from pathlib import Path

from cain._decision.goal import Goal
from cain._decision.original import breaches
from cain._errors import BadInput, ToolFailed
from cain._formats.table import CONTAINERS, codec_named
from cain._model.media import Media
from cain._model.raw import Frame
from cain._model.report import Schedule
from cain._probe import probe
from cain.cat import Task


def inspect(path: Path, container: str) -> Media:
    if not path.is_file():
        raise ToolFailed("it wrote no output")
    try:
        if CONTAINERS[container].holds("text"):
            if not path.read_text("utf-8").strip():
                raise ToolFailed("its text is empty")
            return Media(kind="text", format=container, bytes=path.stat().st_size)
        return probe(path)
    except (BadInput, UnicodeError) as error:
        raise ToolFailed(f"its output cannot be read: {error}") from None


def _expect(name: str, made: object, wanted: object) -> None:
    if made != wanted:
        raise ToolFailed(f"the {name} of its output is {made}, not {wanted}")


def verify_step(task: Task) -> Media:
    target, params = task.target, task.params
    made = inspect(task.output, target.format)
    _expect("format", made.format, target.format)
    # An animation whose frames are all alike is written as a still.
    _expect("kind", target.kind if (made.kind, target.kind) == ("image", "animation") else made.kind, target.kind)
    _expect("audio", [track.codec for track in made.audio], [track.codec for track in target.audio])
    if made.visual and (wanted := target.visual):
        _expect("codec", made.visual.codec, wanted.codec)
        budgeted = params.max_bytes or params.max_bit_rate or params.peak_bit_rate or params.preferred_bytes
        for side in ("width", "height"):
            length, most = getattr(made.visual, side), getattr(wanted, side)
            if most and (length > most + 1 or (length < most - 1 and not budgeted)):
                _expect(side, length, most)
        if wanted.colour == "grey" and not codec_named(wanted.codec).grey:
            made = replace(made, visual=replace(made.visual, colour="grey"))  # its header cannot say so
    frame = 1 / target.visual.frame_rate if target.visual and target.visual.frame_rate else 0
    if (
        not params.piece
        and target.duration
        and made.duration
        and abs(made.duration - target.duration) > 0.5 + frame + target.duration / 20
    ):
        # A dropped stream may have been the longest, and broadcast streams only guess their length.
        comparable = made._streams >= task.media._streams and not task.media.format.startswith("mpeg-")
        if comparable and made.duration < target.duration / 2:
            _expect("duration", f"{made.duration:.1f} s", f"{target.duration:.1f} s")
        task.note(f"the result lasts {made.duration:.1f} s where the source stated {target.duration:.1f} s")
    return made


def verify_frame(target: Media, frame: Frame) -> None:
    assert target.visual
    if frame.image.mode not in ("L", "LA", "RGB", "RGBA"):
        _expect("mode", frame.image.mode, "L, LA, RGB or RGBA")
    if target.visual.width and target.visual.height:
        _expect("size", frame.image.size, (target.visual.width, target.visual.height))


def verify_limits(goal: Goal, made: Media) -> None:
    for reason in breaches(goal, made, made.audio[0] if len(made.audio) == 1 else None):
        if reason.value is not None:
            name, value, limit, origin = reason
            raise ToolFailed(f"the {name} of its output is {value}, and the limit is {limit} ({origin})")


def verify_schedule(path: Path, schedule: Schedule) -> None:
    """By their times, the packets of each interval against its bandwidth."""
    if not schedule:
        return
    from cain._probe.timed import open_timed

    with open_timed(path) as container:
        origin = (container.start_time or 0) / 1e6
        spent, end = [0] * len(schedule), 0.0
        for packet in (p for p in container.demux() if p.size and p.pts is not None and p.time_base):
            time = max(0, float((packet.pts or 0) * (packet.time_base or 0)) - origin) + 1e-3
            spent[bisect(schedule, time, key=lambda interval: interval[0]) - 1] += 8 * packet.size
            end = max(end, time)
    ends = [*(time for time, _ in schedule[1:]), max(end, schedule[-1][0]) + 1]
    for (start, rate), stop, bits in zip(schedule, ends, spent, strict=True):
        if bits > rate * (stop - start):
            raise ToolFailed(f"from {start:g} s its packets take {bits / (stop - start):.0f} bit/s of {rate}")
