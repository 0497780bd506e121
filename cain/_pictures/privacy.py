"""Find and remove locations and serial numbers, leaving every pixel and the copyright alone.

Bytes are blanked where they lie, so no offset in the file changes.
"""

import re
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from cain._pictures import structure
from cain._pictures.structure import Bytes, Piece, Truncated

Edit = tuple[int, bytes]

_GPS, _EXIF, _XMP, _IPTC, _PHOTOSHOP = 0x8825, 0x8769, 0x02BC, 0x83BB, 0x8649
# The maker's note holds serial numbers too; then body, lens and DNG serials and the picture's own id.
_PRIVATE_TAGS = {_GPS, 0x927C, 0xA431, 0xA435, 0xC62F, 0xA420}
_TYPE_SIZES = (0, 1, 1, 2, 4, 8, 1, 1, 2, 4, 8, 4, 8, 4, 0, 0, 8, 8, 8)
_XMP_WORDS = rb"GPS|Gps|Serial|Latitude|Longt?itude"
_XMP_NAME = rb"[\w-]{1,40}:(?:\w{0,20}(?:%s)\w{0,30}|Location\w{0,10}|City|Sublocation)" % _XMP_WORDS
_XMP_FIELD = re.compile(
    rb"\s%s\s*=\s*(?:\"[^\"]*\"|'[^']*')|<(%s)(?:\s[^<>]*)?(?:/>|>.{0,20000}?</\1\s*>)" % (_XMP_NAME, _XMP_NAME),
    re.S,
)
_IPTC_PLACE = re.compile(rb"\x1c\x02[\x5a\x5c]\0(.)", re.S)  # city and sublocation
_EMBEDDED_JPEG = re.compile(rb"\xff\xd8\xff[\xe0-\xef]")
_MOVIE_PLACE = re.compile(rb"\xa9xyz.{4}([+-][\d.+-]{6,40})", re.S)  # in a motion photo's trailing video


def has_private_metadata(data: Bytes, container: str) -> bool:
    if container == "png":
        return any(_clean_chunk(data, chunk) is not None for chunk in structure.png_chunks(data))
    return any(data[at : at + len(new)] != new for at, new in _edits(data, container))


def remove_private_metadata(path: Path, container: str) -> None:
    with structure.mapped(path) as data:
        if container == "png":
            chunks = [(chunk, _clean_chunk(data, chunk)) for chunk in structure.png_chunks(data)]
            parts = [data[chunk.start - 8 : chunk.end + 4] if new is None else new for chunk, new in chunks]
            edits = [(8, b"".join(parts))]
        else:
            edits = list(_edits(data, container))
    with path.open("r+b") as file:
        for at, new in edits:
            file.seek(at)
            file.write(new)
        if container == "png":
            file.truncate()


def _edits(data: Bytes, container: str) -> Iterator[Edit]:
    if container == "tiff":
        yield from _exif_edits(data, 0, len(data))
    for name, start, end in _blocks(data, container):
        if name == b"exif":
            header = re.search(rb"II\*\0|MM\0\*", data[start : start + 64])
            yield from _exif_edits(data, start + header.start(), end) if header else ()
        elif name == b"place":
            yield start, re.sub(rb"\d", b"0", bytes(data[start:end]))
        else:
            yield from _text_edits(data, start, end)


def _blocks(data: Bytes, container: str) -> Iterator[Piece]:
    if container == "jpeg":
        yield from _jpeg_blocks(data)
    elif container == "webp":
        names = {b"EXIF": b"exif", b"XMP ": b"text"}
        yield from (c._replace(name=names[c.name]) for c in structure.riff_chunks(data) if c.name in names)
    elif container in ("heic", "avif"):
        names = {b"Exif": b"exif", b"mime": b"text"}
        yield from (i._replace(name=names[i.name]) for i in structure.heif_items(data) if i.name in names)
    elif container == "jp2":
        for box in (box for box in structure.boxes(data) if box.name in (b"uuid", b"xml ")):
            yield box._replace(name=b"exif" if data[box.start : box.start + 7] == b"JpgTiff" else b"text")
    elif container == "gif":
        yield from (block for block in structure.gif_blocks(data) if block.name == b"\xff")


def _jpeg_blocks(data: Bytes) -> Iterator[Piece]:
    """Of the picture, and of those that follow it in the file: gain maps, previews and depth maps."""
    at = 0
    while True:
        try:
            for name, start, at in structure.jpeg_segments(data, at):  # noqa: B020
                if name in (b"\xe1", b"\xed"):
                    yield Piece(b"exif" if data[start : start + 4] == b"Exif" else b"text", start, at)
        except Truncated:
            return
        end = data.find(b"\xff\xd9", at)
        following = _EMBEDDED_JPEG.search(data, end) if end >= 0 else None
        if end >= 0:
            places = _MOVIE_PLACE.finditer(data, end, following.start() if following else len(data))
            yield from [Piece(b"place", *match.span(1)) for match in places]
        if not following:
            return
        at = following.start()


def _text_edits(data: Bytes, start: int, end: int) -> Iterator[Edit]:
    text = bytes(data[start:end])
    for match in _XMP_FIELD.finditer(text):
        yield start + match.start(), b" " * len(match[0])
    if text.startswith((b"Photoshop", b"8BIM", b"\x1c")):
        for match in _IPTC_PLACE.finditer(text):
            yield start + match.end(), b" " * min(match[1][0], len(text) - match.end())


def _exif_edits(data: Bytes, base: int, end: int) -> Iterator[Edit]:
    order = "<" if data[base] == ord("I") else ">"
    big = b"+" in data[base + 2 : base + 4]
    count, entry, link = (struct.Struct(order + f) for f in (("Q", "HHQQ", "Q") if big else ("H", "HHII", "I")))
    if base + 2 * link.size > end:
        return
    waiting, seen = [(link.unpack_from(data, base + link.size)[0], False)], set()
    while waiting:
        offset, wipe = waiting.pop()
        at = base + offset
        if not offset or offset in seen or at + count.size > end:
            continue
        seen.add(offset)
        total = min(count.unpack_from(data, at)[0], (end - at - count.size) // entry.size)
        kept, stop = [], at + count.size + total * entry.size
        for place in range(at + count.size, stop, entry.size):
            tag, kind, length, value = entry.unpack_from(data, place)
            size = length * (_TYPE_SIZES[kind] if kind < len(_TYPE_SIZES) else 0)
            outside = size > link.size and base + value + size <= end
            if tag in (_GPS, _EXIF):
                waiting.append((value, tag == _GPS))
            if wipe or tag in _PRIVATE_TAGS:
                yield from [(base + value, bytes(size))] if outside else ()
                continue
            kept.append(bytes(data[place : place + entry.size]))
            if tag in (_XMP, _IPTC, _PHOTOSHOP) and outside:
                yield from _text_edits(data, base + value, base + value + size)
        following = bytes(data[stop : min(end, stop + link.size)])
        if len(following) == link.size and not wipe:
            waiting.append((link.unpack(following)[0], False))
        if len(kept) < total:
            table = count.pack(len(kept)) + b"".join(kept) + following
            yield at, table.ljust(stop + len(following) - at, b"\0")


def _clean_chunk(data: Bytes, chunk: Piece) -> bytes | None:
    """The PNG chunk to put in this one's place, or None if it may stay."""
    if chunk.name not in (b"eXIf", b"tEXt", b"zTXt", b"iTXt"):
        return None
    name, body = chunk.name, bytearray(data[chunk.start : chunk.end])
    key = bytes(body).partition(b"\0")[0]
    if name != b"eXIf" and re.search(rb"GPS|Serial|MakerNote", key):
        return b""
    try:
        if name != b"eXIf" and key.lower() in (b"raw profile type exif", b"raw profile type app1"):
            name, body = b"eXIf", bytearray.fromhex(_png_text(name, body).split(None, 2)[2].decode())
            body = body.removeprefix(b"Exif\0\0")
        elif name != b"eXIf" and key.lower() in (b"xml:com.adobe.xmp", b"raw profile type xmp"):
            text = _png_text(name, body)
            text = bytes.fromhex(text.split(None, 2)[2].decode()) if key.startswith(b"Raw") else text
            name, body = b"iTXt", bytearray(b"XML:com.adobe.xmp\0\0\0\0\0" + text)
        elif name != b"eXIf":
            return None
    except (zlib.error, ValueError, IndexError):
        return b""  # what cannot be read cannot be vouched for
    start = 6 if body.startswith(b"Exif") else 0
    exif = name == b"eXIf" and len(body) > 16
    edits = list(_exif_edits(body, start, len(body)) if exif else _text_edits(body, 0, len(body)))
    for at, new in edits:
        body[at : at + len(new)] = new
    whole = name + bytes(body)
    return len(body).to_bytes(4) + whole + zlib.crc32(whole).to_bytes(4) if edits else None


def _png_text(name: bytes, body: bytearray) -> bytes:
    text = bytes(body).partition(b"\0")[2]
    packed = name == b"zTXt" or (name == b"iTXt" and text[0] == 1)
    text = text[2:].split(b"\0", 2)[2] if name == b"iTXt" else text[1:] if packed else text
    return zlib.decompressobj().decompress(text, 2**24) if packed else text
