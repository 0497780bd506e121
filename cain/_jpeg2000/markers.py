"""The marker segments of a codestream's main header and tile-parts."""

import struct
from collections.abc import Iterable
from typing import NamedTuple

from cain._jpeg2000.reading import Damaged, Reader, Uncuttable
from cain._model.cuts import Axis

SOC, SIZ, COD, COC, TLM, PLM, PLT, QCD, QCC = 0xFF4F, 0xFF51, 0xFF52, 0xFF53, 0xFF55, 0xFF57, 0xFF58, 0xFF5C, 0xFF5D
RGN, POC, PPM, PPT, CRG, COM, SOT, SOP, EPH = 0xFF5E, 0xFF5F, 0xFF60, 0xFF61, 0xFF63, 0xFF64, 0xFF90, 0xFF91, 0xFF92
SOD, EOC = 0xFF93, 0xFFD9
NAMES = {code: name for name, code in globals().items() if len(name) == 3 and name.isupper()}
# These say where packets lie or in what order, which no cut leaves true.
POINTERS = frozenset({TLM, PLM, PLT, POC, PPM, PPT})
HAS_PRECINCTS, HAS_SOP, HAS_EPH = 1, 2, 4


class Marker(NamedTuple):
    code: int
    start: int
    size: int
    body: bytes  # what follows the length


class Part(NamedTuple):
    tile: int
    start: int
    data: int
    end: int
    markers: list[Marker]


class Component(NamedTuple):
    depth: int  # as SIZ has it: the sign's bit, and the bits less one
    across: int  # subsampling
    down: int


class Grid(NamedTuple):
    across: Axis
    down: Axis
    components: tuple[Component, ...]

    @property
    def index_bytes(self) -> int:
        return 1 + (len(self.components) > 256)


class Coding(NamedTuple):
    """Of one component in one tile. Sizes are exponents of two."""

    levels: int
    block: tuple[int, int]
    style: int
    precincts: tuple[tuple[int, int], ...]  # for each resolution, the lowest first


class Style(NamedTuple):
    """Of one tile."""

    flags: int
    order: int
    layers: int
    transformed: bool  # its first three components are luminance and chroma
    codings: tuple[Coding, ...]


def segment(code: int, body: bytes) -> bytes:
    return struct.pack(">HH", code, len(body) + 2) + body


def read_header(reader: Reader, at: int, end: int, last: int) -> tuple[list[Marker], int]:
    """The segments from `at` up to the marker `last`, and where that one is."""
    found: list[Marker] = []
    while at + 2 <= end:
        code = int.from_bytes(reader.read(at, 2))
        if code == last:
            return found, at
        if 0xFF30 <= code <= 0xFF3F:  # reserved, and without a length
            size = 2
        elif code < 0xFF30 or code in (SOC, SOT, SOD, EOC, SOP, EPH):
            raise Damaged(f"{code:04X} at byte {at} is not a marker that a header can hold")
        elif (size := 2 + int.from_bytes(reader.read(at + 2, 2))) < 4 or at + size > end:
            raise Damaged(f"the {NAMES.get(code, 'marker')} segment at byte {at} has a wrong length")
        reader.spend(30)
        found.append(Marker(code, at, size, reader.read(at + 4, size - 4) if size > 4 else b""))
        at += size
    raise Damaged(f"a header ends without {NAMES[last]}")


def read_main(reader: Reader, start: int, end: int) -> tuple[list[Marker], int]:
    if reader.read(start, 4) != b"\xff\x4f\xff\x51":
        raise Damaged("the codestream does not begin with SOC and SIZ")
    return read_header(reader, start + 2, end, SOT)


def read_parts(reader: Reader, at: int, end: int, tiles: int) -> list[Part]:
    parts = []
    while (code := reader.read(at, 2)) != b"\xff\xd9":
        length, tile, size = struct.unpack(">HHI", reader.read(at + 2, 8))
        if code != b"\xff\x90" or length != 10:
            raise Damaged(f"expected a tile-part or the end at byte {at}")
        if not size:  # the last one may leave its length open
            tail = max(at, end - 64)
            size = tail + reader.read(tail, end - tail).rfind(b"\xff\xd9") - at
        if tile >= tiles or size < 12 or at + size + 2 > end:
            raise Damaged(f"the tile-part at byte {at} has a wrong {'tile' if tile >= tiles else 'length'}")
        markers, data = read_header(reader, at + 12, at + size, SOD) if size > 12 else ([], at + 10)
        parts.append(Part(tile, at, data + 2, at + size, markers))
        at += size
    if len(present := {part.tile for part in parts}) < tiles:
        raise Damaged(f"it has {len(present)} of its {tiles} tiles")
    return parts


def grid_of(siz: Marker) -> Grid:
    if len(siz.body) < 39 or len(siz.body) != 36 + 3 * int.from_bytes(siz.body[34:36]):
        raise Damaged("the SIZ segment has a wrong length")
    right, bottom, left, top, width, height, x, y = struct.unpack_from(">8I", siz.body, 2)
    grid = Grid(
        Axis(left, right, x, width),
        Axis(top, bottom, y, height),
        tuple(Component(*values) for values in struct.iter_unpack("3B", siz.body[36:])),
    )
    if not all(a.tile_start <= a.start < min(a.end, a.tile_start + a.tile) for a in grid[:2]):
        raise Damaged("the picture or its first tile has no area")
    if grid.across.tiles * grid.down.tiles > 65535:
        raise Damaged("it claims more than 65535 tiles")
    if not all(c.across and c.down and c.depth & 127 < 38 for c in grid.components):
        raise Damaged("a component has an impossible depth or spacing")
    return grid


def check_part_one(siz: Marker) -> None:
    if extension := siz.body[0] & 0xC0:
        raise Uncuttable(f"it uses {'Part 2 extensions' if extension & 0x80 else 'the high-throughput coder'}")


def coding_at(marker: Marker, grid: Grid) -> tuple[int, int]:
    """In COD or COC: where the flags are, and where the number of levels is."""
    return (0, 5) if marker.code == COD else (grid.index_bytes, grid.index_bytes + 1)


def coding_of(marker: Marker, grid: Grid) -> Coding:
    (flags, at), body = coding_at(marker, grid), marker.body
    wrong = Damaged(f"the {NAMES[marker.code]} segment at byte {marker.start} is impossible")
    if len(body) < at + 5:
        raise wrong
    levels, across, down, style, wavelet = body[at : at + 5]
    stated = body[flags] & HAS_PRECINCTS
    sizes = tuple((size & 15, size >> 4) for size in (body[at + 5 :] if stated else b"\xff" * (levels + 1)))
    if levels > 32 or across + down > 8 or wavelet > 1 or len(body) != at + 5 + stated * (levels + 1):
        raise wrong
    if any(0 in size for size in sizes[1:]):
        raise wrong
    if style & 0xC0:
        raise Uncuttable("it uses the high-throughput coder")
    return Coding(levels, (across + 2, down + 2), style, sizes)


def component_of(marker: Marker, grid: Grid) -> int:
    number = int.from_bytes(marker.body[: grid.index_bytes])
    if len(marker.body) < grid.index_bytes + 2 or number >= len(grid.components):
        raise Damaged(f"the {NAMES[marker.code]} segment at byte {marker.start} names no component")
    return number


def steps_at(marker: Marker, grid: Grid) -> tuple[int, int]:
    """In QCD or QCC: where the sub-bands' steps begin, and the bytes of each; 0 where one serves for all."""
    at = 1 if marker.code == QCD else grid.index_bytes + 1
    if len(marker.body) <= at or (style := marker.body[at - 1] & 31) > 2 or (style and (len(marker.body) - at) % 2):
        raise Damaged(f"the {NAMES[marker.code]} segment at byte {marker.start} is impossible")
    return at, (1, 0, 2)[style]


def style_of(markers: Iterable[Marker], grid: Grid, inherited: Style | None = None) -> Style:
    """The main header's, or a tile's over that. Within one header, COC overrides COD."""
    style = inherited
    for marker in sorted(markers, key=lambda marker: marker.code):
        if marker.code in (COC, QCC, RGN):
            number = component_of(marker, grid)
        if marker.code in (QCD, QCC):
            steps_at(marker, grid)
        elif marker.code == COD:
            codings = (coding_of(marker, grid),) * len(grid.components)
            flags, order, layers, transformed = struct.unpack_from(">BBHB", marker.body)
            if flags > 7 or order > 4 or not layers or transformed > 1:
                raise Damaged(f"the COD segment at byte {marker.start} is impossible")
            style = Style(flags, order, layers, bool(transformed), codings)
        elif marker.code == COC and style:
            style = style._replace(
                codings=(*style.codings[:number], coding_of(marker, grid), *style.codings[number + 1 :])
            )
    if not style:
        raise Damaged("the main header has no COD segment")
    return style
