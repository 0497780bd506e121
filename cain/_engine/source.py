"""A source, with what the decision may need to know of it beyond its description."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple, cast

from PIL.Image import Image, Resampling

from cain._decision.geometry import within
from cain._decision.goal import Goal
from cain._engine.stand_ins import needed_size, restarted
from cain._errors import BadInput, NothingFits
from cain._formats.table import RAW
from cain._model.attention import Attention, Query, Sought
from cain._model.cuts import Cuts
from cain._model.media import Media
from cain._model.raw import Frame, Raw
from cain._model.report import Step
from cain._pictures.colour import onto_white
from cain._pictures.decoding import read_frames
from cain._pictures.tags import credits_of
from cain._registry import Registry, Tool
from cain._vision import model_run

if TYPE_CHECKING:
    from cain._jpeg2000.cutting import Stream
    from cain._regions.found import Regions
    from cain._regions.tracks import Tracks
    from cain._temporal.shots import Shots

_SIDES = {"auto": 384, "concept": 320}  # at which regions are looked for; other methods get more


class Start(NamedTuple):
    """What the steps begin from."""

    path: Path | Raw
    media: Media
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Source:
    media: Media
    path: Path | None  # None where only a description is at hand
    _decoded: list[Image] = field(default_factory=list, init=False, compare=False)

    @property
    def name(self) -> str:
        return self.path.name if self.path else "the description"

    @property
    def has_file(self) -> bool:
        return bool(self.path)

    @property
    def file(self) -> Path:
        if not self.path:
            raise BadInput("a description of media can be planned, but the work needs the media itself")
        return self.path

    @property
    def is_scalable(self) -> bool:
        return bool(
            self.has_file and self.media.visual and self.media.visual.codec == "jpeg2000" and self.media.kind == "image"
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

    def description(self) -> bytes | None:
        """MPEG-7 that a user supplied with it."""
        return None

    def picture(self, side: int, goal: Goal | None = None) -> Image:
        """In RGB, at most this large. For a goal, a JPEG is decoded so that the plan need not do it again."""
        across, down = self.media._size
        size = decoded = cast(tuple[int, int], within((across, down), side, side))
        if (
            goal
            and self.media.format == "jpeg"
            and (width := goal.geometry.size[0])
            and (height := goal.geometry.size[1])
        ):
            needed = max(needed_size(self.media, (width, height), goal.geometry.crop)[0], size[0])
            drafts = ((-(-across // n), -(-down // n)) for n in (8, 4, 2))
            decoded = next((draft for draft in drafts if draft[0] >= needed), size)
        self._decoded[:] = [
            next(read_frames(self.file, self.media, decoded, page=goal.wishes.page if goal else 1)).image
        ]
        return onto_white(self._decoded[0]).convert("RGB").resize(size, Resampling.BILINEAR, reducing_gap=1.5)

    def regions(self, tool: Tool, sought: Sought, goal: Goal | None = None) -> "Regions":
        from cain._regions.finding import find

        return find(
            tool, Query(**sought._asdict(), picture=self.picture(_SIDES.get(sought.method, 800), goal)), self.media
        )

    def tracks(self, tool: Tool, sought: Sought, progress: Callable[[float], None]) -> "Tracks":
        from cain._regions.following import follow, reel_of
        from cain._regions.tracks import Tracks

        found = list(follow(tool, sought, reel := reel_of(self.file, self.media, (0, None), progress)))
        motion = "vectors" if reel.has_vectors and sought.method in ("auto", "motion") else "optical flow"
        times, frames = tuple(round(time, 4) for time, _ in found), tuple(tuple(seen) for _, seen in found)
        return Tracks(
            self.media,
            sought.method,
            tool.capabilities.name,
            None if sought.method == "faces" else motion,
            times,
            frames,
            model=model_run(sought.vision),
        )

    def shots(self) -> "Shots":
        from cain._temporal.shots import find_shots

        return find_shots(self.file, self.media, lambda _: None)

    def attention(self, tool: Tool, sought: Sought, goal: Goal, progress: Callable[[float], None]) -> Attention:
        if self.media.kind != "video":
            return self.regions(tool, sought, goal)._attention
        from cain._regions.following import attend, reel_of

        return attend(tool, sought, reel_of(self.file, self.media, goal.watched, progress), goal.is_reframed)

    def start(self, steps: tuple[Step, ...], tools: Registry) -> Start:
        cat = tools.tools[steps[0].cat].capabilities
        if self._decoded and (found := restarted(self.media, steps, [self._decoded[0].size], RAW, cat)):
            return Start(
                Raw(lambda: iter([Frame(self._decoded[0])]), tags=credits_of(self.file, self.media.format)), *found
            )
        return Start(self.file, self.media, steps)
