"""Where a scalable picture can be cut."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple, Protocol

from cain._model.report import Box


def halved(coordinate: int, times: int) -> int:
    return -(-coordinate >> times)


class Axis(NamedTuple):
    """One direction of the reference grid: the picture's two ends, and where and how long its tiles are."""

    start: int
    end: int
    tile_start: int
    tile: int
    movable: bool = False  # every tile is coded as it would be at the origin

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def tiles(self) -> int:
        return -(-(self.end - self.tile_start) // self.tile)

    def edge(self, tile: int) -> int:
        return min(max(self.tile_start + tile * self.tile, self.start), self.end)

    def covering(self, reduce: int, offset: int = 0, length: int | None = None) -> range:
        """The tiles that hold a span of the picture, less those that halving leaves without a sample."""
        end = self.end if length is None else min(self.end, self.start + offset + length)
        first, last = (self.start + offset - self.tile_start) // self.tile, (end - 1 - self.tile_start) // self.tile
        first += halved(self.edge(first), reduce) == halved(self.edge(first + 1), reduce)
        last -= halved(self.edge(last), reduce) == halved(self.edge(last + 1), reduce)
        return range(first, last + 1)

    def cut(self, reduce: int, tiles: range) -> "Axis | None":
        """None where the tiles' size has no half."""
        if not tiles or (len(tiles) > 1 and self.tile % 2**reduce):
            return None
        origin = self.tile_start + tiles.start * self.tile
        start, end, origin = (halved(x, reduce) for x in (self.edge(tiles.start), self.edge(tiles.stop), origin))
        shift = origin * self.movable  # some readers stumble over offsets
        return Axis(start - shift, end - shift, origin - shift, self.tile >> reduce if len(tiles) > 1 else end - origin)


class Window(NamedTuple):
    """What a cut leaves of the grid."""

    columns: range
    rows: range
    across: Axis
    down: Axis
    area: Box  # of the source


def window_of(across: Axis, down: Axis, reduce: int, region: Box | None) -> Window | None:
    x, y, width, height = region or (0, 0, across.length, down.length)
    columns, rows = across.covering(reduce, x, width), down.covering(reduce, y, height)
    if not ((narrow := across.cut(reduce, columns)) and (low := down.cut(reduce, rows))):
        return None
    left, top = across.edge(columns.start), down.edge(rows.start)
    area = left - across.start, top - down.start, across.edge(columns.stop) - left, down.edge(rows.stop) - top
    return Window(columns, rows, narrow, low, area if region else (x, y, width, height))


@dataclass(frozen=True, slots=True)
class Cuts:
    across: Axis
    down: Axis
    levels: int  # how often the wavelet lets it be halved
    bytes: tuple[tuple[int, ...], ...]  # for each halving that the tiles allow too, with 1, 2, ... layers
    luminance: float | None  # the share of the bytes in the component that is the picture in grey, if one is
    plain: bool  # the codestream means the same with and without the file's boxes
    palette: bool

    @property
    def layers(self) -> int:
        return len(self.bytes[0])

    def window(self, reduce: int, region: Box | None) -> Window | None:
        return window_of(self.across, self.down, reduce, region)

    def to_list(self) -> list[dict[str, Any]]:
        windows = ((self.window(reduce, None), sizes) for reduce, sizes in enumerate(self.bytes))
        return [{"width": w.across.length, "height": w.down.length, "bytes": sizes} for w, sizes in windows if w]


class Cut(NamedTuple):
    """Packets are ranked layer by layer, so `n * precincts` of them are the first `n` layers."""

    reduce: int = 0  # halvings
    grey: bool = False
    region: Box | None = None  # tiles outside it go, and precincts outside it are emptied
    format: str | None = None  # jp2 or j2k, if not the source's
    packets: int | None = None  # how many are kept, by rank
    focus: tuple[Box, ...] = ()
    focus_packets: int = 0  # the same for the precincts in the focus, where it is more


class Scalable(Protocol):
    """A stream that can be cut."""

    layers: int
    precincts: int

    def size(self, cut: Cut) -> int:
        """The bytes that `write` would give."""

    def write(self, cut: Cut, output: Path) -> list[str]:
        """Gives what was lost beside the packets."""
