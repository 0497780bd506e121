"""The marker segments and boxes of a cut stream. `schemas/jpeg2000.xslt` does the same to a description."""

import struct
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from cain._jpeg2000 import markers as m
from cain._jpeg2000.boxes import GREY, SRGB, Box
from cain._jpeg2000.markers import Grid, Marker, segment
from cain._jpeg2000.precincts import Numbers
from cain._model.cuts import Window

Piece = bytes | tuple[int, int]  # new bytes, or the start and length of some of the source's
PER_SEGMENT = 10_000  # entries of a PLT or TLM segment, which then stays under 64 KiB
_INDEXES = ("cidx", "fidx", "iptr", "prxy")  # boxes that hold offsets into the file
_OPENING = b"\0\0\0\x0cjP  \r\n\x87\n\0\0\0\x14ftypjp2 \0\0\0\0jp2 "


class Change(NamedTuple):
    grid: Grid
    window: Window
    reduce: int
    layers: int
    grey: bool

    @property
    def moves(self) -> bool:
        return (self.window.across[:2], self.window.down[:2]) != (self.grid.across[:2], self.grid.down[:2])


def length_of(pieces: Iterable[Piece]) -> int:
    return sum(len(piece) if isinstance(piece, bytes) else piece[1] for piece in pieces)


def header(markers: Iterable[Marker], change: Change) -> bytes:
    kept = (x for x in markers if x.code not in m.POINTERS and x.size > 2)
    own = (x for x in kept if not (change.grey and x.code in (m.COC, m.QCC, m.RGN) and x.body[0]))
    return b"".join(segment(marker.code, _body(marker, change)) for marker in own)


def _body(marker: Marker, change: Change) -> bytes:
    body, (grid, window, reduce, layers, grey) = bytearray(marker.body), change
    if marker.code == m.SIZ:
        x, y, count = window.across, window.down, 1 if grey else len(grid.components)
        # No profile is claimed, since profiles bound the tiles and levels.
        sizes = struct.pack(
            ">H8IH", 0, x.end, y.end, x.start, y.start, x.tile, y.tile, x.tile_start, y.tile_start, count
        )
        return sizes + marker.body[36 : 36 + 3 * count]
    if marker.code == m.COD:
        body[2:5] = struct.pack(">HB", min(layers, int.from_bytes(body[2:4])), body[4] and not grey)
    if marker.code in (m.COD, m.COC):
        flags, levels = m.coding_at(marker, grid)
        body[levels] -= reduce
        del body[len(body) - reduce * (body[flags] & m.HAS_PRECINCTS) :]
    elif marker.code in (m.QCD, m.QCC):
        at, size = m.steps_at(marker, grid)
        del body[max(at + size, len(body) - 3 * reduce * size) :]
    elif marker.code == m.CRG and grey:
        del body[4:]
    return bytes(body)


def code_sizes(lengths: Numbers) -> Numbers:
    """The bytes that each length takes in PLT."""
    return np.searchsorted([2**7, 2**14, 2**21, 2**28], lengths, "right") + 1


def packet_lengths(lengths: Numbers) -> bytes:
    segments = []
    for number, at in enumerate(range(0, len(lengths), PER_SEGMENT)):
        some = lengths[at : at + PER_SEGMENT]
        sizes = code_sizes(some)
        shifts = np.repeat(np.cumsum(sizes), sizes) - 1 - np.arange(sizes.sum())
        codes = np.repeat(some, sizes) >> 7 * shifts & 127 | (shifts > 0) << 7
        segments.append(segment(m.PLT, bytes([number]) + codes.astype(np.uint8).tobytes()))
    return b"".join(segments)


def tile_lengths(lengths: list[int]) -> bytes:
    entries = [struct.pack(">HI", *entry) for entry in enumerate(lengths)]
    groups = enumerate(range(0, len(entries), PER_SEGMENT))
    return b"".join(segment(m.TLM, bytes([n, 0x60]) + b"".join(entries[at : at + PER_SEGMENT])) for n, at in groups)


def wrapped(boxes: list[Box], change: Change, stream: list[Piece]) -> list[Piece]:
    if boxes:
        return [piece for box in boxes for piece in _rewritten(box, change, stream)]
    count, depth = 1 if change.grey else len(change.grid.components), change.grid.components[0].depth
    size = struct.pack(">IIH4B", change.window.down.length, change.window.across.length, count, depth, 7, 0, 0)
    return [
        _OPENING,
        *_box("jp2h", [*_box("ihdr", [size]), *_colours(SRGB if count > 1 else GREY)]),
        *_box("jp2c", stream),
    ]


def _box(name: str, contents: list[Piece]) -> list[Piece]:
    return [struct.pack(">I4s", 8 + length_of(contents), name.encode("latin-1")), *contents]


def _colours(space: int) -> list[Piece]:
    return _box("colr", [struct.pack(">3BI", 1, 0, 0, space)])


def _rewritten(box: Box, change: Change, stream: list[Piece]) -> Iterator[Piece]:
    if box.name == "jp2c":
        yield from _box(box.name, stream)
    elif box.children:
        yield from _box(box.name, [piece for child in box.children for piece in _rewritten(child, change, stream)])
    elif box.name == "ihdr":
        own = struct.pack(">HB", 1, change.grid.components[0].depth) if change.grey else box.body[8:11]
        size = struct.pack(">II", change.window.down.length, change.window.across.length)
        yield from _box(box.name, [size + own + box.body[11:]])
        yield from _colours(GREY) if change.grey else ()
    elif box.name in ("resc", "resd"):
        ratios = (_thinned(a, b, change.reduce) for a, b in struct.iter_unpack(">HH", box.body[:8]))
        yield from _box(box.name, [*ratios, box.body[8:]])
    elif not (
        box.name in _INDEXES
        or (box.name == "geo " and change.moves)
        or (box.name in ("colr", "bpcc", "cdef") and change.grey)
    ):
        yield box.start, box.end - box.start


def _thinned(samples: int, metres: int, reduce: int) -> bytes:
    if metres << reduce < 2**16:
        return struct.pack(">HH", samples, metres << reduce)
    return struct.pack(">HH", max(1, (2 * samples + 2**reduce) >> reduce + 1), metres)
