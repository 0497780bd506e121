"""Parse a whole stream into an index of its packets."""

from array import array
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from pathlib import Path

import numpy as np

from cain._jpeg2000 import markers as m
from cain._jpeg2000.boxes import Box
from cain._jpeg2000.markers import Grid, Marker, Part, Style
from cain._jpeg2000.outline import open_stream
from cain._jpeg2000.packets import Bits, Precinct
from cain._jpeg2000.precincts import Numbers, Table, changed_sequence, precincts_of, sequence
from cain._jpeg2000.reading import Damaged, Reader, Uncuttable
from cain._model.cuts import Axis

# `start` and `length` leave out the SOP segment. `packed` is the length of a header that lies in PPM or PPT.
# A packet that the stream lacks has the part -1.
PACKET = np.dtype(
    [("precinct", "i4"), ("layer", "i4"), ("part", "i4"), ("sop", "?"), ("start", "i8"), ("length", "i4"),
     ("packed_start", "i4"), ("packed", "i4")]
)  # fmt: skip


@dataclass(frozen=True, eq=False)
class Index:
    size: int
    boxes: list[Box]  # none for a bare codestream
    main: list[Marker]
    parts: list[Part]
    precincts: Table
    packets: Table  # tile by tile, in the order that COD names, whatever POC made of it
    packed: bytes

    @cached_property
    def grid(self) -> Grid:
        grid = m.grid_of(self.main[0])
        levels = max(m.coding_of(x, grid).levels for x in self.markers if x.code in (m.COD, m.COC))

        def marked(axis: Axis, spacings: set[int]) -> Axis:
            # Precincts and code-blocks are powers of two, anchored at the origin.
            whole = axis.tile.bit_count() == 1 and not any(axis.tile % (spacing << levels) for spacing in spacings)
            return axis._replace(movable=whole and not axis.tile_start)

        across, down = ({component[n] for component in grid.components} for n in (1, 2))
        return Grid(marked(grid.across, across), marked(grid.down, down), grid.components)

    @property
    def markers(self) -> Iterator[Marker]:
        return chain(self.main, *(part.markers for part in self.parts))

    @cached_property
    def tile_markers(self) -> list[list[Marker]]:
        return _by_tile(self.grid, self.parts)

    @cached_property
    def styles(self) -> list[Style]:
        return _styles(self.grid, self.main, self.tile_markers)

    def has(self, code: int) -> bool:
        return any(marker.code == code for marker in self.markers)


def _by_tile(grid: Grid, parts: list[Part]) -> list[list[Marker]]:
    tiles: list[list[Marker]] = [[] for _ in range(grid.across.tiles * grid.down.tiles)]
    for part in parts:
        tiles[part.tile] += part.markers
    return tiles


def _styles(grid: Grid, main: list[Marker], tiles: list[list[Marker]]) -> list[Style]:
    usual = m.style_of(main, grid)
    return [m.style_of(markers, grid, usual) for markers in tiles]


def parse(path: Path) -> Index:
    with path.open("rb") as file:
        reader = Reader(file)
        boxes, main, at, end = open_stream(reader)
        grid = m.grid_of(main[0])
        m.check_part_one(main[0])
        if sum(box.name in ("jp2c", "ftbl") for box in boxes) > 1:
            raise Uncuttable("it holds several codestreams")
        codes = [marker.code for marker in main]
        if m.QCD not in codes or codes.count(m.SIZ) > 1:
            raise Damaged("the main header needs one SIZ and one QCD segment")
        parts = m.read_parts(reader, at, end, grid.across.tiles * grid.down.tiles)
        tiles = _by_tile(grid, parts)
        if any(marker.code in (m.SIZ, m.CRG, m.PPM) for markers in tiles for marker in markers):
            raise Damaged("a tile-part holds a segment that belongs to the main header")
        reader.spend(len(grid.components) * (len(tiles) + len(main) + sum(map(len, tiles))) // 10)
        styles = _styles(grid, main, tiles)
        precincts = precincts_of(reader, grid, styles)
        packed, spans = _packed_headers(main, parts)
        index = Index(reader.size, boxes, main, parts, precincts, _expected(precincts, styles), packed)
        _locate(reader, index, spans)
    slim = [part._replace(markers=_slim(part.markers)) for part in parts]
    return Index(index.size, boxes, _slim(main), slim, precincts, index.packets, packed)


def _slim(markers: list[Marker]) -> list[Marker]:
    return [marker._replace(body=b"") if marker.code in m.POINTERS else marker for marker in markers]


def _expected(precincts: Table, styles: list[Style]) -> Table:
    layers, orders = (np.array([getattr(s, name) for s in styles])[precincts["tile"]] for name in ("layers", "order"))
    precinct = np.repeat(np.arange(len(precincts)), layers)
    layer = np.arange(len(precinct)) - np.repeat(np.cumsum(layers) - layers, layers)
    places = sequence(precincts, precinct, layer, int(orders[0]) if np.ptp(orders) == 0 else orders[precinct])
    packets = np.zeros(len(places), PACKET)
    packets["precinct"], packets["layer"], packets["part"] = precinct[places], layer[places], -1
    return packets


def _joined(markers: list[Marker], code: int) -> bytes:
    """The contents of a series of segments, each of which begins with its number."""
    return b"".join(body[1:] for body in sorted((x.body for x in markers if x.code == code), key=lambda b: b[:1]))


def _packed_headers(main: list[Marker], parts: list[Part]) -> tuple[bytes, list[tuple[int, int]]]:
    """The packet headers that were moved to PPM or PPT, and each tile-part's span of them."""
    spans, at = [], 0
    if packed := _joined(main, m.PPM):
        for _ in parts:
            spans.append((at + 4, at := at + 4 + int.from_bytes(packed[at : at + 4])))
        if at > len(packed):
            raise Damaged("the PPM segments end early")
        return packed, spans
    pieces = [_joined(part.markers, m.PPT) for part in parts]
    return b"".join(pieces), [(at, at := at + len(piece)) for piece in pieces]


def _locate(reader: Reader, index: Index, spans: list[tuple[int, int]]) -> None:
    packets, numbers = index.packets, [list[int]() for _ in index.styles]
    for number, part in enumerate(index.parts):
        numbers[part.tile].append(number)
    bounds = np.searchsorted(index.precincts["tile"][packets["precinct"]], np.arange(len(numbers) + 1))
    for tile, own in enumerate(numbers):
        rows = np.arange(bounds[tile], bounds[tile + 1])
        changes = [[x for x in markers if x.code == m.POC] for markers in (index.tile_markers[tile], index.main)]
        if any(changes):
            precinct, layer = (packets[name][rows].astype(np.int64) for name in ("precinct", "layer"))
            rows = rows[
                changed_sequence(reader, index.grid, index.precincts, precinct, layer, next(filter(None, changes)))
            ]
        plain = not index.packed and not index.styles[tile].flags & m.HAS_SOP
        if not (plain and _take_lengths(index, own, rows)):
            found = array("q", (value for row in _read_lengths(reader, index, own, spans, rows) for value in row))
            columns = np.frombuffer(found, np.int64).reshape(-1, 6).T
            for name, column in zip(("part", "sop", "start", "length", "packed_start", "packed"), columns, strict=True):
                packets[name][rows[: len(column)]] = column


def _take_lengths(index: Index, numbers: list[int], rows: Numbers) -> bool:
    """From PLT segments, if they account for every packet and every byte."""
    stated = []
    for part in (index.parts[number] for number in numbers):
        codes = np.frombuffer(_joined(part.markers, m.PLT), np.uint8).astype(np.int64)
        (ends,) = np.nonzero(codes < 128)
        lengths, continued = codes[ends], np.ones(len(ends), bool)
        for back in range(1, 5):  # seven bits a byte, and the top bit on all but the last
            earlier = codes[np.maximum(ends - back, 0)]
            continued &= (ends >= back) & (earlier >= 128)
            lengths += continued * (earlier & 127) << 7 * back
        if lengths.sum() != part.end - part.data or not lengths.all():
            return False
        stated.append(lengths)
    if sum(map(len, stated)) != len(rows):
        return False
    for number, lengths in zip(numbers, stated, strict=True):
        own, rows = rows[: len(lengths)], rows[len(lengths) :]
        index.packets["part"][own], index.packets["length"][own] = number, lengths
        index.packets["start"][own] = index.parts[number].data + np.cumsum(lengths) - lengths
    return True


def _read_lengths(
    reader: Reader, index: Index, numbers: list[int], spans: list[tuple[int, int]], rows: Numbers
) -> Iterator[tuple[int, ...]]:
    style = index.styles[index.parts[numbers[0]].tile]
    waiting = zip(map(int, index.packets["precinct"][rows]), map(int, index.packets["layer"][rows]), strict=True)
    packed = any(spans[number][0] < spans[number][1] for number in numbers)
    states: dict[int, Precinct] = {}
    for number in numbers:
        data = Bits(reader.read, index.parts[number].data, index.parts[number].end)
        header = Bits(lambda at, count: index.packed[at : at + count], *spans[number]) if packed else data
        while header.at < header.end and (packet := next(waiting, None)):
            precinct, layer = packet
            if precinct not in states:
                _, component, resolution, _, *box = index.precincts[precinct].item()
                states[precinct] = Precinct(
                    tuple(box), resolution, index.grid.components[component], style.codings[component]
                )
            sop = data.at + 6 <= data.end and data.peek(4) == b"\xff\x91\0\4"
            data.at += 6 * sop
            start, header_start = data.at, header.at
            body = states[precinct].body_length(header, layer, reader.spend)
            data.at += body
            if data.at > data.end or header.at > header.end:
                raise Damaged(f"the packet at byte {start} runs past the end of its tile-part")
            if layer == style.layers - 1:
                del states[precinct]
            yield number, sop, start, data.at - start, header_start * packed, (header.at - header_start) * packed
