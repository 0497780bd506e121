"""Blank the location in an MP4 or QuickTime file where it lies, so that every track and box stays."""

from collections.abc import Iterator
from pathlib import Path

from cain._pictures.structure import Bytes, Piece, boxes, mapped
from cain._probe.streams import PRIVATE_TAG

_PRIVATE_BOXES = (b"\xa9xyz", b"loci", b"XMP_")


def blank_private_tags(path: Path) -> None:
    with mapped(path) as data:
        edits = list(_edits(data, Piece(b"", 0, len(data))))
    with path.open("r+b") as file:
        for at, new in edits:
            file.seek(at)
            file.write(new)


def _edits(data: Bytes, parent: Piece, private_keys: frozenset[bytes] = frozenset()) -> Iterator[tuple[int, bytes]]:
    # An MP4's meta box opens with a version, and QuickTime's does not.
    start = parent.start + 4 * (parent.name == b"meta" and data[parent.start + 4 : parent.start + 8] != b"hdlr")
    for box in boxes(data, start, parent.end):
        if box.name in _PRIVATE_BOXES or (parent.name == b"ilst" and box.name in private_keys):
            yield box.start - 4, b"free" + bytes(box.end - box.start)
        elif box.name == b"keys":
            for number, key in enumerate(boxes(data, box.start + 8, box.end), 1):
                if PRIVATE_TAG.search(data[key.start : key.end].decode("latin-1")):
                    private_keys |= {number.to_bytes(4)}
                    yield key.start, b"_" * (key.end - key.start)
        elif box.name in (b"moov", b"trak", b"udta", b"meta", b"ilst"):
            yield from _edits(data, box, private_keys)
