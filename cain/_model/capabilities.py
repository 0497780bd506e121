"""What a CAT declares in its capability file."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

from cain._formats.table import OBJECTS, RAW
from cain._model.context import Limit, Names
from cain._model.media import Kind, Media


class Encoder(NamedTuple):
    codec: str
    cost: float = 0.0
    profiles: tuple[str, ...] = ()  # the preferred one first
    limits: tuple[Limit, ...] = ()
    needs: str | None = None


@dataclass(frozen=True, slots=True, eq=False)
class Adaptation:
    """One thing a CAT does: some inputs to one kind of output, with some operations on the way."""

    cat: str
    cost: float
    kinds: tuple[str, ...]
    formats: Names
    codecs: Names
    limits: tuple[Limit, ...]
    kind: Kind
    outputs: tuple[str, ...]
    operations: frozenset[str]
    encoders: Mapping[str, Encoder]
    forms: tuple[str, ...] = ()  # it makes these digests of a video, and nothing else

    @property
    def is_special(self) -> bool:
        """It is no link like the others, and the decision asks for it outright."""
        return bool(self.forms) or "thin" in self.operations

    def reads(self, kind: str, container: str) -> bool:
        named = self.formats.names(container) if container in (RAW, OBJECTS) else self.formats.has(container)
        return named and kind in self.kinds

    def objection(self, media: Media) -> str | None:
        """Why it cannot take this input, if it cannot."""
        if not self.reads(media.kind, media.format):
            return f"does not read {media.format} ({media.kind})"
        for stream in (media.visual, *media.audio):
            if stream is None:
                continue
            if not self.codecs.has(stream.codec):
                return f"does not decode {stream.codec}"
            for limit in self.limits:
                if not limit.holds(stream):
                    wanted = f"at most {limit.value:g}" if limit.op == "<=" else limit.value[0]
                    return f"takes a {limit.property.replace('_', ' ')} of {wanted}"
        return None


class Finds(NamedTuple):
    """The regions that a CAT's `find` looks for."""

    kinds: tuple[str, ...]
    methods: tuple[str, ...]
    cost: float


@dataclass(frozen=True, slots=True, eq=False)
class Capabilities:
    name: str
    version: str
    category: str
    summary: str
    adaptations: tuple[Adaptation, ...]
    finds: tuple[Finds, ...] = ()
    needs: str | None = None
