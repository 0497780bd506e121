"""The interface for content adaptation tools.

A CAT is a package with a `capabilities.xml` and a function `run(task)`. It writes `task.output`, or
returns a `Raw` when the target's format is raw. One that declares `Finds` has a function `find(query)`.
"""

from bisect import bisect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from cain._documents.webvtt import read_cues, write_cues
from cain._errors import BadInput, NothingFits, ToolFailed
from cain._extras import model_file
from cain._ffmpeg import Ffmpeg
from cain._formats.table import RAW, codec_named, container_named
from cain._model.attention import Query
from cain._model.cuts import Cut, Scalable
from cain._model.footage import Footage, Still
from cain._model.media import PICTURES, Audio, Media, Subtitle, Visual
from cain._model.raw import Frame, Raw
from cain._model.report import Box, Cue, Params
from cain._pictures import tags as _tags
from cain._pictures.colour import onto_white, toned
from cain._pictures.decoding import read_frames, resized, turned
from cain._probe import probe

if TYPE_CHECKING:
    from cain._semantics.labels import Labels

__all__ = [
    "RAW",
    "Audio",
    "BadInput",
    "Cue",
    "Cut",
    "Ffmpeg",
    "Footage",
    "Frame",
    "Media",
    "NothingFits",
    "Params",
    "Query",
    "Raw",
    "Scalable",
    "Still",
    "Subtitle",
    "Task",
    "ToolFailed",
    "Visual",
    "codec_named",
    "container_named",
    "model_file",
    "probe",
    "read_cues",
]


@dataclass(frozen=True, kw_only=True)
class Task:
    """One step of a plan: make `target` from `source`, which `media` describes."""

    source: Path | Raw
    media: Media
    target: Media
    params: Params
    output: Path
    scratch: Path  # a folder of the step's own, removed afterwards
    progress: Callable[[float], None]  # takes 0 to 1; raises when the work is cancelled or out of time
    note: Callable[[str], None]  # puts a shortcoming in the report
    _follow: Callable[[float], tuple[Box, ...]] | None = None

    @property
    def has_focus(self) -> bool:
        return bool(self.params.focus or self.params.moving_focus or self._follow)

    def focus_at(self, time: float) -> tuple[Box, ...]:
        """The boxes of the target that should get the quality. In a live stream it waits until they are known."""
        if self._follow:
            return self._follow(time)
        moments = self.params.moving_focus
        return (
            moments[max(0, bisect(moments, time + 1e-3, key=lambda m: m[0]) - 1)][1] if moments else self.params.focus
        )

    def frames(self) -> Iterator[Frame]:
        """A picture or raw source as the target wants it: upright sRGB, trimmed, cropped and scaled."""
        visual, params = self.target.visual, self.params
        assert visual
        size, crop = params.inner or self.target._size, params.crop
        size = size[::-1] if params.orientation > 4 else size
        if isinstance(self.source, Raw):
            area = crop and (crop[0], crop[1], crop[0] + crop[2], crop[1] + crop[3])
            given = self.source.frames() if self.source.frames else ()
            frames = (Frame(resized(frame.image, size, area), frame.seconds) for frame in given)
        elif self.media.kind in PICTURES:
            frames = (frame for frame in read_frames(self.source, self.media, size, crop, params.page))
        else:
            raise ToolFailed("only pictures and raw media come as frames; declare raw input for video")
        time, end = -(params.start or 0), params.duration or float("inf")
        for image, seconds in frames:
            shown, time = min(time + seconds, end) - max(time, 0), time + seconds
            if seconds and shown < 1e-6:
                continue
            image = image if visual.alpha else onto_white(image)
            image = toned(image, params.colours) if params.colours else image
            if visual.colour == "grey" and image.mode.startswith("RGB"):
                image = image.convert(image.mode.replace("RGB", "L"))
            if params.bitonal:
                image = image.point(lambda level: 255 * (level >= 128))
            yield Frame(turned(image, params.orientation), shown)
            if self.target.kind == "image" or time >= end:
                return

    def say(self, cues: Iterable[Cue], silence: str) -> None:
        """Write the target's text. With no cue nothing fits, and `silence` says why."""
        start, length = self.params.start or 0, self.params.duration or self.media.duration or 5
        timed = (Cue(c.start and max(0, c.start - start), c.end and c.end - start, c.text) for c in cues)
        said = [c for c in timed if c.end is None or (c.end > 0 and (c.start or 0) < (self.params.duration or 1e9))]
        if not said:
            raise NothingFits(f"there is nothing to say: {silence}")
        text = write_cues(said, length) if self.target.format == "vtt" else "".join(f"{cue.text}\n" for cue in said)
        if len(data := text.encode()) > (self.params.max_bytes or len(data)):
            raise NothingFits(f"the text takes {len(data)} bytes, which is over the budget")
        self.output.write_bytes(data)

    def footage(self) -> Footage:
        """A video file's frames, with their motion vectors and captions."""
        from cain._regions.following import reel_of

        if not isinstance(self.source, Path) or self.media.kind != "video":
            raise ToolFailed("only a video file comes as footage")
        return reel_of(self.source, self.media, (0, None), self.progress)

    def labels(self) -> "Labels":
        """The source's regions, with the concepts of the domain that is set."""
        from cain._engine.source import Source
        from cain._semantics.domains import domain_to_use
        from cain._semantics.labelling import label_source

        assert isinstance(self.source, Path)
        return label_source(Source(self.media, self.source), domain_to_use(None, None), progress=self.progress)

    def thin(self) -> None:
        """Write an H.264 source without the frames that no other refers to."""
        from cain._temporal.thinning import thin

        assert isinstance(self.source, Path)
        thin(self.source, self.media, self.output, self.scratch, self.progress)

    def scalable(self) -> Scalable:
        """A JPEG 2000 source as packets."""
        from cain._jpeg2000.keeping import scalable

        if isinstance(self.source, Raw) and self.source._packets:
            return self.source._packets
        if not isinstance(self.source, Path) or self.media.format not in ("jp2", "j2k"):
            raise ToolFailed("only JPEG 2000 files come as packets")
        return scalable(self.source)

    def tags(self) -> dict[str, str]:
        """Title, artist, copyright and the like; a location only if it was asked for."""
        if isinstance(self.source, Raw):
            return dict(self.source.tags)
        if self.media.kind in PICTURES:
            return _tags.credits_of(self.source, self.media.format)
        if self.params.live:
            return {}
        from cain._probe.timed import tags_of

        return tags_of(self.source, self.params.keep_metadata)

    def exif(self) -> bytes:
        """EXIF for a picture: the credits, and the rest of the source's if it was asked for."""
        if isinstance(self.source, Raw) and self.source.exif:
            return self.source.exif
        if self.params.keep_metadata and isinstance(self.source, Path) and self.media.kind in PICTURES:
            return _tags.exif_for(self.tags(), (self.source, self.media.format))
        return _tags.exif_for(self.tags(), None)
