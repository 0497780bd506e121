"""Split a video's encoding at its key frames into parts that can be made apart, and join them."""

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from math import ceil
from pathlib import Path
from typing import Any, NamedTuple

from cain._engine.running import Progress
from cain._engine.verifying import inspect
from cain._errors import ToolFailed
from cain._ffmpeg import Ffmpeg
from cain._formats.table import container_named
from cain._model.media import Media
from cain._model.report import Step

# Their times do not depend on which streams are read, and their codecs take frames at any times.
_CONTAINERS, _CODECS = {"mp4", "mov", "mkv", "webm"}, {"h264", "hevc", "vp9", "av1"}
_SHY = 0.0005  # seconds before the next part, so that rounding cannot put a frame in both


class Part(NamedTuple):
    start: float
    end: float
    frames: int | None  # None for the last at a new frame rate, whose end the source sets
    last: bool
    max_bytes: int | None = None
    preferred_bytes: int | None = None

    def of(self, step: Step) -> Step:
        target = replace(step.target, format="mp4", audio=(), subtitles=(), duration=self.end - self.start)
        span = {"start": self.start or None, "duration": None if self.last else self.end - self.start - _SHY}
        budget = {"max_bytes": self.max_bytes, "preferred_bytes": self.preferred_bytes, "max_bit_rate": None}
        changes: dict[str, Any] = span | budget
        return Step(step.cat, target, replace(step.params, piece=True, **changes))


def _can_split(media: Media, step: Step) -> bool:
    params, wanted = step.params, step.target.visual
    timed = (params.start, params.duration, params.focus, params.moving_focus, params.pan, params.schedule)
    return bool(
        (media.kind, step.target.kind) == ("video", "video")
        and {media.format, step.target.format} <= _CONTAINERS
        and (wanted and wanted.codec in _CODECS and wanted.index not in params.copy)
        and not (any(timed) or params.layers or params.form or step.target.cover is not None)
        and (step.target.audio or not step.target.subtitles)
    )


def parts_for(source: Path, media: Media, steps: Sequence[Step], seconds: float) -> list[Part]:
    """None unless it makes two."""
    if len(steps) > 1 or not _can_split(media, step := steps[0]) or (media.duration or 0) < 2 * seconds:
        return []
    from cain._probe.timed import open_timed

    assert media.visual and step.target.visual
    with open_timed(source) as container:
        if container.chapters() and not step.target.audio:  # they travel with the sound
            return []
        origin, stream = (container.start_time or 0) / 1e6, container.streams[media.visual.index]
        packets = (p for p in container.demux(stream) if p.size and p.pts is not None and not p.is_discard)
        frames = sorted((round(float((p.pts or 0) * (p.time_base or 0)) - origin, 6), p.is_keyframe) for p in packets)
    rate, times = step.target.visual.frame_rate, [time for time, _ in frames]
    steady, starts = rate if rate != media.visual.frame_rate else None, [0.0]
    for time in (time for time, key in frames if key and time <= times[-1] - seconds / 2):
        if time >= starts[-1] + seconds:
            starts.append(round(ceil(time * steady - 0.01) / steady, 6) if steady else time)

    def count(start: float, end: float, last: bool) -> int | None:
        if steady:
            return None if last else round((end - start) * steady)
        return (len(times) if last else bisect_left(times, end)) - bisect_left(times, start - _SHY)

    end = times[-1] + 1 / (media.visual.frame_rate or 25) if len(starts) > 1 else 0
    return [Part(a, b, count(a, b, b == end), b == end) for a, b in pairwise([*starts, end])] if end else []


def sound_of(step: Step) -> Step:
    """With the subtitles and chapters. Its planned rate is its share of a budget."""
    params = replace(step.params, padded=True, piece=True, burn=None, peak_bit_rate=None)
    params = replace(params, max_bytes=None, max_bit_rate=None, preferred_bytes=None)
    return Step(step.cat, replace(step.target, kind="audio", visual=None), params)


def _most_bytes(step: Step, seconds: float) -> float | None:
    by_rate = step.params.max_bit_rate and step.params.max_bit_rate * seconds / 8
    return min(filter(None, (step.params.max_bytes, by_rate)), default=None)


def with_budgets(parts: Sequence[Part], step: Step, sound: Path | None) -> list[Part]:
    """By length, so that the whole keeps to a link's rate in every part."""
    length, spent = parts[-1].end, sound.stat().st_size if sound else 0

    def share(total: float | None, part: Part) -> int | None:
        return max(1, int((0.995 * total - spent) * (part.end - part.start) / length)) if total else None

    most = _most_bytes(step, step.target.duration or length)
    return [p._replace(max_bytes=share(most, p), preferred_bytes=share(step.params.preferred_bytes, p)) for p in parts]


def _join_pictures(parts: Sequence[tuple[Part, Path]], target: Path, progress: Progress) -> None:
    import av

    with av.open(target, "w", "mp4") as joined:
        stream, first, decoded = None, None, None
        for part, path in parts:
            progress(0)
            with av.open(path) as piece:
                own, count = piece.streams.video[0], 0
                headers = own.width, own.height, own.time_base, own.codec_context.extradata
                if not stream:
                    stream, first = joined.add_stream_from_template(own, opaque=True), headers
                if headers != first or not own.time_base:
                    raise ToolFailed(f"the part from {part.start:g} s has other headers than the first")
                shift = round(Fraction(part.start) / own.time_base)
                for packet in (p for p in piece.demux(own) if p.size and p.pts is not None and p.dts is not None):
                    packet.pts, due = (packet.pts or 0) + shift, (packet.dts or 0) + shift
                    packet.dts = decoded = due if decoded is None else max(due, decoded + 1)
                    packet.stream, count = stream, count + 1
                    if decoded > packet.pts:
                        raise ToolFailed(f"the part from {part.start:g} s overlaps the one before")
                    joined.mux(packet)
            if part.frames not in (None, count):
                raise ToolFailed(f"the part from {part.start:g} s has {count} frames, not {part.frames}")


def join(
    source: Path, step: Step, parts: Sequence[tuple[Part, Path]], sound: Path | None, folder: Path, progress: Progress
) -> tuple[Path, Media]:
    """Raises ToolFailed unless the whole has every frame and keeps to its budget."""
    import ffmpeg

    from cain._probe.timed import tags_of

    target, container = step.target, container_named(step.target.format)
    assert target.visual
    _join_pictures(parts, picture := folder / "picture.mp4", progress)
    options = Ffmpeg.metadata_options(tags_of(source, step.params.keep_metadata), target)
    options |= {"c": "copy", "copyts": None, "strict": "unofficial"}
    if container.indexed:
        options |= {"movflags": "+faststart"} | ({"tag:v:0": target.visual.tag} if target.visual.tag else {})
    with Ffmpeg(folder, lambda _: progress(0)) as run:
        streams = [run.input(picture)["v"]]
        streams += [(rest := run.input(sound))["a"], rest["s?"]] if sound else []
        run.run(ffmpeg.output(*streams, (whole := folder / "whole").name, f=container.muxer, **options))
    made = inspect(whole, target.format)
    if (most := _most_bytes(step, made.duration or parts[-1][0].end)) and (made.bytes or 0) > most:
        raise ToolFailed(f"the parts take {made.bytes} bytes together, which is over the budget")
    return whole, made
