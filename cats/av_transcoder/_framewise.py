"""Code the picture through PyAV, for what ffmpeg's command line cannot do: regions that move, rates that change."""

import io
import os
import re
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from pathlib import Path
from typing import Any

import av
import ffmpeg
from cain.cats.av_transcoder._encoders import Options
from cain.cats.av_transcoder._groups import STITCHED, follow_link

from cain.cat import Ffmpeg, Task, ToolFailed

Box = tuple[int, int, int, int]
Picture = Callable[[Ffmpeg], tuple[Any, list[Any]]]  # the filtered stream, and those that set where time begins
_RINGS = ((0, -10), (1, -6), (2, -3))  # macroblocks around a box, and the change of the quantiser
_COLOURS = ("color_range", "colorspace", "color_primaries", "color_trc")


class _Pipe(io.RawIOBase):
    def __init__(self, pieces: Iterator[bytes]) -> None:
        self._pieces, self._rest = pieces, memoryview(b"")

    def readable(self) -> bool:
        return True

    def read(self, size: int = -1) -> bytes:
        self._rest = self._rest or memoryview(next(self._pieces, b""))
        piece, self._rest = self._rest[:size], self._rest[size:]
        return bytes(piece)


def _marker(frame: av.VideoFrame, boxes: tuple[Box, ...]) -> av.filter.Graph:
    graph = av.filter.Graph()
    graph.threads = 1
    nodes = [
        graph.add(
            "buffer",
            video_size=f"{frame.width}x{frame.height}",
            pix_fmt=frame.format.name,
            time_base=str(frame.time_base),
        )
    ]
    for margin, change in _RINGS:  # where regions overlap, the first counts
        for x, y, w, h in boxes:
            left, top = max(0, x - 16 * margin), max(0, y - 16 * margin)
            right, bottom = min(frame.width, x + w + 16 * margin), min(frame.height, y + h + 16 * margin)
            if right > left and bottom > top:
                nodes.append(graph.add("addroi", f"{left}:{top}:{right - left}:{bottom - top}:{change}/51"))
    graph.link_nodes(*nodes, graph.add("buffersink")).configure()
    return graph


@lru_cache(maxsize=1)
def _colours(first: Path) -> dict[str, int]:
    with av.open(first) as container:
        frame = next(container.decode(video=0))
        return {name: getattr(frame, name) for name in _COLOURS}


def _settings(options: Options, stats: Path) -> dict[str, str]:
    found = {key.removesuffix(":v"): str(value) for key, value in options.items() if key not in ("c:v", "bsf:v")}
    if turn := found.pop("pass", None):
        found |= {"flags": f"+pass{turn}", "stats": str(stats)}
    if "pass=" in found.get("x265-params", ""):
        found["x265-params"] += ":stats=" + re.sub(r"[\\:='\s]", r"\\\g<0>", str(stats))
    return found


def code_regions(
    task: Task, picture: Picture, options: Options, timing: Options, progress: Callable[[float], None]
) -> float:
    """Write the picture alone to regions.mp4, from time 0. Gives the time at which it should begin."""
    visual, first, end = task.target.visual, task.scratch / "first.mkv", task.params.duration
    assert visual
    if not first.exists():  # the pipe does not carry the colour tags
        with Ffmpeg(task.scratch, lambda _: task.progress(0)) as run:
            run.run(ffmpeg.output(picture(run)[0], first.name, **{"frames:v": 1, "c:v": "mpeg4"}, r=25))
    with Ffmpeg(task.scratch, lambda _: task.progress(0)) as run:
        stream, others = picture(run)
        span = {"t": f"{end:.6f}"} if end else {}
        outputs = [ffmpeg.output(stream, "pipe:1", f="nut", vcodec="rawvideo", write_index=0, **timing, **span)]
        outputs += [ffmpeg.output(*others, os.devnull, f="null", c="copy", **span)] if others else []
        pieces = run.read(ffmpeg.merge_outputs(*outputs), 2**18)
        try:
            with (
                av.open(_Pipe(pieces), "r", "nut", buffer_size=2**18) as raw,
                av.open(task.scratch / "regions.mp4", "w") as coded,
            ):
                start = _encode(task, raw, coded, options, _colours(first), progress)
        except av.FFmpegError as error:
            raise ToolFailed(f"the encoder failed: {error.strerror}; its bit rate may be too low") from None
        for _ in pieces:
            pass
        if run.met_damage:
            task.note("the source has damaged parts, which were skipped or concealed")
    return start


def _encode(
    task: Task, raw: Any, coded: Any, options: Options, colours: dict[str, int], progress: Callable[[float], None]
) -> float:
    given, visual = raw.streams.video[0], task.target.visual
    assert visual
    rate = Fraction(visual.frame_rate or 25).limit_denominator(1001)
    stream = coded.add_stream(
        options["c:v"],
        rate,
        _settings(options, task.scratch / "regions.log") | (STITCHED if task.params.schedule else {}),
    )
    settings, start = dict(stream.codec_context.options), list[int]()

    def prepared(context: Any) -> Any:
        context.width, context.height, context.pix_fmt = given.width, given.height, given.codec_context.pix_fmt
        context.time_base, context.framerate, context.sample_aspect_ratio = given.time_base, rate, Fraction(1)
        context.thread_type, context.thread_count = "FRAME", 0
        for name, value in colours.items():
            setattr(context, name, value)
        return context

    def marked() -> Iterator[av.VideoFrame]:
        known: tuple[Box, ...] = ()
        for frame in raw.decode(given):
            progress(min(1, frame.time / (task.target.duration or 1e9)))
            if (boxes := task.focus_at(frame.time)) and boxes != known:
                known, graph = boxes, _marker(frame, boxes)
            start[:] = start or [frame.pts]
            frame.pts, frame.pict_type = frame.pts - start[0], av.video.frame.PictureType.NONE
            if boxes:
                graph.vpush(frame)
            yield graph.vpull() if boxes else frame

    def encoder(factor: float) -> Any:
        context = prepared(av.CodecContext.create(options["c:v"], "w"))
        context.options = settings | {"crf": f"{factor:.3f}", "flags": "+global_header"}
        return context

    prepared(stream.codec_context)
    stream.time_base = given.time_base
    if task.params.schedule:
        coded.start_encoding()
        batches = follow_link(task, marked(), encoder, lambda: float(start[0] * given.time_base))
    else:
        batches = (stream.encode(frame) for frame in chain(marked(), [None]))
    for packets in batches:
        for packet in packets:
            packet.stream = stream
        _write(coded, packets, 1 / rate)
    return float(sum(start) * given.time_base)


def _write(coded: Any, packets: list[Any], seconds: Fraction) -> None:
    for packet in packets:
        packet.duration = packet.duration or round(seconds / packet.time_base)  # or the last frame would not show
    coded.mux(packets)
