"""Describe video and sound, through PyAV."""

import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

import av
from av.container import InputContainer

from cain._errors import BadInput
from cain._formats.languages import language_of
from cain._formats.levels import level_from_code
from cain._formats.names import codec_name, profile_name
from cain._formats.table import OBJECTS, codec_named
from cain._model.media import Audio, Media, Subtitle, Visual
from cain._pictures import structure
from cain._pictures.opening import check_pixels
from cain._probe import streams as words
from cain._probe.h264 import reference_frames
from cain._probe.wholeness import check_whole
from cain._settings import settings

# These name other files or programs, or turn any text or bytes into pictures.
_REFUSED = {"hls", "concat", "dash", "imf", "sdp", "rtp", "rtsp", "sap", "lavfi", "avisynth", "vapoursynth",
            "vobsub", "tty", "bin", "xbin", "adf", "idf", "image2", "webm_dash_manifest"}  # fmt: skip
_PLAYLISTS = (b"#EXTM3U", b"ffconcat", b"[playlist]", b"v=0")
# ffmpeg would take the pictures and sounds inside these for the file's own stream.
_UNREAD = {b"%PDF-": "a PDF document", b"%!PS": "a PostScript document", b"PK\3\4": "a ZIP archive or office document"}
# Their headers give no duration, or one that is a guess or may outlive the samples.
_COUNTED = {"mp3", "flac", "adts", "amr", "ac3", "eac3", "dts"}
_SAMPLED_PACKETS = 1500
_Flag = av.stream.Disposition


@cache
def _demuxers() -> str:
    names = {name for names in av.formats_available for name in names.split(",")}
    return ",".join(sorted(names - _REFUSED))


@contextmanager
def open_timed(path: Path) -> Iterator[InputContainer]:
    """From a descriptor, with no other protocol allowed, so that nothing else can be opened."""
    with path.open("rb") as file:
        options = {"fd": str(file.fileno()), "protocol_whitelist": "fd", "format_whitelist": _demuxers()}
        decoding = {"max_pixels": str(min(settings().max_pixels, 2**31 - 1))}
        try:
            # A transport stream of a few packets is too short for ffmpeg to recognise.
            demuxer = "mpegts" if os.pread(file.fileno(), 3 * 188, 0)[::188] == b"GGG" else None
            with av.open("fd:", "r", demuxer, decoding, options, metadata_errors="replace") as container:
                yield container
        except av.FFmpegError as error:
            raise BadInput(f"{path.name} is not a picture, video or sound, or is damaged: {error.strerror}") from None


@dataclass
class _Tally:
    """What a stream's packets added up to."""

    packets: int = 0
    bytes: int = 0
    start: float = float("inf")
    end: float = float("-inf")
    frame: Any = None

    @property
    def seconds(self) -> float:
        return max(0.0, self.end - self.start)

    @property
    def bit_rate(self) -> int | None:
        return round(self.bytes * 8 / self.seconds) if self.seconds else None


def _refuse_stills(demuxer: str, name: str) -> None:
    """ffmpeg reads any still picture as a video of one frame, without its colour profile or orientation."""
    if demuxer in ("mjpeg", "jpeg_pipe"):
        raise BadInput(f"{name} is not a picture, video or sound, though it holds JPEG data")
    if demuxer == "ico" or demuxer.endswith("_pipe"):
        kind = demuxer.removesuffix("_pipe").upper()
        raise BadInput(f"{name} is a picture in {kind} format, which CAIN does not read; save it as PNG or TIFF")


def probe_timed(path: Path, head: bytes) -> Media:
    if head.lstrip(b"\xef\xbb\xbf \r\n").startswith(_PLAYLISTS):
        raise BadInput(f"{path.name} is a playlist, not media; the files that it names are not opened")
    if kind := next((kind for start, kind in _UNREAD.items() if head.startswith(start)), None):
        raise BadInput(f"{path.name} is {kind}, which CAIN does not read")
    try:
        with structure.mapped(path) as data:
            index_first, size = check_whole(data), len(data)
            first_frame = 10 + sum(byte << 7 * n for n, byte in enumerate(data[9:5:-1])) if head[:3] == b"ID3" else 0
            counted = any(mark in data[first_frame : first_frame + 200] for mark in (b"Xing", b"Info", b"fLaC"))
    except structure.Truncated:
        raise BadInput(f"{path.name} is truncated: it ends before its container says") from None
    with open_timed(path) as container:
        _refuse_stills(container.format.name, path.name)
        variant = "webm" if b"\x42\x82\x84webm" in head[:64] else container.metadata.get("major_brand", "qt")
        name = words.container_of(container.format.name, variant)
        name = OBJECTS if _has_objects(container, path.name) else name
        covers = [s for s in container.streams.video if s.disposition & _Flag.attached_pic]
        moving = [s for s in container.streams.video if s not in covers and s.codec_context]
        video = max(moving, key=lambda s: (bool(s.disposition & _Flag.default), s.width * s.height), default=None)
        sounds = [s for s in container.streams.audio if s.codec_context and s.codec_context.sample_rate]
        if not video and not sounds:
            raise BadInput(f"{path.name} holds no picture or sound that can be decoded")
        if video:
            check_pixels(video.width, video.height, path.name)
        stated = container.duration / av.time_base if container.duration and container.duration > 0 else None
        tallies, whole = _scan(container, video, sounds, everything=name in _COUNTED or not stated)
        if not any(tally.frame for tally in tallies.values()) or (video and not tallies[video.index].frame):
            raise BadInput(f"{path.name} is damaged or truncated: its first frames cannot be decoded")
        timed = [tally for tally in tallies.values() if tally.seconds]
        found = max(t.end for t in timed) - min(t.start for t in timed) if timed and whole else None
        if stated and found and counted and name in _COUNTED and found < stated * 0.97 - 0.1:
            raise BadInput(f"{path.name} is truncated: it ends after {found:.1f} s of {stated:.1f} s")
        duration = found if not stated or (name in _COUNTED and not counted) else stated
        audio = tuple(_audio(stream, tallies[stream.index]) for stream in sounds)
        visual = video and _visual(video, tallies[video.index], whole)
        if video and visual and not whole and duration and not video.codec_context.bit_rate:
            rest = size * 8 / duration - sum(track.bit_rate or 0 for track in audio)
            visual = replace(visual, bit_rate=round(rest) if rest > 0 else visual.bit_rate)
        subtitles = tuple(_subtitle(stream) for stream in container.streams.subtitles)
        cover = covers[0].index if covers else None
        return Media(
            kind="video" if video else "audio",
            format=name,
            bytes=size,
            duration=round(duration, 6) if duration else None,
            visual=visual or None,
            audio=audio,
            subtitles=subtitles,
            cover=cover,
            other_streams=len(container.streams)
            - bool(video)
            - 2 * (name == OBJECTS)
            - len(audio)
            - len(subtitles)
            - bool(covers),
            private_metadata=_is_private(container),
            index_first=index_first,
        )


def _has_objects(container: InputContainer, name: str) -> bool:
    """Three video streams, and a tag with the version of their arrangement."""
    if len(container.streams.video) != 3 or not (version := container.metadata.get("CAIN_OBJECTS")):
        return False
    if version != "1":
        raise BadInput(f"{name} has object streams of version {version[:9]}, from a later release")
    return container.format.name.startswith("matroska")


def _scan(container: InputContainer, video: Any, sounds: list[Any], everything: bool) -> tuple[dict[int, _Tally], bool]:
    """Decode each stream's first frame and count packets; says whether that reached the end."""
    chosen = [*([video] if video else []), *sounds]
    tallies = {stream.index: _Tally() for stream in chosen}
    for number, packet in enumerate(container.demux(chosen)):
        if (tally := tallies.get(packet.stream.index)) is None:
            continue
        if tally.frame is None and tally.packets < 1000:
            with suppress(av.FFmpegError):  # a stream may begin in mid-sequence
                tally.frame = next(iter(packet.decode()), None)
        if not packet.size:
            continue
        base, stamp = packet.time_base, packet.dts if packet.pts is None else packet.pts
        tick = base.numerator / base.denominator if base else 0
        start = max(tally.end, 0) if stamp is None else stamp * tick
        tally.packets, tally.bytes = tally.packets + 1, tally.bytes + packet.size
        tally.start, tally.end = (
            min(tally.start, start),
            max(tally.end, start + (packet.duration or 0) * tick),
        )
        waiting = video and tallies[video.index].frame is None and number < 20 * _SAMPLED_PACKETS
        if number >= _SAMPLED_PACKETS and not everything and not waiting:
            return tallies, False
    return tallies, True


def _visual(stream: Any, tally: _Tally, whole: bool) -> Visual:
    context, frame = stream.codec_context, tally.frame
    codec = codec_name(context.codec.canonical_name)
    extras = {kind.name: data for kind, data in frame.side_data.items()}
    matrix = struct.unpack("9i", bytes(extras["DISPLAYMATRIX"])) if "DISPLAYMATRIX" in extras else (1, 0, 0, 0, 1)
    orientation = words.orientation_from(matrix[0], matrix[1], matrix[3], matrix[4])
    # H.261 and H.263 imply 12:11 pixels, which phones and their players ignore.
    ratio = None if codec_named(codec).sizes else stream.sample_aspect_ratio
    width, height, aspect = words.displayed(frame.width, frame.height, ratio and float(ratio), orientation)
    dolby_vision = "DOVI_METADATA" in extras or "DOVI_RPU_BUFFER" in extras
    transfer = {16: "smpte2084", 18: "arib-std-b67"}.get(frame.color_trc)
    measured = tally.packets / tally.seconds if tally.seconds else None
    rate = words.plausible_rate(stream.average_rate, stream.guessed_rate, measured)
    return Visual(
        codec=codec,
        index=stream.index,
        width=width,
        height=height,
        frame_rate=rate,
        frames=tally.packets if whole else stream.frames or None,
        bit_rate=tally.bit_rate if whole else context.bit_rate or tally.bit_rate,
        profile=profile_name(context.profile),
        level=level_from_code(codec, context.level),
        bit_depth=words.depth_of(frame.format.name),
        colour="grey" if frame.format.name.startswith("gray") else "colour",
        alpha=any(component.is_alpha for component in frame.format.components),
        colour_space={9: "bt2020", 11: "p3", 12: "p3"}.get(frame.color_primaries, "srgb"),
        dynamic_range=words.range_of(transfer, dolby_vision, frame.color_trc == 2 and frame.color_range == 2),
        interlaced=bool(frame.interlaced_frame),
        pixel_aspect=aspect,
        orientation=orientation,
        reference_frames=reference_frames(context.extradata or b"") if codec == "h264" else None,
        tag=_tag(context),
    )


def _tag(context: Any) -> str | None:
    try:
        return words.tag_of(context.codec_tag)
    except UnicodeError:
        return None


def _audio(stream: Any, tally: _Tally) -> Audio:
    context = stream.codec_context
    name = context.codec.canonical_name
    codec, depth = codec_name(name), None
    if codec_named(codec).lossless and context.format:
        depth = 24 if context.format.name.startswith("s32") and name != "pcm_s32le" else context.format.bits
    return Audio(
        codec=codec,
        index=stream.index,
        channels=context.channels or None,
        sample_rate=context.sample_rate,
        bit_rate=context.bit_rate or tally.bit_rate,
        bit_depth=depth,
        profile=profile_name(context.profile),
        language=language_of(stream.language),
        default=bool(stream.disposition & _Flag.default),
    )


def _subtitle(stream: Any) -> Subtitle:
    return Subtitle(
        codec=codec_name(stream.codec_context.codec.canonical_name) if stream.codec_context else "unknown",
        index=stream.index,
        language=language_of(stream.language),
        default=bool(stream.disposition & _Flag.default),
        forced=bool(stream.disposition & _Flag.forced),
    )


def _is_private(container: InputContainer) -> bool:
    keys = [*container.metadata, *(key for stream in container.streams for key in stream.metadata)]
    handlers = " ".join(stream.metadata.get("handler_name", "") for stream in container.streams.data).lower()
    return any(map(words.PRIVATE_TAG.search, keys)) or any(word in handlers for word in words.POSITION_TRACKS)


def tags_of(path: Path, keep_private: bool) -> dict[str, str]:
    """The file's own tags, less those that describe its container. Ogg keeps them on the stream."""
    with open_timed(path) as container:
        tags = dict(container.streams[0].metadata) if container.format.name == "ogg" else {}
        tags |= container.metadata
    stale = (
        "major_brand",
        "minor_version",
        "compatible_brands",
        "encoder",
        "duration",
        "language",
        "itunsmpb",
        "cain_objects",
    )
    return {
        key: value
        for key, value in tags.items()
        if key.lower() not in stale and (keep_private or not words.PRIVATE_TAG.search(key))
    }
