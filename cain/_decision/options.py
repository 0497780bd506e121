"""What the search compares: ways to make one stream, and whole candidates."""

from collections.abc import Callable
from typing import Generic, NamedTuple, TypeVar

from cain._decision.goal import Bounds, Limits
from cain._decision.routes import Route
from cain._model.context import Playback
from cain._model.media import Audio, Kind, Visual
from cain._model.report import Params

S = TypeVar("S", Visual, Audio)

REENCODING = 0.02  # the distance of one generation of coding


class Refusal(str):
    """Why a stream or a file cannot be made."""

    __slots__ = ()


class Starved(Refusal):
    """The bit rate is too low for it."""

    __slots__ = ()


class Option(NamedTuple, Generic[S]):
    stream: S
    distance: float
    cost: float = 0.0
    copied: bool = False
    missed: int = 0  # wishes
    limits: Limits = ()
    inner: tuple[int, int] | None = None
    peak: int | None = None
    cut: Params | None = None
    near: bool = False  # a cut that is as good as a copy


class Rank(NamedTuple):
    """Compared field by field, the least first."""

    modality: float
    lost: int
    missed: int
    reencoded: bool
    unusual: bool  # a format that nobody named and that is not customary
    distance: float
    cost: float


class Candidate(NamedTuple):
    rank: Rank
    route: Route
    kind: Kind
    container: str
    playback: Playback
    visual: Option[Visual] | None
    audio: Option[Audio] | None
    burn: bool = False


def permits(limits: Limits, name: str, value: object) -> bool:
    return all(limit.allows(value) for limit in limits if limit.property == name)


def best_within(
    alternatives: list[Bounds], own: Limits, make: Callable[[Limits], Option[S] | Refusal]
) -> Option[S] | Refusal:
    """Make a stream under each set of limits, take in the rules that it then sets off, and check it."""
    best: Option[S] | Refusal = Refusal()
    for bounds in alternatives:
        option = make(bounds.limits + own)
        if isinstance(option, Option) and bounds.conditional:
            option = make(bounds.on(option.stream) + own)
        if isinstance(option, Option):
            for limit in bounds.on(option.stream) + own:
                value = getattr(option.stream, limit.property, None)
                if value is not None and not limit.allows(value):
                    name = limit.property.strip("_").replace("_", " ")
                    option = Refusal(f"cannot bring {name} {value} within {limit.value} ({limit.origin})")
                    break
        if isinstance(best, Refusal) or (isinstance(option, Option) and option.distance < best.distance):
            best = option
    return best
