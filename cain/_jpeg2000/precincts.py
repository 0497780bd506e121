"""The precincts that the headers imply, and the order of their packets."""

import struct
from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from cain._jpeg2000.markers import Grid, Marker, Style
from cain._jpeg2000.reading import Damaged, Reader, Uncuttable

Numbers = NDArray[np.int64]
Table = NDArray[np.void]
LRCP, RLCP, RPCL, PCRL, CPRL = range(5)
# `depth` counts down from the full resolution. The box is on the reference grid, within the tile.
_FIELDS = ("tile", "component", "resolution", "depth", "left", "top", "right", "bottom")
PRECINCT = np.dtype([(name, np.int64) for name in _FIELDS])
MOST_PACKETS = 2_500_000  # what one tile's PLT segments can always list


def precincts_of(reader: Reader, grid: Grid, styles: Sequence[Style]) -> Table:
    """Numbered from the most needed: low resolutions first, and luminance before chroma."""
    rows, packets = array("q"), 0
    for tile, style in enumerate(styles):
        row, column = divmod(tile, grid.across.tiles)
        x0, x1, y0, y1 = (axis.edge(n + k) for axis, n in ((grid.across, column), (grid.down, row)) for k in (0, 1))
        for number, (component, coding) in enumerate(zip(grid.components, style.codings, strict=True)):
            reader.spend(3 * len(coding.precincts))
            for resolution, (wide, high) in enumerate(coding.precincts):
                depth = coding.levels - resolution
                lefts, tops = (
                    _edges(x0, x1, component.across << depth, wide),
                    _edges(y0, y1, component.down << depth, high),
                )
                packets += len(lefts) * len(tops) * style.layers
                # Each takes a byte at least, though a stream may end before its last ones.
                if packets > min(reader.size + 20_000, MOST_PACKETS):
                    raise Uncuttable("its headers claim more packets than it can hold, or than we index")
                for top in tops if lefts else ():
                    for left in lefts:
                        box = max(left, x0), max(top, y0), min(left + lefts.step, x1), min(top + tops.step, y1)
                        rows.extend((tile, number, resolution, depth, *box))
    if not rows:
        raise Damaged("no component has a sample")
    table = np.frombuffer(rows, PRECINCT)
    return table[np.lexsort((table["component"], -table["depth"]))]


def _edges(start: int, end: int, scale: int, exponent: int) -> range:
    first, last = -(-start // scale), -(-end // scale)
    return range((first >> exponent << exponent) * scale, last * scale, scale << exponent) if last > first else range(0)


def sequence(table: Table, precinct: Numbers, layer: Numbers, order: Numbers | int, reduce: int = 0) -> Numbers:
    """The places of packets in a stream: tile by tile, in each one's progression order.

    Halving can bring two precincts to one position, and so change which comes first.
    """
    tile, c, r = (table[name][precinct] for name in _FIELDS[:3])
    y, x = (-(-table[name][precinct] >> reduce) for name in ("top", "left"))
    keys = (
        (layer, r, c, y, x),
        (r, layer, c, y, x),
        (r, y, x, c, layer),
        (y, x, c, r, layer),
        (c, y, x, r, layer),
    )
    chosen = keys[order] if isinstance(order, int) else [np.choose(order, column) for column in zip(*keys, strict=True)]
    return np.lexsort((*reversed(chosen), tile))


def changed_sequence(
    reader: Reader, grid: Grid, table: Table, precinct: Numbers, layer: Numbers, changes: list[Marker]
) -> Numbers:
    """The same for one tile under POC segments, which may leave packets out."""
    entry = struct.Struct(">BBHBBB" if grid.index_bytes == 1 else ">BHHBHB")
    if not all(marker.body and not len(marker.body) % entry.size for marker in changes):
        raise Damaged("a POC segment has a wrong length")
    c, r = table["component"][precinct], table["resolution"][precinct]
    waiting, found = np.ones(len(layer), bool), []
    for r0, c0, layers, r1, c1, order in entry.iter_unpack(b"".join(marker.body for marker in changes)):
        if order > CPRL:
            raise Damaged(f"a POC segment names the progression order {order}")
        reader.spend(100 + len(layer) // 50)
        (rows,) = np.nonzero(waiting & (r >= r0) & (r < r1) & (c >= c0) & (c < (c1 or 16384)) & (layer < layers))
        waiting[rows] = False
        found.append(rows[sequence(table, precinct[rows], layer[rows], order)])
    return np.concatenate(found)
