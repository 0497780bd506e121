"""An indexed stream as a gBSD. It covers every byte, so that unchanged it gives the file back."""

import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise
from urllib.parse import quote

import numpy as np

from cain._gbsd.writing import document, group, number, span
from cain._jpeg2000 import markers as m
from cain._jpeg2000.boxes import Box
from cain._jpeg2000.cutting import Stream
from cain._jpeg2000.markers import Grid, Marker

ALIAS, SCHEME = "J2K", "urn:cain:jpeg2000:1"
_SIZ = (("Rsiz", 2), *((f"{name}siz", 4) for name in ("X", "Y", "XO", "YO", "XT", "YT", "XTO", "YTO")), ("Csiz", 2))
_CODING = (("Levels", 1), ("BlockWidth", 1), ("BlockHeight", 1), ("BlockStyle", 1), ("Wavelet", 1))
_IHDR = (("Height", 4), ("Width", 4), ("Components", 2), ("Depth", 1), ("Flags", 3))
_RESOLUTION = (*(("Samples", 2), ("Metres", 2)) * 2, ("Exponents", 2))


def describe(stream: Stream, name: str) -> Iterator[str]:
    boxes, size = stream.index.boxes, stream.index.size
    units = chain(_boxes(stream, boxes), _rest(boxes[-1].end, size)) if boxes else _codestream(stream, 0, size)
    return document(units, ALIAS, SCHEME, quote(name, errors="replace"))


def _span(label: str, start: int, end: int, marker: str = "") -> str:
    return span(f":{ALIAS}:{label}", start, end - start, marker)


def _group(label: str, start: int, end: int, parts: Iterable[str], marker: str = "") -> Iterator[str]:
    return group(f":{ALIAS}:{label}", start, end - start, parts, marker)


def _rest(start: int, end: int) -> list[str]:
    return [_span("Padding", start, end)] * (start < end)


def _fields(data: bytes, fields: Iterable[tuple[str, int]]) -> Iterator[str]:
    at = 0
    for name, size in fields:
        yield number(f":{ALIAS}:{name}", size, int.from_bytes(data[at : (at := at + size)]))


def _boxes(stream: Stream, boxes: list[Box]) -> Iterator[str]:
    for box in boxes:
        name = box.name.strip() if re.fullmatch(r"[a-z0-9]+ ?", box.name) else "other"
        if box.name == "jp2c":
            inside: Iterable[str] = _codestream(stream, box.contents, box.end)
        elif box.children:
            inside = chain(_boxes(stream, box.children), _rest(box.children[-1].end, box.end))
        elif box.name in ("ihdr", "resc", "resd"):
            inside = _fields(box.body, _IHDR if box.name == "ihdr" else _RESOLUTION)
        else:
            yield _span("Box", box.start, box.end, name)
            continue
        yield from _group("Box", box.start, box.end, chain([_span("BoxHeader", box.start, box.contents)], inside), name)


def _codestream(stream: Stream, start: int, end: int) -> Iterator[str]:
    index = stream.index
    last = index.parts[-1].end
    units = chain(
        [_span("SOC", start, start + 2)],
        (line for marker in index.main for line in _segment(marker, index.grid)),
        _parts(stream),
        [_span("EOC", last, last + 2), *_rest(last + 2, end)],
    )
    facts = ["luminance"] * stream.has_luminance + ["plain"] * stream.is_plain
    facts += ["movable-X"] * index.grid.across.movable + ["movable-Y"] * index.grid.down.movable
    return _group("Codestream", start, end, units, " ".join([f"P{stream.precincts}", *facts]))


def _segment(marker: Marker, grid: Grid) -> Iterable[str]:
    code, label, end = (
        marker.code,
        m.NAMES.get(marker.code, "Reserved" if marker.size == 2 else "Segment"),
        marker.start + marker.size,
    )
    fields = [("Component", grid.index_bytes)] * (code in (m.COC, m.QCC, m.RGN))
    if code == m.SIZ:
        fields, repeated = list(_SIZ), [("Ssiz", 1), ("XRsiz", 1), ("YRsiz", 1)]
    elif code in (m.COD, m.COC):
        fields += [("Flags", 1), *[("Order", 1), ("Layers", 2), ("Transform", 1)] * (code == m.COD), *_CODING]
        repeated = [("Precinct", 1)]
    elif code in (m.QCD, m.QCC):
        size = m.steps_at(marker, grid)[1]
        fields, repeated = [*fields, ("Style", 1)], [("Step", size) if size else ("BaseStep", 2)]
    elif code in (m.RGN, m.CRG):
        repeated = [("Byte", 1)]
    else:
        return [_span(label, marker.start, end)]
    fields += repeated * ((len(marker.body) - sum(size for _, size in fields)) // sum(size for _, size in repeated))
    whole = m.segment(code, marker.body)
    return _group(label, marker.start, end, _fields(whole, [("Code", 2), ("Length", 2), *fields]))


def _parts(stream: Stream) -> Iterator[str]:
    index, packets = stream.index, stream.index.packets
    # A packet that the stream lacks is listed, with no bytes, at the end of its tile.
    last = np.zeros(len(index.styles), int)
    for place, part in enumerate(index.parts):
        last[part.tile] = place
    absent = packets["part"] < 0
    homes = np.where(absent, last[index.precincts["tile"][packets["precinct"]]], packets["part"])
    rows = np.lexsort((packets["packed_start"], packets["start"], absent, homes))
    bounds = np.searchsorted(homes[rows], np.arange(len(index.parts) + 1))
    for part, (a, b) in zip(index.parts, pairwise(bounds), strict=True):
        units = chain(
            [_span("SOT", part.start, part.start + 12)],
            (line for marker in part.markers for line in _segment(marker, index.grid)),
            [_span("SOD", part.data - 2, part.data)] * (part.data > part.start + 12),
            _packets(stream, rows[a:b], part.data, part.end),
        )
        yield from _group("TilePart", part.start, part.end, units, f"T{part.tile}")


def _packets(stream: Stream, rows: Iterable[int], at: int, end: int) -> Iterator[str]:
    index = stream.index
    for precinct, layer, part, sop, _, length, packed_start, packed in (index.packets[row].item() for row in rows):
        _, component, resolution, depth, left, top, right, bottom = index.precincts[precinct].item()
        marker = f"L{layer} P{precinct} R{resolution} D{depth} C{component} X{left} Y{top} U{right} V{bottom}"
        marker += f" H{index.packed[packed_start : packed_start + packed].hex()}" if packed else " absent" * (part < 0)
        if sop:
            yield _span("SOP", at, at := at + 6)
        yield _span("Packet", at, at := at + length, marker)
    yield from _rest(at, end)
