"""HTTP Live Streaming: a ladder of renditions, whose aligned segments can each be made alone."""

import math
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from fractions import Fraction
from itertools import islice, pairwise
from pathlib import Path
from typing import Any, NamedTuple

import av

from cain._decision import Request
from cain._decision.plain import nearest
from cain._engine.running import Progress, Runner
from cain._errors import BadInput, NothingFits
from cain._formats.levels import levels_of
from cain._model.context import Playback
from cain._model.media import Media
from cain._model.report import Params, Step, Unmet
from cain._registry import Registry

_OPENING, _SEGMENT = 2, 4  # seconds; the first is short, so that the first picture comes soon
_LADDER = (2160, 1440, 1080, 720, 480, 360, 240, 144)  # the shorter sides
_AAC, _OVERLAP, _EPOCH = 1024, 4, 10  # samples of a packet; packets coded on both sides of a segment; seconds
_PROFILES = {"high": "6400", "main": "4d40", "constrained-baseline": "42c0"}


class Rung(NamedTuple):
    step: Step  # for the whole video
    bandwidth: int
    unmet: tuple[Unmet, ...]


def ladder(media: Media, request: Request, tools: Registry) -> list[Rung]:
    """From the lowest to the best that the receiver, its link and the wishes allow."""
    wishes, context, given = request.wishes, request.context, media.visual
    if media.kind != "video" or not (media.duration and given and given.width and given.height):
        raise BadInput("only a video of known length is streamed")
    if unfit := [
        name
        for name in ("format", "max_bytes", "start", "duration", "as_", "focus", "loudness")
        if getattr(wishes, name)
    ]:
        raise BadInput(f"{unfit[0].rstrip('_')} does not go with HLS")
    # A player of HLS takes its segments, whichever files its device lists.
    playbacks = tuple(p._replace(containers=Playback().containers) for p in context.playbacks if p.kinds.has("video"))
    best = max((rate for _, rate in context.schedule), default=None)
    link = context.bandwidth._replace(value=best) if context.bandwidth and best else context.bandwidth
    context, rungs = replace(context, playbacks=playbacks, schedule=(), bandwidth=link), list[Rung]()
    cats = [
        replace(c, adaptations=tuple(a for a in c.adaptations if {"trim", "budget"} <= a.operations))
        for c in tools.capabilities
    ]
    width, rate, fps = wishes.width, wishes.bitrate, min(wishes.fps or 1e9, given.frame_rate or 25)
    while len(rungs) < 5:
        asked = replace(
            wishes,
            format="ts,h264,aac",
            as_="video",
            width=width,
            bitrate=rate,
            subtitles="none",
            fps=wishes.fps and fps,
        )
        try:
            report = nearest(media, Request(context, asked), cats, may_copy=False).report
        except NothingFits:
            if rungs:
                break
            raise
        if not report.steps:  # it would go as it is, but segments need key frames of their own
            report = nearest(media, Request(context, replace(asked, quality=70)), cats, may_copy=False).report
        (step,), made = report.steps, report.description.visual
        assert made and made.width and made.height
        # A player switches more smoothly where the sound's packets lie on one grid.
        hertz = next((track.sample_rate for rung in rungs for track in rung.step.target.audio), None)
        tracks = tuple(replace(track, sample_rate=hertz or track.sample_rate) for track in step.target.audio)
        step = replace(step, target=replace(step.target, audio=tracks))
        sound = sum(track.bit_rate or 0 for track in step.target.audio)
        peak = min(
            made.bit_rate or 2**62,
            step.params.peak_bit_rate or 2**62,
            int(1.6 * (made.width * made.height) ** 0.85 * math.sqrt(made.frame_rate or 25) * 2),
        )
        limit = step.params.max_bit_rate or 2**62
        peak = max(8000, min(peak, int((limit / 1.08 - sound - 30_000) * 0.9)))
        step = replace(
            step,
            target=replace(step.target, visual=replace(made, bit_rate=None)),
            params=replace(
                step.params, copy=(), max_bit_rate=None, preferred_bytes=None, peak_bit_rate=peak, segment=True
            ),
        )
        rungs.append(Rung(step, min(limit, int((peak + sound + 30_000) * 1.08)), report.unmet))
        if not (side := next((s for s in _LADDER if s <= 0.75 * min(made.width, made.height)), None)):
            break
        width, rate = round(made.width * side / min(made.width, made.height)), rungs[-1].bandwidth * 3 // 4
    return rungs[::-1]


def boundaries(media: Media) -> list[float]:
    """A quarter of a frame before frames begin, so that rounding cannot put one in two segments."""
    rate, length = (media.visual and media.visual.frame_rate) or 25, media.duration or 0
    times = (
        max(1, round(time * rate)) / rate - 0.25 / rate for time in range(_OPENING, math.ceil(length - 1), _SEGMENT)
    )
    return [0, *dict.fromkeys(times), length]


def master_playlist(rungs: Sequence[Rung], url: Callable[[int], str]) -> str:
    lines = ["#EXTM3U", "#EXT-X-VERSION:3", "#EXT-X-INDEPENDENT-SEGMENTS"]
    for number, (step, bandwidth, _) in enumerate(rungs):
        made = step.target.visual
        assert made and made.width and made.height
        pixels, profile = made.width * made.height, made.profile or "high"
        fitting = (
            x.number
            for x in levels_of("h264", profile)
            if x.pixels >= pixels and x.pixel_rate >= pixels * (made.frame_rate or 25)
        )
        codecs = (
            f"avc1.{_PROFILES[profile]}{round(10 * (made.level or max(3, next(fitting, 6.2)))):02x}"
            + ",mp4a.40.2" * bool(step.target.audio)
        )
        lines += [
            f'#EXT-X-STREAM-INF:BANDWIDTH={bandwidth},RESOLUTION={made.width}x{made.height},CODECS="{codecs}"',
            url(number),
        ]
    return "\n".join(lines) + "\n"


def media_playlist(media: Media, url: Callable[[int], str]) -> str:
    lengths = [end - start for start, end in pairwise(boundaries(media))]
    lines = [
        "#EXTM3U",
        "#EXT-X-VERSION:3",
        f"#EXT-X-TARGETDURATION:{math.ceil(max(lengths))}",
        "#EXT-X-PLAYLIST-TYPE:VOD",
    ]
    return "\n".join(
        [*lines, *(f"#EXTINF:{length:.4f},\n{url(n)}" for n, length in enumerate(lengths)), "#EXT-X-ENDLIST\n"]
    )


def write_segment(
    source: Path, media: Media, rung: Rung, number: int, tools: Registry, folder: Path, progress: Progress
) -> Path:
    """The sound's packets lie on one grid, and are coded with their neighbours, so that it has no gap."""
    (start, end), step = boundaries(media)[number : number + 2], rung.step

    def made(name: str, target: Media, params: Params, start: float, end: float) -> Any:
        (folder / name).mkdir()
        part = Step(
            step.cat, replace(target, duration=None), replace(params, start=start or None, duration=end - start)
        )
        return av.open(Runner(tools.tools, folder / name, progress).run(source, media, (part,))[0])  # type: ignore[call-overload, unused-ignore]

    def shifted(packets: Iterator[Any], stream: Any, seconds: float) -> Iterator[Any]:
        for packet in packets:
            shift = round((Fraction(seconds) + _EPOCH) / packet.time_base)
            packet.pts, packet.dts, packet.stream = packet.pts + shift, packet.dts + shift, stream
            yield packet

    options = {
        "mpegts_flags": "initial_discontinuity",
        "mpegts_copyts": "1",
        "pat_period": "10",
        "sdt_period": "10",
        "max_delay": "700000",
    }
    with ExitStack() as stack:
        segment = stack.enter_context(av.open(folder / "segment.ts", "w", "mpegts", options))
        picture = stack.enter_context(
            made("picture", replace(step.target, format="mp4", audio=()), step.params, start, end)
        )
        packets = list(
            shifted((p for p in picture.demux() if p.size), segment.add_stream_from_template(picture.streams[0]), start)
        )
        for track in step.target.audio:
            length = _AAC / (track.sample_rate or 48000)
            first, last = round(start / length), round(end / length)
            lead = min(first, _OVERLAP)
            target = Media(kind="audio", format="adts", audio=(track,))
            sound = stack.enter_context(
                made("sound", target, Params(padded=True), (first - lead) * length, (last + _OVERLAP) * length)
            )
            # The encoder's first packet comes before the first sample, and only the first segment needs it.
            own = islice((p for p in sound.demux() if p.size), lead + bool(first), lead + 1 + last - first)
            packets += shifted(own, segment.add_stream_from_template(sound.streams[0]), (first - lead - 1) * length)
        segment.mux(sorted(packets, key=lambda packet: packet.dts * packet.time_base))
    return folder / "segment.ts"
