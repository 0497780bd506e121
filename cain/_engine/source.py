"""A source, with what the decision may need to know of it beyond its description."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from cain._errors import BadInput, NothingFits
from cain._model.cuts import Cuts
from cain._model.media import Media
from cain._model.report import Step

if TYPE_CHECKING:
    from cain._jpeg2000.cutting import Stream


class Start(NamedTuple):
    """What the steps begin from."""

    path: Path
    media: Media
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Source:
    media: Media
    path: Path | None  # None where only a description is at hand

    @property
    def name(self) -> str:
        return self.path.name if self.path else "the description"

    @property
    def file(self) -> Path:
        if not self.path:
            raise BadInput("a description of media can be planned, but the work needs the media itself")
        return self.path

    @property
    def is_scalable(self) -> bool:
        return bool(
            self.path and self.media.visual and self.media.visual.codec == "jpeg2000" and self.media.kind == "image"
        )

    def scalable(self) -> "Stream":
        from cain._jpeg2000.keeping import scalable

        return scalable(self.file)

    def cuts(self) -> Cuts | str | None:
        """Its cut points, or why it has none."""
        try:
            return self.scalable().points if self.is_scalable else None
        except NothingFits as obstacle:
            return str(obstacle)

    def start(self, steps: tuple[Step, ...]) -> Start:
        return Start(self.file, self.media, steps)
