"""The filter graphs that take a source's picture and sound to a target's."""

from fractions import Fraction
from itertools import pairwise
from typing import Any

from cain.cat import RAW, Audio, Task, codec_named, container_named

# These take frames at any times; the rest need a steady rate.
_FREELY_TIMED = ("h264", "hevc", "av1", "vp9", "vp8")
_UNTAGGED = ("mpeg1", "mpeg4", "h263", "yuv")  # players take their colours to be BT.601
_LAYOUTS = {1: "mono", 2: "stereo", 3: "3.0", 4: "4.0", 5: "5.0", 6: "5.1", 7: "6.1", 8: "7.1"}


def fraction(rate: float) -> str:
    broadcast = round(rate * 1.001)
    if rate != broadcast and abs(rate * 1.001 - broadcast) < 0.0005:
        return f"{broadcast * 1000}/1001"
    return str(Fraction(rate).limit_denominator(max(1, min(1000 if rate >= 1 else 60_000, int(60_000 / rate)))))


def layout(channels: int | None) -> str:
    return _LAYOUTS.get(channels or 2, f"{channels}C")


def is_steady(task: Task) -> bool:
    given, wanted = task.media.visual, task.target.visual
    assert given and wanted
    changed = wanted.frame_rate != given.frame_rate
    return changed or wanted.codec not in _FREELY_TIMED or task.target.format in ("avi", "y4m")


def picture(task: Task, source: Any, subtitles: dict[str, str] | None = None) -> Any:
    """ffmpeg has turned the frames upright before they get here."""
    given, wanted, params = task.media.visual, task.target.visual, task.params
    assert given and wanted and given.width and given.height and wanted.width and wanted.height
    stream, (width, height) = source[str(given.index)], params.inner or (wanted.width, wanted.height)
    if given.interlaced:
        stream = stream.filter("bwdif", mode="send_frame", deint="interlaced")
    if task.target.kind != "image" and is_steady(task):
        # Sparse frames are those showing at each time; the nearest would be up to half a step late.
        rounding = "up" if task.target.kind == "animation" else "near"
        stream = stream.filter(
            "fps", fps=fraction(wanted.frame_rate or 25), start_time=0, eof_action="pass", round=rounding
        )
    if params.burn is not None and not subtitles:
        import ffmpeg

        both = stream.filter_multi_output("split")
        scaled = ffmpeg.filter([source[str(params.burn)], both[0]], "scale", "rw", "rh")
        stream = both[1].overlay(scaled, eof_action="pass", format="auto")
    if params.crop:
        stream = _cropped(task, stream, (given.width, given.height))
    if given.alpha:
        both = stream.filter("format", "rgba").filter_multi_output("split")
        stream = both[0].filter("drawbox", color="white", t="fill", replace=1).overlay(both[1], format="auto")
    if (given.dynamic_range != "sdr" and wanted.dynamic_range == "sdr") or given.colour_space != wanted.colour_space:
        stream = _to_ordinary_colours(
            stream.filter("scale", width, height).filter("format", "yuv444p10le"),
            given.dynamic_range,
            given.colour_space,
        )
    stream = coded(task, _toned(stream, params.colours) if params.colours else stream)
    if not subtitles:
        return stream
    # The subtitles keep the source's times, so that one begun before the start still shows.
    shift = f"{params.start or 0:.6f}/TB"
    return stream.filter("setpts", f"PTS+{shift}").filter("subtitles", **subtitles).filter("setpts", f"PTS-{shift}")


def _toned(stream: Any, matrix: tuple[float, ...]) -> Any:
    """The mixer takes factors up to 2 and no offset, so the gain and the offset follow it."""
    gain, offset = sum(matrix[:3]), matrix[3] / 255
    mix = {
        f"{a}{b}": round(matrix[4 * row + column] / gain, 4)
        for row, a in enumerate("rgb")
        for column, b in enumerate("rgb")
    }
    curve = f"clip(val*{gain:.4f}+({offset:.4f})*maxval,0,maxval)"
    return stream.filter("colorchannelmixer", **mix).filter("lutrgb", r=curve, g=curve, b=curve)


def _cropped(task: Task, stream: Any, size: tuple[int, int]) -> Any:
    x, y, w, h = (part / side for part, side in zip(task.params.crop or (), size * 2, strict=True))
    options = {"w": f"iw*{w:.8f}", "h": f"ih*{h:.8f}", "x": f"iw*{x:.8f}", "y": f"ih*{y:.8f}"}
    if not (pan := task.params.pan):
        return stream.filter("crop", **options)
    with (task.scratch / "pan.txt").open("w") as commands:
        for (start, *here), (end, *there) in pairwise([*pan, (pan[-1][0] + 1, *pan[-1][1:])]):
            for name, whole, a, b, side in (
                zip("xy", ("iw", "ih"), here, there, size, strict=True) if end > start else ()
            ):
                line = f"{whole}*({a / side:.8f}+{(b - a) / side / (end - start):.8f}*(t-{start:.4f}))"
                commands.write(f"{max(0, start - 0.001):.4f}-{end - 0.001:.4f} crop {name} '{line}';\n")
    return stream.filter("sendcmd", f="pan.txt").filter("crop", exact=1, **options)


def _to_ordinary_colours(stream: Any, dynamic_range: str, colour_space: str) -> Any:
    base = dynamic_range.removeprefix("dovi+")
    if base == "sdr" and colour_space == "srgb":
        return stream
    transfer = {"hlg": "arib-std-b67", "sdr": "bt709"}.get(base, "smpte2084")
    given = {"tin": transfer, "pin": "smpte432" if colour_space == "p3" else "bt2020"}
    given["min"] = "bt709" if colour_space == "p3" else "bt2020nc"
    # HDR's reference white, 203 cd/m2, becomes 1; Mobius keeps what is below it and rolls off the rest.
    stream = stream.filter("zscale", t="linear", npl=100 if base == "sdr" else 203, **given)
    stream = stream.filter("format", "gbrpf32le").filter("zscale", p="bt709")
    if base != "sdr":
        stream = stream.filter("tonemap", tonemap="mobius", param=0.4, desat=0, peak=5)
    stream = stream.filter("zscale", t="bt709", m="bt709", r="tv").filter("format", "yuv444p10le")
    return stream.filter("sidedata", mode="delete")


def coded(task: Task, stream: Any) -> Any:
    """The last steps for any picture: size, range, pixel format and black borders."""
    given, wanted, inner = task.media.visual, task.target.visual, task.params.inner
    assert given and wanted
    size = inner or (wanted.width, wanted.height)
    if wanted.codec == RAW:
        stream = stream.filter("scale", *size, flags="bicubic+accurate_rnd+full_chroma_int")
    elif wanted.codec in _UNTAGGED or given.codec in (RAW, "png", "qtrle", "gif"):
        stream = stream.filter("scale", *size, out_range="tv", out_color_matrix="smpte170m")
    else:
        stream = stream.filter("scale", *size, out_range="tv")
    pixels = "rgb24" if wanted.codec == RAW else "yuv420p10le" if wanted.bit_depth == 10 else "yuv420p"
    stream = stream.filter("format", pixels)
    if wanted.colour == "grey" and given.colour != "grey":
        stream = stream.filter("hue", s=0).filter("format", pixels)
    if inner:
        stream = stream.filter("pad", wanted.width, wanted.height, "(ow-iw)/2", "(oh-ih)/2")
    return stream.filter("setsar", 1).filter("setfield", "prog")


def sound(task: Task, stream: Any, given: Audio, wanted: Audio) -> Any:
    # Gaps and late starts become silence, so that the sound stays with the picture.
    options: dict[str, Any] = {"async": 1, "first_pts": 0} if task.target.visual or task.params.padded else {}
    if loudness := task.params.loudness:  # the louder it must be, the less its level may vary
        stream = stream.filter("loudnorm", I=loudness, LRA=max(3, min(11, -loudness - 9)), TP=-1.5)
        options["ochl"] = layout(wanted.channels)
    mixes = (given.channels or 2) > 2 >= (wanted.channels or 2)
    if mixes:
        # The usual scaling against clipping leaves speech 8 dB down; favour the centre and limit instead.
        options |= {"clev": 1.0, "slev": 0.6, "rematrix_maxval": 1.8, "osf": "fltp"}
    coded_layout = wanted.channels != given.channels or not codec_named(wanted.codec).lossless
    options |= {"ochl": layout(wanted.channels)} if coded_layout or wanted.codec == RAW else {}
    stream = stream.filter("aresample", osr=wanted.sample_rate, **options)
    return stream.filter("alimiter", limit=0.97, level=0, latency=1) if mixes else stream


def timing(task: Task) -> dict[str, Any]:
    """Output options that keep the times which the frames have, be they steady or not."""
    if task.media.format == RAW or is_steady(task):
        return {"fps_mode:v": "passthrough"}
    return {
        "fps_mode:v": "vfr",
        "enc_time_base:v": "1/90000" if container_named(task.target.format).indexed else "demux",
    }
