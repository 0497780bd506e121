"""The media description. None always means unknown, or not applicable."""

from dataclasses import dataclass
from typing import Literal

from cain._formats.table import container_named

Kind = Literal["image", "animation", "video", "audio", "text"]
Colour = Literal["colour", "grey"]
PICTURES = frozenset({"image", "animation"})


@dataclass(frozen=True, slots=True, kw_only=True)
class Visual:
    """A picture or a video stream. Width and height are as displayed: upright, with square pixels."""

    codec: str
    index: int = 0
    width: int | None = None
    height: int | None = None
    frame_rate: float | None = None
    frames: int | None = None
    bit_rate: int | None = None
    profile: str | None = None
    level: float | None = None
    bit_depth: int | None = None
    colour: Colour = "colour"
    colour_bits: int | None = None  # of a pixel, alpha aside: 4 for a palette of 16
    alpha: bool = False
    colour_space: str = "srgb"  # or icc, cmyk, p3, bt2020
    dynamic_range: str = "sdr"  # or hdr10, hlg, dovi, dovi+hdr10, dovi+hlg, dovi+sdr
    interlaced: bool = False
    pixel_aspect: float = 1.0
    orientation: int = 1  # the EXIF code of the turn that shows it upright
    reference_frames: int | None = None
    tag: str | None = None

    @property
    def _anamorphic(self) -> bool:
        return self.pixel_aspect != 1

    @property
    def _rotation(self) -> int:
        return (0, 0, 180, 180, 270, 270, 90, 90)[self.orientation - 1]


@dataclass(frozen=True, slots=True, kw_only=True)
class Audio:
    codec: str
    index: int = 0
    channels: int | None = None
    sample_rate: int | None = None
    bit_rate: int | None = None
    bit_depth: int | None = None
    profile: str | None = None
    language: str | None = None
    default: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Subtitle:
    codec: str
    index: int = 0
    language: str | None = None
    default: bool = False
    forced: bool = False


@dataclass(frozen=True, slots=True, kw_only=True)
class Media:
    """What a picture, a video or a sound is, as far as adapting it goes."""

    kind: Kind
    format: str
    bytes: int | None = None
    duration: float | None = None
    visual: Visual | None = None
    audio: tuple[Audio, ...] = ()
    subtitles: tuple[Subtitle, ...] = ()
    cover: int | None = None  # the stream that holds cover art
    other_streams: int = 0  # data, attachments and further video
    pages: int = 1
    plays: int | None = None  # of an animation; 0 is for ever
    private_metadata: bool = False  # a location or serial numbers
    index_first: bool | None = None

    @property
    def mime(self) -> str:
        return container_named(self.format).mime_for(self.kind)

    @property
    def bit_rate(self) -> int | None:
        """Of the whole file, container included."""
        return round(self.bytes * 8 / self.duration) if self.bytes and self.duration else None

    @property
    def _size(self) -> tuple[int, int]:
        """Of a picture that was probed or planned. Another tool's description may not have one."""
        assert self.visual and self.visual.width and self.visual.height
        return self.visual.width, self.visual.height

    @property
    def _streams(self) -> int:
        single = (self.visual is not None) + (self.cover is not None)
        return single + len(self.audio) + len(self.subtitles) + self.other_streams

    @property
    def _audio_streams(self) -> int:
        return len(self.audio)

    @property
    def _secondary_audio(self) -> bool:
        """Whether the track to play is not the first, which is the only one that some players play."""
        return any(track.default for track in self.audio) and not self.audio[0].default

    def to_mpeg7(self) -> str:
        """The description as an MPEG-7 document in the 2004 namespace."""
        from cain._documents.mpeg7_writer import write_mpeg7

        return write_mpeg7(self)
