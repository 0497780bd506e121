"""Read a media description from the JSON of `ffprobe -show_streams -show_format`."""

from typing import Any

from cain._documents.records import Record
from cain._errors import BadInput
from cain._formats.languages import language_of
from cain._formats.levels import level_from_code
from cain._formats.names import codec_name, format_named, profile_name
from cain._formats.table import CONTAINERS, codec_named
from cain._model.media import Audio, Media, Subtitle, Visual
from cain._probe import streams as words


def read_ffprobe(document: dict[str, Any], name: str) -> Media:
    root = Record(document, name)
    if "streams" not in document:
        raise BadInput(f"{name} is not ffprobe's JSON: it has no streams (run ffprobe -show_streams -show_format)")
    file, streams = root.part("format"), list(enumerate(root.parts("streams")))

    def of(sort: str) -> list[tuple[int, Record]]:
        return [(n, stream) for n, stream in streams if stream.text("codec_type") == sort]

    covers = [n for n, stream in of("video") if stream.part("disposition").whole("attached_pic")]
    visual = next((_visual(n, stream) for n, stream in of("video") if n not in covers), None)
    audio = tuple(_audio(n, stream) for n, stream in of("audio"))
    subtitles = tuple(Subtitle(**_track(n, stream), forced=_flag(stream, "forced")) for n, stream in of("subtitle"))
    if not visual and not audio:
        raise BadInput(f"{name} lists no video or audio stream")
    demuxer, extension = file.text("format_name"), file.text("filename").rpartition(".")[2]
    container = words.container_of(
        demuxer or extension or "unknown", file.part("tags").text("major_brand") or extension
    )
    duration = file.number("duration") or max((stream.number("duration") or 0 for _, stream in streams), default=0)
    rate = file.number("bit_rate")
    size = file.whole("size") or (round(rate * duration / 8) if rate else None) or None
    still = demuxer.endswith("_pipe") or demuxer in ("image2", "gif", "apng") or extension in ("avif", "heic")
    if (
        visual
        and still
        and (meaning := format_named(extension if "mov" in demuxer else visual.codec.removeprefix("m")))
    ):
        picture = CONTAINERS[meaning.containers[0]] if meaning.containers else None
        if picture and picture.holds("image"):
            moving = (visual.frames or 1) > 1 and picture.holds("animation")
            rate = visual.frame_rate if moving else None
            shown = Visual(codec=picture.visual[0], width=visual.width, height=visual.height, frame_rate=rate)
            duration = duration if moving else 0
            kind: Any = "animation" if moving else "image"
            return Media(kind=kind, format=picture.name, bytes=size, duration=duration or None, visual=shown)
    keys = [key for record in (file, *(stream for _, stream in streams)) for key in record.part("tags").fields]
    return Media(
        kind="video" if visual else "audio",
        format=container,
        bytes=size,
        duration=duration or None,
        visual=visual,
        audio=audio,
        subtitles=subtitles,
        cover=covers[0] if covers else None,
        other_streams=len(streams) - bool(visual) - len(audio) - len(subtitles) - bool(covers),
        private_metadata=any(map(words.PRIVATE_TAG.search, keys)),
    )


def _flag(stream: Record, name: str) -> bool:
    return bool(stream.part("disposition").whole(name))


def _track(index: int, stream: Record) -> dict[str, Any]:
    return {
        "index": index,
        "codec": codec_name(stream.text("codec_name") or "unknown"),
        "language": language_of(stream.part("tags").text("language")),
        "default": _flag(stream, "default"),
    }


def _bit_rate(stream: Record) -> int | None:
    return stream.whole("bit_rate") or stream.part("tags").whole("bps")


def _audio(index: int, stream: Record) -> Audio:
    track = _track(index, stream)
    depth = stream.whole("bits_per_raw_sample") or stream.whole("bits_per_sample")
    return Audio(
        **track,
        channels=stream.whole("channels"),
        sample_rate=stream.whole("sample_rate"),
        bit_rate=_bit_rate(stream),
        bit_depth=depth if codec_named(track["codec"]).lossless else None,
        profile=profile_name(stream.text("profile")),
    )


def _visual(index: int, stream: Record) -> Visual:
    codec, extras = _track(index, stream)["codec"], stream.parts("side_data_list")
    angles = (extra.signed("rotation") for extra in extras)
    angle = next(filter(None, angles), None) or -(stream.part("tags").signed("rotate") or 0)
    orientation, ratio = words.orientation_from_angle(angle), stream.number("sample_aspect_ratio")
    width, height, aspect = stream.whole("width"), stream.whole("height"), 1.0
    if width and height:
        width, height, aspect = words.displayed(width, height, None if codec_named(codec).sizes else ratio, orientation)
    dolby = next((extra for extra in extras if extra.whole("dv_profile")), None)
    standalone = bool(dolby and not dolby.whole("dv_bl_signal_compatibility_id"))
    pixels = stream.text("pix_fmt")
    return Visual(
        codec=codec,
        index=index,
        width=width,
        height=height,
        frame_rate=words.plausible_rate(stream.number("avg_frame_rate"), stream.number("r_frame_rate")),
        frames=stream.whole("nb_frames"),
        bit_rate=_bit_rate(stream),
        profile=profile_name(stream.text("profile")),
        level=level_from_code(codec, stream.signed("level")),
        bit_depth=words.depth_of(pixels) or stream.whole("bits_per_raw_sample"),
        colour="grey" if pixels.startswith("gray") else "colour",
        colour_space={"bt2020": "bt2020", "smpte431": "p3", "smpte432": "p3"}.get(
            stream.text("color_primaries"), "srgb"
        ),
        dynamic_range=words.range_of(stream.text("color_transfer"), bool(dolby), standalone),
        interlaced=stream.text("field_order") in ("tt", "bb", "tb", "bt"),
        pixel_aspect=aspect,
        orientation=orientation,
        reference_frames=stream.whole("refs"),
        tag=words.tag_of(stream.text("codec_tag_string")),
    )
