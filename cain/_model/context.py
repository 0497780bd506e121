"""The usage environment, whichever document or headers it came from."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from cain._model.report import Schedule, Unmet

Part = Literal["visual", "audio", "file"]


class Names(NamedTuple):
    """A set of format names, or everything outside one."""

    listed: tuple[str, ...] = ()
    negated: bool = False

    def has(self, name: str) -> bool:
        return (name in self.listed) != self.negated

    def among(self, names: Iterable[str]) -> list[str]:
        listed, negated = self
        return [name for name in names if (name in listed) != negated]

    def names(self, name: str) -> bool:
        """Whether the name was given outright, and not merely left open."""
        return not self.negated and name in self.listed


ANY = Names(negated=True)


class Limit(NamedTuple):
    """A condition on one attribute of a stream or a file."""

    property: str
    op: Literal["<=", ">=", "in", "not in"]
    value: Any
    origin: str
    required: bool = False  # an unknown value breaks it

    def allows(self, value: Any) -> bool:
        if value is None:
            return not self.required
        if self.op == "<=":
            # 30.01 frames a second, as phones record, is 30.
            return bool(value <= (self.value * 1.002 if self.property == "frame_rate" else self.value))
        if self.op == ">=":
            return bool(value >= self.value)
        return (value in self.value) == (self.op == "in")

    def holds(self, subject: object) -> bool:
        return self.allows(getattr(subject, self.property, None))


class Rule(NamedTuple):
    """Limits on one part of the media, for some kinds, codecs and containers."""

    part: Part
    limits: tuple[Limit, ...]
    kinds: Names = ANY
    codecs: Names = ANY
    containers: Names = ANY
    when: tuple[Limit, ...] = ()


class Playback(NamedTuple):
    """A family of files that the terminal plays."""

    kinds: Names = ANY
    containers: Names = ANY
    visual: Names = ANY
    audio: Names = ANY
    rules: tuple[Rule, ...] = ()


class Conversion(NamedTuple):
    """A change of modality that the user ranked. Order 0 forbids it."""

    source: str | None
    result: str
    order: int
    weight: float = 1.0


@dataclass(frozen=True, slots=True)
class Context:
    playbacks: tuple[Playback, ...] = (Playback(),)
    origin: str = "terminal decoders"
    # For each codec, the sets of limits of which a stream must meet one.
    decoders: Mapping[str, tuple[tuple[Limit, ...], ...]] = field(default_factory=dict)
    rules: tuple[Rule, ...] = ()
    subtitles: Names = ANY
    bandwidth: Limit | None = None
    schedule: Schedule = ()  # where the link changes; `bandwidth` is then its lowest
    networked: bool = False
    conversions: tuple[Conversion, ...] = ()
    priorities: Mapping[str, float] = field(default_factory=dict)
    wishes: Mapping[str, Any] = field(default_factory=dict)
    formats: tuple[tuple[str, ...], ...] = ()  # wished for, the best first
    favoured: Mapping[str, float] = field(default_factory=dict)  # taken off a picture format's distance
    frugal: bool = False  # the link is a ceiling, and not a budget to spend on quality
    unhonoured: tuple[Unmet, ...] = ()
