"""Find where packets end, by reading their headers (Annex B.10 of the standard)."""

from collections.abc import Callable
from typing import NamedTuple

from cain._jpeg2000.markers import Coding, Component
from cain._jpeg2000.reading import Damaged

_BYPASS, _TERMINATE_EACH = 1, 4
_WINDOW = 2**14


class Bits:
    """A header's bits, from a window that moves over the file."""

    def __init__(self, read: Callable[[int, int], bytes], at: int, end: int) -> None:
        self._read, self.at, self.end = read, at, end
        self._window, self._base, self._byte, self._left = b"", 0, 0, 0

    def peek(self, count: int) -> bytes:
        if not self._base <= self.at <= self._base + len(self._window) - count:
            self._window, self._base = self._read(self.at, min(_WINDOW, self.end - self.at)), self.at
        return self._window[self.at - self._base : self.at - self._base + count]

    def bit(self) -> int:
        if not self._left:
            if self.at >= self.end:
                raise Damaged("a packet's header runs past the end of its tile-part")
            self._left = 7 if self._byte == 255 else 8  # a zero is stuffed after FF
            self._byte = self.peek(1)[0]
            self.at += 1
        self._left -= 1
        return self._byte >> self._left & 1

    def number(self, bits: int) -> int:
        value = 0
        for _ in range(bits):
            value = value << 1 | self.bit()
        return value

    def finish(self) -> None:
        self.at += self._byte == 255
        self._byte = self._left = 0
        if self.at < self.end and self.peek(2) == b"\xff\x92":
            self.at += 2


class _Band(NamedTuple):
    """A sub-band's code-blocks in one precinct. Its tag trees grow only as far as they are read."""

    across: int
    down: int
    inclusion: dict[int, int]
    planes: dict[int, int]
    blocks: dict[int, tuple[int, int]]  # of those included so far: the bits of a length, and the passes


class Precinct:
    def __init__(self, box: tuple[int, ...], resolution: int, component: Component, coding: Coding) -> None:
        depth, self._style = coding.levels - resolution, coding.style
        counts = []
        for axis, spacing in enumerate((component.across, component.down)):
            start, end = (-(-edge // (spacing << depth)) for edge in box[axis::2])
            exponent = min(coding.block[axis], coding.precincts[resolution][axis] - bool(resolution))
            spans = [(-(-start // 2), -(-end // 2)), (start // 2, end // 2)] if resolution else [(start, end)]
            counts.append([-(-b >> exponent) - (a >> exponent) if b > a else 0 for a, b in spans])
        bands = ((1, 0), (0, 1), (1, 1)) if resolution else ((0, 0),)
        self._bands = [_Band(counts[0][x], counts[1][y], {}, {}, {}) for x, y in bands if counts[0][x] and counts[1][y]]

    def body_length(self, bits: Bits, layer: int, spend: Callable[[int], None]) -> int:
        """Read the header of this precinct's next packet."""
        length = 0
        for band in self._bands if bits.bit() else ():
            top = (max(band.across, band.down) - 1).bit_length()
            for y in range(band.down):
                x = steps = 0
                while x < band.across:
                    steps += 1
                    key = y << 16 | x
                    if state := band.blocks.get(key):
                        state = state if bits.bit() else None
                    elif (level := _open_level(bits, band.inclusion, top, x, y, layer + 1)) >= 0:
                        x |= (1 << level) - 1  # nothing below that node is included
                    elif _open_level(bits, band.planes, top, x, y, 512) >= 0:
                        raise Damaged("a code-block has an impossible number of bit planes")
                    else:
                        state = 3, 0
                    if state:
                        band.blocks[key], more = self._contribution(bits, *state)
                        length += more
                    x += 1
                spend(steps)
        bits.finish()
        return length

    def _contribution(self, bits: Bits, width: int, done: int) -> tuple[tuple[int, int], int]:
        end, length = done + _passes(bits), 0
        while bits.bit():
            width += 1
            if width > 32:
                raise Damaged("a code-block has an impossible length")
        while done < end:  # each stretch that the coder terminated has a length of its own
            count = end - done
            if self._style & _TERMINATE_EACH:
                count = 1
            elif self._style & _BYPASS:
                count = min(count, 10 - done if done < 10 else (2, 1, 1)[(done - 10) % 3])
            length += bits.number(width + count.bit_length() - 1)
            done += count
        return (width, done), length


def _open_level(bits: Bits, tree: dict[int, int], top: int, x: int, y: int, threshold: int) -> int:
    """Walk a tag tree to a leaf. Gives the level whose value is not below the threshold, or -1."""
    value = 0
    for level in range(top, -1, -1):
        key = level << 32 | y >> level << 16 | x >> level
        held, known = divmod(tree.get(key, 0), 2)
        value = max(value, held)
        if not known:
            while value < threshold and not (known := bits.bit()):
                value += 1
            tree[key] = value * 2 + known
            if not known:
                return level
    return -1


def _passes(bits: Bits) -> int:
    if not bits.bit():
        return 1
    if not bits.bit():
        return 2
    if (more := bits.number(2)) < 3:
        return 3 + more
    return 6 + more if (more := bits.number(5)) < 31 else 37 + bits.number(7)
