"""What the boxes and the main header alone say of a picture."""

from pathlib import Path
from typing import NamedTuple

from cain._jpeg2000 import markers as m
from cain._jpeg2000.boxes import Box, codestream_box, colour_space, header_boxes, read_boxes
from cain._jpeg2000.reading import Reader


class Outline(NamedTuple):
    grid: m.Grid
    levels: int
    space: int | None
    profile: bytes | None
    palette: bool


def open_stream(reader: Reader) -> tuple[list[Box], list[m.Marker], int, int]:
    """The boxes, the main header, and where the tile-parts begin and the codestream ends."""
    boxes = [] if reader.read(0, 2) == b"\xff\x4f" else read_boxes(reader, 0, reader.size)
    start, end = codestream_box(boxes)[2:4] if boxes else (0, reader.size)
    return boxes, *m.read_main(reader, start, end), end


def outline_of(path: Path) -> Outline:
    with path.open("rb") as file:
        reader = Reader(file)
        boxes, main, *_ = open_stream(reader)
        header, grid = header_boxes(boxes), m.grid_of(main[0])
        colours = header.get("colr")
        profiled = colours and colours.body[:1] in (b"\2", b"\3")
        profile = (
            reader.read(colours.contents + 3, colours.end - colours.contents - 3) if colours and profiled else None
        )
    counts = [int.from_bytes(x.body[m.coding_at(x, grid)[1] :][:1]) for x in main if x.code in (m.COD, m.COC)]
    return Outline(grid, min(counts, default=0), colour_space(boxes), profile, "pclr" in header)
