"""Write a part of a stream as a stream of its own, by copying packets."""

import os
import struct
from collections.abc import Callable, Iterator
from functools import cached_property, lru_cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cain._errors import BadInput, NothingFits
from cain._jpeg2000 import markers as m
from cain._jpeg2000 import rewriting
from cain._jpeg2000.boxes import GREY, SRGB, SYCC, colour_space, header_boxes, is_reordered
from cain._jpeg2000.index import Index
from cain._jpeg2000.precincts import Numbers, sequence
from cain._jpeg2000.rewriting import PER_SEGMENT, Change, Piece
from cain._model.cuts import Cut, Cuts, window_of
from cain._model.report import Box

Mask = NDArray[np.bool_]
_REACH = 10  # samples of a resolution, beyond which no synthesis filter reads, all levels together
_CHUNK = 2**20


Supply = Callable[[list[tuple[int, int]], Path], Path]


class _Selection(NamedTuple):
    """The packets that a cut's geometry leaves, in their new order."""

    change: Change
    tiles: list[int]
    bounds: Numbers  # of each tile's packets
    rows: Numbers
    rank: Numbers
    needed: Mask
    focused: Mask
    flags: Numbers
    overhead: int  # the bytes of all but the packets and PLT


class Stream:
    """A JPEG 2000 file that has been indexed. `supply` gives a file with some spans of it, and may make one."""

    def __init__(self, supply: Supply, index: Index) -> None:
        self._supply, self.index = supply, index
        self._select = lru_cache(maxsize=2)(self._selection)
        self._plt, self._tlm = index.has(m.PLT), index.has(m.TLM)
        self.precincts = len(index.precincts)
        self.layers = max(style.layers for style in index.styles)
        self._levels = min(m.coding_of(x, index.grid).levels for x in index.markers if x.code in (m.COD, m.COC))

    def size(self, cut: Cut) -> int:
        chosen = self._select(self._geometry(cut))
        listed, _, lengths = self._lengths(chosen, cut)
        size = chosen.overhead + int(lengths.sum())
        if self._plt:
            counts = np.diff(np.searchsorted(listed, chosen.bounds))
            size += int(rewriting.code_sizes(lengths).sum() + 5 * (-(-counts // PER_SEGMENT)).sum())
        return size

    def write(self, cut: Cut, output: Path) -> list[str]:
        chosen = self._select(self._geometry(cut))
        change = chosen.change._replace(layers=self._layers(cut))
        listed, kept, lengths = self._lengths(chosen, cut)
        tiles = []
        for tile, (a, b) in zip(chosen.tiles, pairwise(np.searchsorted(listed, chosen.bounds)), strict=True):
            table = rewriting.packet_lengths(lengths[a:b]) if self._plt else b""
            packets = self._packets(chosen.rows[listed[a:b]], kept[a:b], self.index.styles[tile].flags)
            tiles.append((tile, table, list(packets), int(lengths[a:b].sum())))
        pieces = list(self._assembled(change, cut.format, tiles))
        path = self._supply([piece for piece in pieces if not isinstance(piece, bytes)], output.with_name("spans"))
        with path.open("rb") as source, output.open("wb", buffering=2**16) as file:
            for piece in pieces:
                if isinstance(piece, bytes):
                    file.write(piece)
                    continue
                for at in range(piece[0], end := piece[0] + piece[1], _CHUNK):
                    if file.write(os.pread(source.fileno(), min(_CHUNK, end - at), at)) < min(_CHUNK, end - at):
                        raise BadInput(f"{path.name} changed while it was being cut")
        names = {box.name for box in self.index.boxes} | set(header_boxes(self.index.boxes))
        losses = {
            "its place on the map is dropped, since the cut makes it wrong": "geo " in names and change.moves,
            "a bare codestream has no place for the metadata": cut.format == "j2k" and names & {"uuid", "xml ", "jp2i"},
            "its samples are palette entries, so the cut has false colours": "pclr" in names
            and (cut.reduce or cut.packets is not None),
        }
        return [loss for loss, applies in losses.items() if applies]

    @cached_property
    def points(self) -> Cuts:
        index, sizes = self.index, []
        for cut in (Cut(reduce) for reduce in range(self._levels + 1)):
            if not window_of(index.grid.across, index.grid.down, cut.reduce, None):
                break
            chosen = self._select(cut)
            lengths = self._lengths(chosen, cut)[2]
            costs = lengths + rewriting.code_sizes(lengths) * self._plt
            layers = np.bincount(chosen.rank // self.precincts, costs, self.layers).cumsum().astype(int)
            sizes.append(tuple((layers + self.size(cut) - layers[-1]).tolist()))
        first = index.precincts["component"][index.packets["precinct"]] == 0
        share = float(index.packets["length"][first].sum() / index.size) if self.has_luminance else None
        palette = "pclr" in header_boxes(index.boxes)
        return Cuts(index.grid.across, index.grid.down, self._levels, tuple(sizes), share, self.is_plain, palette)

    @property
    def has_luminance(self) -> bool:
        index = self.index
        space = colour_space(index.boxes) if index.boxes else SRGB
        separate = space == (SRGB if all(style.transformed for style in index.styles) else SYCC)
        return separate and len(index.grid.components) == 3 and not is_reordered(index.boxes)

    @property
    def is_plain(self) -> bool:
        boxes, components = self.index.boxes, self.index.grid.components
        alike = len(components) in (1, 3) and set(components) == {(components[0].depth, 1, 1)}
        mapped = boxes and (colour_space(boxes) not in (SRGB, GREY) or "pclr" in header_boxes(boxes))
        return alike and not mapped and not is_reordered(boxes)

    def _geometry(self, cut: Cut) -> Cut:
        return cut._replace(packets=None, focus_packets=0)

    def _layers(self, cut: Cut) -> int:
        most = self.layers * self.precincts if cut.packets is None else max(cut.packets, cut.focus_packets, 1)
        return -(-most // self.precincts)

    def _selection(self, cut: Cut) -> _Selection:
        index, grid, table = self.index, self.index.grid, self.index.precincts
        window = window_of(grid.across, grid.down, cut.reduce, cut.region) if cut.reduce <= self._levels else None
        if not window:
            raise NothingFits(f"its levels and tiles do not let it be halved {cut.reduce} times")
        if cut.grey and not self.has_luminance:
            raise NothingFits("no one component holds its luminance")
        if cut.format not in (None, "jp2" if index.boxes else "j2k") and not self.is_plain:
            raise NothingFits("its colours depend on the boxes around the codestream")
        tiles = [row * grid.across.tiles + column for row in window.rows for column in window.columns]
        stays = (
            np.isin(table["tile"], tiles)
            & (table["depth"] >= cut.reduce)
            & ((table["component"] == 0) | (not cut.grey))
        )
        (rows,) = np.nonzero(stays[index.packets["precinct"]])
        precinct, layer = (index.packets[name][rows].astype(np.int64) for name in ("precinct", "layer"))
        tile = table["tile"][precinct]
        if any(
            edge % 2**cut.reduce
            for axis in grid[:2]
            for edge in (axis.start, axis.tile_start, axis.edge(1) * (axis.tiles > 1))
        ):
            places = sequence(table, precinct, layer, np.array([s.order for s in index.styles])[tile], cut.reduce)
            rows, precinct, layer = rows[places], precinct[places], layer[places]
        spacing = max(max(component[1:]) for component in grid.components)
        needed = self._within((cut.region,), _REACH * spacing << table["depth"])[precinct] if cut.region else True
        focused = self._within(cut.focus, 0)[precinct]
        change = Change(grid, window, cut.reduce, self.layers, cut.grey)
        return _Selection(
            change,
            tiles,
            np.searchsorted(tile, [*tiles, len(index.styles)]),
            rows,
            layer * self.precincts + precinct,
            (index.packets["part"][rows] >= 0) & needed,
            focused,
            np.array([style.flags for style in index.styles])[tile],
            rewriting.length_of(self._assembled(change, cut.format, [(tile, b"", [], 0) for tile in tiles])),
        )

    def _within(self, boxes: tuple[Box, ...], margin: Numbers | int) -> Mask:
        table, grid = self.index.precincts, self.index.grid
        found = np.zeros(len(table), bool)
        for x, y, width, height in boxes:
            x, y = x + grid.across.start, y + grid.down.start
            across = (table["left"] < x + width + margin) & (table["right"] > x - margin)
            found |= across & (table["top"] < y + height + margin) & (table["bottom"] > y - margin)
        return found

    def _lengths(self, chosen: _Selection, cut: Cut) -> tuple[Numbers, Mask, Numbers]:
        """The packets that are written; of these, which keep their contents; and their lengths."""
        (listed,) = np.nonzero(chosen.rank < self._layers(cut) * self.precincts)
        rows, kept, flags = chosen.rows[listed], chosen.needed[listed], chosen.flags[listed]
        if cut.packets is not None:
            rank = chosen.rank[listed]
            kept &= (rank < cut.packets) | (chosen.focused[listed] & (rank < cut.focus_packets))
        full = self.index.packets["length"][rows] + self.index.packets["packed"][rows]
        return listed, kept, np.where(kept, full, 1 + (flags & m.HAS_EPH) // 2) + 3 * (flags & m.HAS_SOP)

    def _packets(self, rows: Numbers, kept: Mask, flags: int) -> Iterator[Piece]:
        packets, empty = self.index.packets, b"\0\xff\x92" if flags & m.HAS_EPH else b"\0"
        starts, lengths = packets["start"][rows], packets["length"][rows]
        if flags & m.HAS_SOP or self.index.packed:
            for number, (*_, start, length, at, packed) in enumerate(packets[rows].tolist()):
                sop = m.segment(m.SOP, (number % 2**16).to_bytes(2)) if flags & m.HAS_SOP else b""
                yield from (
                    (sop + self.index.packed[at : at + packed], (start, length)) if kept[number] else (sop + empty,)
                )
        elif len(rows):  # neighbours in the source are copied at once
            ends = starts + lengths
            (breaks,) = np.nonzero((kept[1:] != kept[:-1]) | (kept[1:] & (starts[1:] != ends[:-1])))
            first, last = np.append(0, breaks + 1), np.append(breaks, len(rows) - 1)
            runs = (kept[first], starts[first], ends[last] - starts[first], last - first + 1)
            for copied, start, length, count in zip(*(column.tolist() for column in runs), strict=True):
                yield (start, length) if copied else empty * count

    def _assembled(
        self, change: Change, container: str | None, tiles: list[tuple[int, bytes, list[Piece], int]]
    ) -> list[Piece]:
        """Each tile becomes one tile-part, with its packet headers in line."""
        index, body, lengths = self.index, list[Piece](), list[int]()
        for number, (tile, table, packets, size) in enumerate(tiles):
            header = rewriting.header(index.tile_markers[tile], change) + table + b"\xff\x93"
            lengths.append(12 + len(header) + size)
            body += [m.segment(m.SOT, struct.pack(">HIBB", number, lengths[-1], 0, 1)) + header, *packets]
        main = b"\xff\x4f" + rewriting.header(index.main, change) + rewriting.tile_lengths(lengths if self._tlm else [])
        stream = [main, *body, b"\xff\xd9"]
        return (
            rewriting.wrapped(index.boxes, change, stream)
            if (container == "jp2" if container else index.boxes)
            else stream
        )
