"""gBSDtoBin: write the bits that a description lists."""

import base64
import os
import re
from typing import IO, TypeVar

from cain._documents.xml import Element, attribute, child, fault, local, type_of
from cain._errors import BadInput, TooLarge
from cain._settings import settings

T = TypeVar("T")
_WIDTHS = {"byte": 8, "short": 16, "int": 32, "long": 64}
_CHUNK = 2**23  # bits


class _Writer:
    def __init__(self, source: IO[bytes], output: IO[bytes], name: str) -> None:
        self._source, self._output, self._name = source.fileno(), output, name
        self._size, self._room = 8 * os.fstat(self._source).st_size, 8 * settings().max_file_bytes
        self._held = self._count = 0  # the bits of an unfinished byte
        self._uri: str | None = None

    def unit(self, element: Element, unit: int, mode: str, parent: int, following: int) -> int:
        """`parent` and `following` are where the enclosing unit starts and the one before ends. Gives its end."""
        unit = self._choice(element, "addressUnit", {"bit": 1, "byte": 8}) or unit
        mode = self._choice(element, "addressMode", {w: w for w in ("absolute", "consecutive", "offset")}) or mode
        start, length = (self._count_of(element, key) for key in ("start", "length"))
        start = following if start is None else start * unit + {"absolute": 0, "offset": parent}.get(mode, following)
        length = None if length is None else length * unit
        for uri in (value for key, value in element.items() if key.lower().endswith("bitstreamuri")):
            if self._uri not in (None, uri):
                raise fault(self._name, element, "it names a second bitstream, and only the source is read")
            self._uri = uri
        end, tag = start, local(element).lower()
        if tag == "parameter":
            end += self._parameter(element, length)
        elif len(element) or tag == "description":
            for part in element:
                if local(part).lower() not in ("gbsdunit", "parameter"):
                    raise fault(self._name, part, "expected gBSDUnit or Parameter")
                end = self.unit(part, unit, mode, start, end)
        elif length is None:
            raise fault(self._name, element, "it has neither a length nor parts")
        elif start + length > self._size:
            raise fault(self._name, element, f"it ends past the source, which has {self._size // 8} bytes")
        else:
            self._copy(start, start + length)
        return end if length is None else start + length

    def _choice(self, element: Element, key: str, meanings: dict[str, T]) -> T | None:
        if (word := attribute(element, key)) is not None and word.lower() not in meanings:
            raise fault(self._name, element, f"{key} is {word[:40]!r}; expected {' or '.join(meanings)}")
        return meanings.get((word or "").lower())

    def _count_of(self, element: Element, key: str) -> int | None:
        if (text := attribute(element, key)) is not None and not re.fullmatch(r"\+?\d{1,18}", text, re.ASCII):
            raise fault(self._name, element, f"{key} is {text[:40]!r}; expected a whole number")
        return None if text is None else int(text)

    def _parameter(self, element: Element, length: int | None) -> int:
        if (value := child(element, "Value")) is None:
            raise fault(self._name, element, "it has no Value")
        kind, text = type_of(value).lower(), value.text or ""
        try:
            if sized := re.fullmatch(r"b([1-9]\d?)|(unsigned)?(byte|short|int|long)", kind):
                bits, number = length or int(sized[1] or _WIDTHS[sized[3]]), int(text)
                least = -(2 ** (min(bits, 64) - 1)) if sized[3] and not sized[2] else 0
                if bits > 64 or not least <= number < least + 2**bits:
                    raise ValueError(f"it does not fit {bits} bits" if bits <= 64 else "a number has at most 64 bits")
                self._put(number % 2**bits, bits)
                return bits
            data = self._bytes(kind, text)
            if length not in (None, 8 * len(data)):
                raise ValueError(f"it has {8 * len(data)} bits where the length says {length}")
        except ValueError as error:
            raise fault(self._name, value, f"{text[:40]!r} as {type_of(value) or 'no xsi:type'}: {error}") from None
        self._put(int.from_bytes(data), 8 * len(data))
        return 8 * len(data)

    def _bytes(self, kind: str, text: str) -> bytes:
        if kind == "hexbinary":
            return bytes.fromhex(text)
        if kind == "base64binary":
            return base64.b64decode("".join(text.split()), validate=True)
        if kind == "string":
            return text.encode()
        raise ValueError("expected an integer type, b1 to b64, hexBinary, base64Binary or string")

    def _copy(self, start: int, end: int) -> None:
        for at in range(start, end, _CHUNK):
            stop = min(at + _CHUNK, end)
            data = os.pread(self._source, -(-stop // 8) - at // 8, at // 8)
            if at % 8 or stop % 8 or self._count:
                self._put(int.from_bytes(data) >> -stop % 8 & (1 << stop - at) - 1, stop - at)
            else:
                self._write(data)

    def _put(self, value: int, bits: int) -> None:
        value, (whole, self._count) = self._held << bits | value, divmod(self._count + bits, 8)
        self._held = value & (1 << self._count) - 1
        self._write((value >> self._count).to_bytes(whole))

    def _write(self, data: bytes) -> None:
        self._room -= 8 * self._output.write(data)
        if self._room < 0:
            raise TooLarge("the description makes too large a file", settings().max_file_bytes, "max_file_bytes")

    def finish(self) -> None:
        self._put(0, -self._count % 8)


def to_bin(root: Element, source: IO[bytes], output: IO[bytes], name: str) -> None:
    found = [e for e in (root, *root) if local(e).lower() == "description" and type_of(e).lower() == "gbsdtype"]
    if len(found) != 1:
        raise fault(name, root, "this is not a gBSD: expected one Description of xsi:type gBSDType")
    writer = _Writer(source, output, name)
    writer.unit(found[0], 8, "absolute", 0, 0)
    writer.finish()
    if not output.tell():
        raise BadInput(f"{name} lists no bytes")
