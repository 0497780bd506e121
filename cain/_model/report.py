"""A plan with its explanation: the one document that `adapt` and `plan` both give."""

from dataclasses import dataclass, field, fields
from pathlib import Path
from typing import Any, Literal, NamedTuple

from cain._model.media import Media

Box = tuple[int, int, int, int]
Moments = tuple[tuple[float, tuple[Box, ...]], ...]  # from each time on, these boxes
Schedule = tuple[tuple[float, int], ...]  # from each time on, these bits a second
Action = Literal["original", "remux", "adapt"]
VERSION = 1


class Cue(NamedTuple):
    """Some text, with its time if it has one."""

    start: float | None
    end: float | None
    text: str


@dataclass(frozen=True, slots=True, kw_only=True)
class Params:
    """What a step must do that its target description does not say."""

    crop: Box | None = None  # x, y, width, height in the input, taken before scaling
    inner: tuple[int, int] | None = None  # the picture's size within a larger frame of black
    start: float | None = None
    duration: float | None = None
    page: int = 1
    quality: int | None = None
    copy: tuple[int, ...] = ()  # streams that pass without re-encoding
    burn: int | None = None  # the subtitle stream to draw into the picture
    max_bytes: int | None = None
    max_bit_rate: int | None = None  # of the whole file
    peak_bit_rate: int | None = None  # of the video, for the decoder's buffer
    preferred_bytes: int | None = None  # the source's, where it fitted: stay under it, but do not fail for it
    frugal: bool = False  # do not raise the quality to use up max_bytes
    keep_metadata: bool = False
    orientation: int = 1  # the EXIF code of a turn to make after scaling
    bitonal: bool = False
    focus: tuple[Box, ...] = ()  # what should get the quality, in the target; for a cut, in the input
    moving_focus: Moments = ()  # the same for video, at times from the target's start
    pan: tuple[tuple[float, int, int], ...] = ()  # times and the crop's corner, which moves evenly between them
    live: bool = False  # the source and the output are pipes
    segment: bool = False  # a player waits for it, and its neighbours are coded apart: one quick pass
    piece: bool = False  # it is joined to others, whose headers must equal its own
    schedule: Schedule = ()  # what all packets together may take
    layers: bool = False
    padded: bool = False  # sound alone keeps the video's clock: its gaps become silence
    colours: tuple[float, ...] = ()  # a 3x4 matrix on sRGB levels
    loudness: float | None = None
    form: str | None = None
    grid: tuple[int, int] | None = None  # the columns and rows of a sheet
    cues: tuple[Cue, ...] = ()  # from the supplied description
    language: str | None = None  # of the text that is wanted
    reduce: int | None = None  # of a cut: how often it halves the picture
    region: Box | None = None  # of a cut: what must be kept whole; `crop` is the tiles around it


@dataclass(frozen=True, slots=True)
class Step:
    cat: str
    target: Media
    params: Params

    def _to_dict(self) -> dict[str, Any]:
        params: dict[str, Any] = {"format": self.target.format}
        for prefix, stream in (("", self.target.visual), ("audio_", next(iter(self.target.audio), None))):
            if stream and stream.index not in self.params.copy:
                params |= {prefix + name: value for name, value in stated(stream).items() if name != "index"}
        long = {
            name: f"{len(value)} points"
            for name in ("moving_focus", "pan", "cues")
            if (value := getattr(self.params, name))
        }
        return {"cat": self.cat, "params": params | stated(self.params) | long}


class Stream(NamedTuple):
    type: str
    action: Literal["copy", "encode", "drop"]
    codec: str | None = None
    language: str | None = None
    note: str | None = None


class Reason(NamedTuple):
    """Why the source could not go as it is."""

    property: str
    value: Any
    limit: Any
    origin: str


class Unmet(NamedTuple):
    """A wish that was not granted, or a part of the context that was not honoured."""

    property: str
    wanted: Any
    why: str


class Rejection(NamedTuple):
    cat: str
    why: str


class Output(NamedTuple):
    path: Path | None
    mime: str
    bytes: int | None
    width: int | None
    height: int | None
    crop: Box | None
    duration: float | None


@dataclass(frozen=True, slots=True, kw_only=True)
class Report:
    """What was (or would be) made, how and why. `description` describes the result."""

    action: Action
    source: Media
    description: Media
    steps: tuple[Step, ...] = ()
    streams: tuple[Stream, ...] = ()
    reasons: tuple[Reason, ...] = ()
    unmet: tuple[Unmet, ...] = ()
    rejected: tuple[Rejection, ...] = ()
    distance: float = 0.0
    variation: str | None = None  # the resource chosen from a Digital Item
    _path: Path | None = field(default=None, repr=False)

    @property
    def output(self) -> Output:
        made, given = self.description, self.source.visual
        crop = next((step.params.crop for step in self.steps if step.params.crop), None)
        crop = (self.steps[1:] and self.steps[0].params.region) or crop  # the next tool trims a cut's spare tiles
        if not crop and made.visual and given and given.width and given.height:
            crop = (0, 0, given.width, given.height)
        width, height = (made.visual.width, made.visual.height) if made.visual else (None, None)
        return Output(self._path, made.mime, made.bytes, width, height, crop, made.duration)

    def to_dict(self) -> dict[str, Any]:
        """The JSON form."""
        output = self.output._asdict() | {"path": self._path and str(self._path)}
        document = {
            "version": VERSION,
            "action": self.action,
            "steps": [step._to_dict() for step in self.steps],
            "streams": [{k: v for k, v in s._asdict().items() if v is not None} for s in self.streams],
            "output": output,
            "reasons": [reason._asdict() for reason in self.reasons],
            "unmet": [unmet._asdict() for unmet in self.unmet],
            "rejected": [rejection._asdict() for rejection in self.rejected],
            "distance": self.distance,
        }
        return document | ({"variation": self.variation} if self.variation else {})


def stated(value: Any) -> dict[str, Any]:
    """The fields of a dataclass that differ from their defaults."""
    return {f.name: given for f in fields(value) if (given := getattr(value, f.name)) != f.default}
