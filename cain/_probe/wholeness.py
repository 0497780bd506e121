"""Whether a video or sound file is all there, by the sizes that its container states."""

from cain._pictures import structure
from cain._pictures.structure import Bytes, Truncated


def check_whole(data: Bytes) -> bool | None:
    """Raise Truncated, or say whether an MP4's index comes before its samples."""
    if data[4:8] in (b"ftyp", b"moov", b"mdat", b"wide", b"free"):
        names = [box.name for box in structure.boxes(data)]
        if b"moov" not in names:
            raise Truncated
        return b"mdat" not in names[: names.index(b"moov")]
    stated = 0
    if data[:4] == b"RIFF":
        stated = int.from_bytes(data[4:8], "little")
        stated = 0 if stated >= 0x7FFF_0000 else stated  # written to a pipe, before its size was known
    elif data[:4] == b"\x1a\x45\xdf\xa3" and (segment := data.find(b"\x18\x53\x80\x67", 0, 256)) > 0:
        length = min(8, 9 - structure.number(data, segment + 4, 1).bit_length())
        unknown = (1 << 7 * length) - 1
        stated = structure.number(data, segment + 4, length) & unknown
        stated = 0 if stated == unknown else stated + segment
    elif data[:4] == b"OggS" and (page := data.rfind(b"OggS\0", max(0, len(data) - 70_000))) >= 0:
        count = structure.number(data, page + 26, 1)
        stated = page + 27 + count + sum(data[page + 27 : page + 27 + count])
    if stated > len(data):
        raise Truncated
    return None
