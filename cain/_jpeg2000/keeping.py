"""Parse a stream once: indexes are kept in the process, and can be kept in a file."""

import json
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from cain._errors import BadInput, NothingFits
from cain._jpeg2000.boxes import Box
from cain._jpeg2000.cutting import Stream
from cain._jpeg2000.index import Index, parse
from cain._jpeg2000.markers import Marker, Part
from cain._jpeg2000.reading import Damaged, Uncuttable

FILE = "packets-1.npz"  # the name carries the format's version
_MOST_PACKETS = 4_000_000  # of all the indexes that a process keeps
_kept: dict[object, Stream] = {}
_lock = threading.Lock()


def scalable(path: Path) -> Stream:
    """Raises BadInput for a damaged stream, and NothingFits for one that cannot be cut."""
    status, plain = path.stat(), Path(path)  # a stored file's own path would keep its copy from being evicted
    key = plain, status.st_ino, status.st_size, status.st_mtime_ns
    return kept_stream(key, path.name, lambda: Stream(lambda *_: plain, parse(path)))


def kept_stream(key: object, name: str, make: Callable[[], Stream]) -> Stream:
    with _lock:
        found = _kept.pop(key, None)
        if found:
            return _kept.setdefault(key, found)
    try:
        found = make()
    except Damaged as error:
        raise BadInput(f"{name} is a damaged JPEG 2000 stream: {error}") from None
    except Uncuttable as error:
        raise NothingFits(f"cannot cut this stream: {error}") from None
    with _lock:
        _kept[key] = found
        while len(_kept) > 256 or sum(len(kept.index.packets) for kept in _kept.values()) > _MOST_PACKETS:
            del _kept[next(iter(_kept))]
    return found


def save(index: Index, path: Path) -> None:
    layout = json.dumps([index.size, index.boxes, index.main, index.parts], default=bytes.hex).encode()
    texts: dict[str, Any] = {"layout": np.frombuffer(layout, np.uint8), "packed": np.frombuffer(index.packed, np.uint8)}
    with path.open("wb") as file:
        np.savez(file, precincts=index.precincts, packets=index.packets, **texts)


def load(path: Path) -> Index:
    def markers(rows: list[Any]) -> list[Marker]:
        return [Marker(code, start, size, bytes.fromhex(body)) for code, start, size, body in rows]

    def boxes(rows: list[Any]) -> list[Box]:
        return [Box(name, a, b, c, bytes.fromhex(body), boxes(children)) for name, a, b, c, body, children in rows]

    with np.load(path) as stored:
        size, outer, main, rows = json.loads(stored["layout"].tobytes())
        parts = [Part(tile, a, b, c, markers(own)) for tile, a, b, c, own in rows]
        arrays = stored["precincts"], stored["packets"]
        return Index(size, boxes(outer), markers(main), parts, *arrays, stored["packed"].tobytes())
