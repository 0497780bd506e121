"""A video as a tool's `find` reads it."""

from collections.abc import Iterator, Sequence
from typing import Any, Protocol


class Still(Protocol):
    time: float

    def picture(self, side: int, grey: bool = False) -> Any:
        """An upright array with square pixels, at most this large."""

    def captions(self) -> bytes:
        """Its embedded closed captions, as ATSC A/53 carries them."""

    def vectors(self) -> Sequence[Any]:
        """For each direction in time, five rows: the blocks' x, y and area, and their speeds across and down."""


class Footage(Protocol):
    size: tuple[int, int]  # in displayed pixels
    rate: float
    has_vectors: bool

    def size_within(self, side: int) -> tuple[int, int]: ...

    def frames(self, pixels: bool = True) -> Iterator[Still]:
        """Without `pixels` the decoder leaves out much of its work, and only the vectors are right."""
