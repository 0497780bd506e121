"""One run of ffmpeg that writes the target file, or its first pass."""

import os
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import ffmpeg
from cain.cats.av_transcoder import _filters
from cain.cats.av_transcoder._encoders import SUBTITLES, Options, Rate, audio_options, video_options
from cain.cats.av_transcoder._softening import softened
from cain.cats.av_transcoder._subtitles import NO_FONT, burning_options

from cain.cat import Ffmpeg, Raw, Task, ToolFailed, container_named


def open_source(task: Task, run: Ffmpeg) -> Any:
    assert isinstance(task.source, Path)
    span = {"ss": task.params.start, "t": task.params.duration}
    options = {key: f"{value:.6f}" for key, value in span.items() if value}
    return run.input(
        task.source, **options, **({"f": "mpegts", "analyzeduration": 700_000} if task.params.live else {})
    )


def _takes_regions(task: Task) -> bool:
    """MPEG's encoders ignore regions, and VP9's takes them only in its real-time mode."""
    visual = task.target.visual
    coded = visual and visual.index not in task.params.copy and visual.codec in ("h264", "hevc")
    return bool(coded and task.has_focus and not task.params.live and task.target.format != "avi")


def _picture_and_sound(task: Task, subtitles: dict[str, str] | None, run: Ffmpeg) -> tuple[Any, list[Any]]:
    if isinstance(task.source, Raw):
        return _raw_picture(task, run), []
    source = open_source(task, run)
    return _filters.picture(task, source, subtitles), [source[str(audio.index)] for audio in task.target.audio]


def write(task: Task, path: Path, rate: Rate, progress: Callable[[float], None]) -> None:
    target, copy, container = task.target, task.params.copy, container_named(task.target.format)
    subtitles, begins = burning_options(task), None
    rate = rate._replace(layers=task.params.layers, piece=task.params.piece)
    if task.params.schedule or _takes_regions(task):
        from cain.cats.av_transcoder._framewise import code_regions

        assert target.visual
        picture = partial(_picture_and_sound, task, subtitles)
        begins = code_regions(task, picture, video_options(target.visual, rate), _filters.timing(task), progress)
        if rate.turn == 1:
            return
    with Ffmpeg(task.scratch, lambda seconds: progress(min(1, seconds / (target.duration or 1e9)))) as run:
        source = None if isinstance(task.source, Raw) else open_source(task, run)
        streams: list[Any] = []
        options: Options = {}
        if visual := target.visual:
            if visual.index in copy and source:
                streams.append(source[str(visual.index)])
                options |= {"c:v": "copy", "strict": "unofficial"}  # the latter keeps Dolby Vision's box
            elif begins is not None:
                streams.append(run.input(task.scratch / "regions.mp4", itsoffset=f"{begins:.6f}")["v"])
                options |= {"c:v": "copy"} | {k: v for k, v in video_options(visual, rate).items() if k == "bsf:v"}
            else:
                stream = _filters.picture(task, source, subtitles) if source else _raw_picture(task, run)
                streams.append(softened(task, run, stream) if task.has_focus and visual.bit_depth != 10 else stream)
                options |= video_options(visual, rate) | _filters.timing(task)
                if task.has_focus and visual.bit_depth == 10:
                    task.note(f"the focus is not favoured in 10-bit {visual.codec}")
            options |= {"tag:v:0": visual.tag} if visual.tag and container.indexed else {}
        options |= {"t": f"{task.params.duration:.6f}"} if task.params.duration else {}
        if rate.turn == 1:
            # The sound sets where a broadcast stream's time begins, and both passes must see the same frames.
            streams += [source[str(audio.index)] for audio in target.audio] if source else []
            run.run(ffmpeg.output(*streams, os.devnull, f="null", **options, **{"c:a": "copy"}))
            return
        for number, audio in enumerate(target.audio):
            given = next(track for track in task.media.audio if track.index == audio.index)
            if audio.index in copy and source:
                streams.append(source[str(audio.index)])
                options[f"c:a:{number}"] = "copy"
            else:
                stream = source[str(audio.index)] if source else _raw_sound(task, run)
                streams.append(_filters.sound(task, stream, given, audio))
                options |= audio_options(audio, container.name)
            if len(target.audio) == 1:
                options["disposition:a:0"] = "default"
        for number, subtitle in enumerate(target.subtitles if source else ()):
            assert source
            streams.append(source[str(subtitle.index)])
            options[f"c:s:{number}"] = "copy" if subtitle.index in copy else SUBTITLES[subtitle.codec]
            flags = ("default" * subtitle.default, "forced" * subtitle.forced)
            options[f"disposition:s:{number}"] = "+".join(filter(None, flags)) or "0"
        if target.cover is not None and source:
            streams.append(source[str(target.cover)])
            options |= {
                f"c:v:{int(bool(visual))}": "copy",
                f"disposition:v:{int(bool(visual))}": "attached_pic",
            }
        options |= _metadata(task) | _container_options(task)
        run.run(ffmpeg.output(*streams, path.name, f=container.muxer, **options))
        if subtitles and any(NO_FONT in line for line in run.log):
            raise ToolFailed("no installed font has the letters of these subtitles")
        if run.met_damage:
            task.note("the source has damaged parts, which were skipped or concealed")


def _container_options(task: Task) -> Options:
    target = task.target
    if task.params.live:
        return {
            "flush_packets": 1,
            "max_interleave_delta": 500_000,
            "pat_period": 0.5,
            "sdt_period": 2,
            "muxdelay": 0.3,
        }
    if container_named(target.format).indexed:
        return {"movflags": "+faststart"} | (
            {"brand": "M4A "} if (target.format, target.kind) == ("mp4", "audio") else {}
        )
    return {
        "mpeg-ts": {"pat_period": 0.5, "sdt_period": 2},
        "ogg": {"page_duration": 2_000_000},
        "mp3": {"id3v2_version": 3},
    }.get(target.format, {})  # type: ignore[return-value]


def _metadata(task: Task) -> Options:
    tags = task.tags()
    # Apple's key for the place is not one that the muxers write.
    if place := tags.get("com.apple.quicktime.location.ISO6709"):
        tags["location"] = place
    options: Options = Ffmpeg.metadata_options(tags, task.target)
    # Streams' own tags, such as a track's title, pass unless one of them may be a location.
    stale = task.media.private_metadata or task.media.format == "ogg"
    return options | ({"map_metadata:s": -1} if stale else {})


def _raw_picture(task: Task, run: Ffmpeg) -> Any:
    visual = task.target.visual
    assert visual
    rate, (width, height) = visual.frame_rate or 25, task.params.inner or (visual.width, visual.height)

    def pixels() -> Iterator[bytes]:
        time, written = 0.0, 0
        for image, seconds in task.frames():
            time += seconds
            count = max(round(time * rate), 1) - written
            yield from [image.convert("RGB").tobytes()] * count if count else ()
            written += count

    options = {
        "f": "rawvideo",
        "pix_fmt": "rgb24",
        "s": f"{width}x{height}",
        "framerate": _filters.fraction(rate),
    }
    return _filters.coded(task, run.input(pixels(), **options))


def _raw_sound(task: Task, run: Ffmpeg) -> Any:
    assert isinstance(task.source, Raw) and task.source.samples
    given = task.media.audio[0]
    return run.input(task.source.samples(), f="s16le", ar=given.sample_rate, ch_layout=_filters.layout(given.channels))
