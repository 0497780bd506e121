"""The boxes of a JP2 file around its codestream."""

import struct
from typing import NamedTuple

from cain._jpeg2000.reading import Damaged, Reader

SRGB, GREY, SYCC, CMYK = 16, 17, 18, 12
_NESTING = ("jp2h", "res ")
_READ = ("ihdr", "colr", "resc", "resd", "cdef")
_GEOTIFF = bytes.fromhex("b14bf8bd083d4b43a5ae8cd7d5a6ce03")


class Box(NamedTuple):
    name: str  # `geo ` for the two kinds that place the picture on a map
    start: int
    contents: int
    end: int
    body: bytes  # of the small boxes that a cut reads
    children: list["Box"]


def read_boxes(reader: Reader, at: int, end: int, depth: int = 0) -> list[Box]:
    found: list[Box] = []
    while at + 8 <= end:
        size, code = struct.unpack(">I4s", reader.read(at, 8))
        name, contents = code.decode("latin-1"), at + 8
        if size == 1:
            size, contents = int.from_bytes(reader.read(contents, 8)), contents + 8
        stop = at + size if size else end
        if not contents <= stop <= end:
            if not depth and any(box.name == "jp2c" for box in found):
                break  # padding after the picture
            raise Damaged(f"the box at byte {at} has a wrong length")
        reader.spend(100)
        head = reader.read(contents, min(stop - contents, 64)) if name in (*_READ, "uuid", "asoc") else b""
        if (name == "uuid" and head.startswith(_GEOTIFF)) or (name == "asoc" and b"gml.data" in head):
            name = "geo "
        if len(head) != {"ihdr": 14, "resc": 10, "resd": 10}.get(name, len(head)):
            raise Damaged(f"the {name} box has a wrong length")
        children = read_boxes(reader, contents, stop, depth + 1) if (name,) == _NESTING[depth : depth + 1] else []
        found.append(Box(name, at, contents, stop, head if name in _READ else b"", children))
        at = stop
    return found


def header_boxes(boxes: list[Box]) -> dict[str, Box]:
    """The first of each name, which is the one that counts."""
    return {box.name: box for parent in reversed(boxes) if parent.name == "jp2h" for box in reversed(parent.children)}


def codestream_box(boxes: list[Box]) -> Box:
    if not (found := [box for box in boxes if box.name == "jp2c"]) or "ihdr" not in header_boxes(boxes):
        raise Damaged("it lacks its header box or its codestream")
    return found[0]


def colour_space(boxes: list[Box]) -> int | None:
    """The enumerated one; None for a profile."""
    box = header_boxes(boxes).get("colr")
    return int.from_bytes(box.body[3:7]) if box and box.body[:1] == b"\1" else None


def is_reordered(boxes: list[Box]) -> bool:
    """Whether a channel definition makes a component anything but the colour of its own number."""
    body = box.body[2:] if (box := header_boxes(boxes).get("cdef")) else b""
    return any(kind or colour != n + 1 for n, kind, colour in struct.iter_unpack(">3H", body[: len(body) // 6 * 6]))
