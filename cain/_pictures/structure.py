"""Walk a file's boxes, chunks and blocks without decoding it. A cut-off file raises Truncated."""

import mmap
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

Bytes = bytes | bytearray | mmap.mmap


class Truncated(Exception):
    """The file ends before its own structure does."""


class Piece(NamedTuple):
    name: bytes
    start: int  # of the contents
    end: int


@contextmanager
def mapped(path: Path) -> Iterator[mmap.mmap]:
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        yield data


def number(data: Bytes, at: int, size: int) -> int:
    if at + size > len(data):
        raise Truncated
    return int.from_bytes(data[at : at + size])


def boxes(data: Bytes, at: int = 0, end: int | None = None) -> Iterator[Piece]:
    """ISO base media boxes, as in MP4, HEIF and JP2. Bytes that are no box end the walk."""
    end = len(data) if end is None else end
    while at + 8 <= end:
        size, name, start = number(data, at, 4), bytes(data[at + 4 : at + 8]), at + 8
        if size == 1:
            size, start = number(data, start, 8), start + 8
        stop = at + size if size else end
        if stop > end and name in (b"mdat", b"moov", b"moof", b"meta", b"jp2c", b"jp2h"):
            raise Truncated
        if not start <= stop <= end:
            return
        yield Piece(name, start, stop)
        at = stop


def png_chunks(data: Bytes) -> Iterator[Piece]:
    at, name = 8, b""
    while name != b"IEND":
        size, name = number(data, at, 4), bytes(data[at + 4 : at + 8])
        if at + size + 12 > len(data):
            raise Truncated
        yield Piece(name, at + 8, at + 8 + size)
        at += size + 12


def riff_chunks(data: Bytes) -> Iterator[Piece]:
    at, end = 12, int.from_bytes(data[4:8], "little") + 8
    if end > len(data):
        raise Truncated
    while at + 8 <= end:
        name, size = struct.unpack_from("<4sI", data, at)
        yield Piece(name, at + 8, min(end, at + 8 + size))
        at += 8 + size + size % 2


def jpeg_segments(data: Bytes, at: int = 0) -> Iterator[Piece]:
    """The marker segments before the first scan, and that scan's header."""
    marker = re.compile(rb"\xff[\xc0-\xcf\xda-\xfe]")
    while match := marker.search(data, at):
        at = match.end() + max(2, number(data, match.end(), 2))
        yield Piece(match[0][1:], match.end() + 2, min(at, len(data)))
        if match[0] == b"\xff\xda":
            return
    raise Truncated


def heif_items(data: Bytes) -> Iterator[Piece]:
    """Where each item of a HEIC or AVIF file lies, by its type."""
    meta = next((box for box in boxes(data) if box.name == b"meta"), None)
    found = {box.name: box for box in boxes(data, meta.start + 4, meta.end)} if meta else {}
    if b"iinf" not in found or b"iloc" not in found:
        return
    types, (_, start, end) = {}, found[b"iinf"]
    for entry in boxes(data, start + (8 if data[start] else 6), end):
        size = 4 if data[entry.start] > 2 else 2
        types[number(data, entry.start + 4, size)] = bytes(data[entry.start + 6 + size : entry.start + 10 + size])
    at = found[b"iloc"].start

    def take(size: int) -> int:
        nonlocal at
        at += size
        return number(data, at - size, size)

    version = take(4) >> 24
    (offset_size, length_size), (base_size, index_size) = divmod(take(1), 16), divmod(take(1), 16)
    for _ in range(take(4 if version > 1 else 2)):
        item, method = take(4 if version > 1 else 2), take(2) & 15 if version else 0
        take(2)
        base = take(base_size) + (found[b"idat"].start if method == 1 and b"idat" in found else 0)
        for _ in range(take(2)):
            take(index_size if version else 0)
            start = base + take(offset_size)
            end = start + take(length_size)
            if end > len(data):
                raise Truncated
            if end == start:
                break
            yield Piece(types.get(item, b""), start, end)


def frame_times(data: Bytes, container: str) -> Iterator[int]:
    """Each frame's stated time in milliseconds, for GIF, PNG and WebP."""
    if container == "png":
        for _, start, _ in (chunk for chunk in png_chunks(data) if chunk.name == b"fcTL"):
            yield round(1000 * number(data, start + 20, 2) / (number(data, start + 22, 2) or 100))
    elif container == "webp":
        for _, start, _ in (chunk for chunk in riff_chunks(data) if chunk.name == b"ANMF"):
            yield int.from_bytes(data[start + 12 : start + 15], "little")
    else:
        delay = 0
        for name, start, _ in gif_blocks(data):
            if name == b"\xf9":
                delay = 10 * int.from_bytes(data[start + 2 : start + 4], "little")
            elif name == b",":
                yield delay
                delay = 0


def gif_blocks(data: Bytes) -> Iterator[Piece]:
    def palette(flags: int) -> int:
        return 3 << (flags & 7) + 1 if flags & 0x80 else 0

    at = 13 + palette(number(data, 10, 1))
    while at < len(data) and data[at] in b"!,":
        if data[at] == ord("!"):
            name, start = bytes(data[at + 1 : at + 2]), at + 2
        else:
            name, start = b",", at + 11 + palette(number(data, at + 9, 1))
        at = start
        while size := number(data, at, 1):
            at += size + 1
        at += 1
        yield Piece(name, start, at)


def check_whole(data: Bytes, container: str) -> None:
    if container == "jpeg":
        *_, scan = jpeg_segments(data)
        if data.find(b"\xff\xd9", max(scan.end, len(data) - 64)) < 0 and data.find(b"\xff\xd9", scan.end) < 0:
            raise Truncated
    elif container in ("jp2", "j2k"):
        streams = [box.end for box in boxes(data) if box.name == b"jp2c"] if container == "jp2" else [len(data)]
        if not streams or data.find(b"\xff\xd9", max(0, streams[0] - 64), streams[0]) < 0:
            raise Truncated
    elif walk := _WALKS.get(container):
        for _ in walk(data):
            pass


_WALKS = {"png": png_chunks, "webp": riff_chunks, "gif": gif_blocks, "heic": heif_items, "avif": heif_items}
