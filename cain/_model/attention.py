"""What matters in a picture, as far as the decision needs to know."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from cain._model.footage import Footage
from cain._model.report import Box, Moments

if TYPE_CHECKING:
    from PIL.Image import Image

    from cain.descriptors import Flocking
    from cain.descriptors._dino import Encoder
    from cain.ontology import Domain


@dataclass(frozen=True, kw_only=True)
class Query:
    """What a tool's `find` is asked: the regions of one sort in an upright RGB picture of moderate size."""

    method: str
    picture: "Image"
    footage: Footage | None = None  # of a video, whose picture is blank
    flocking: "Flocking | None" = None
    concept: str | None = None  # for the method `concept`, with its domain
    domain: "Domain | None" = None
    vision: "Encoder | None" = None  # the learned model, where it is chosen


class Sought(NamedTuple):
    method: str
    concept: str | None = None
    domain: "Domain | None" = None
    flocking: "Flocking | None" = None
    vision: "Encoder | None" = None


class Spot(NamedTuple):
    kind: str
    score: float
    box: Box
    # How its area is shared among the columns and rows of its box; evenly where empty.
    across: tuple[float, ...] = ()
    down: tuple[float, ...] = ()


class Attention(NamedTuple):
    spots: tuple[Spot, ...]
    origin: str
    detected: bool = False
    # In a video: the spots at some times, the times of cuts, and the boxes that surely hold objects.
    course: tuple[tuple[float, tuple[Spot, ...]], ...] = ()
    cuts: tuple[float, ...] = ()
    cover: Moments = ()
