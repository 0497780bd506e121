"""Six descriptors of a picture as one fixed record, and their standard distances between many records at once."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
from cain.descriptors import _layout, _texture
from cain.descriptors._dominant import NEAR
from cain.descriptors._edges import extended
from cain.descriptors._input import Array, Undefined, compiled
from cain.descriptors._luv import to_luv

NAMES = ("cld", "scd", "csd", "ehd", "htd", "dcd")
# A colour is its share in 32nds plus one, 0 for none, and then its index.
# Records are stored, so a change here needs a migration.
RECORD = np.dtype(
    [
        ("cld", "u1", 12),
        ("scd", "<i2", 64),
        ("csd", "u1", 256),
        ("ehd", "u1", 80),
        ("htd", "u1", 62),
        ("dcd", "u1", (8, 4)),
    ]
)
STARTS = np.cumsum([0, 12, 64, 256, 150, 62, 32])  # of each descriptor among a picture's features
_LAYOUT = np.sqrt([*_layout.WEIGHTS[0], 1, 1, 1, *_layout.WEIGHTS[1], *_layout.WEIGHTS[2]])
_SWATCHES = np.array(np.meshgrid(*[(16, 72, 128, 184, 240)] * 3), np.uint8).reshape(3, -1).T.copy()
_VALUES: dict[str, Callable[[Any], tuple[int, ...]]] = {
    "cld": lambda d: (*d.y[:6], *d.cb[:3], *d.cr[:3]),
    "scd": lambda d: () if d.discarded else d.coefficients[:64],
    "csd": lambda d: d.values,
    "ehd": lambda d: d.bins,
    "htd": lambda d: (d.average, d.deviation, *d.energy, *d.energy_deviation),
}


def record_of(descriptors: Mapping[str, Any]) -> Array:
    """Those left out are zero, and must get no weight."""
    record = np.zeros(1, RECORD)
    for name, d in descriptors.items():
        if name == "dcd":
            rows = [(c.percentage + 1, *(np.array(c.index) * 32 // d.levels)) for c in d.colors]
            record[name][0, : len(rows)] = rows
        elif name in NAMES:
            values = _VALUES[name](d)
            if len(values) != RECORD[name].shape[0]:
                raise Undefined(f"its {name} is coarser than search needs; leave that descriptor out")
            record[name] = values
    return record


def features_of(records: Array) -> Array:
    """Weighted, so that the distances are plain sums."""
    colours = records["dcd"]
    shares = np.maximum(colours[..., 0] - 0.5, 0)
    luv = _TABLE[colours[..., 1], colours[..., 2], colours[..., 3]]
    dominant = np.concatenate([(shares / np.maximum(shares.sum(1, keepdims=True), 1e-9))[..., None], luv], 2)
    texture = _texture.normalised(records["htd"]) * _texture.WEIGHTS
    parts = (
        records["cld"] * _LAYOUT,
        records["scd"],
        records["csd"] / np.float32(255),
        extended(records["ehd"]),
        texture,
    )
    return np.concatenate([*parts, dominant.reshape(-1, 32)], 1, dtype=np.float32)


_TABLE = to_luv((np.indices((32, 32, 32), np.uint8) * 8).reshape(3, -1).T.copy()).T.reshape(32, 32, 32, 3)


@compiled
def _colour_gap(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(0, 32, 4):
        total += a[i] * a[i] + b[i] * b[i]
        for j in range(0, 32 if a[i] else 0, 4):
            gap = (a[i + 1] - b[j + 1]) ** 2 + (a[i + 2] - b[j + 2]) ** 2 + (a[i + 3] - b[j + 3]) ** 2
            if gap < NEAR:
                total -= 2 * a[i] * b[j] * (1 - np.sqrt(gap / NEAR) / 1.2)
    return 0.0 if (a == b).all() else float(np.sqrt(abs(total)))


@compiled
def distances(first: Array, second: Array, same: bool) -> Array:
    """For each of the first and each of the second, the distance by each of NAMES. `same` halves the work."""
    found, lanes = np.zeros((len(first), len(second), 6), np.float32), np.empty(STARTS[5], np.float32)
    for i in range(len(first)):
        for j in range(i if same else len(second)):
            a, b = first[i], second[j]
            for n in range(STARTS[5]):
                lanes[n] = abs(a[n] - b[n])
            for start, end in ((0, 6), (6, 9), (9, 12)):
                total = 0.0
                for n in range(start, end):
                    total += lanes[n] * lanes[n]
                found[i, j, 0] += np.sqrt(total)
            for k in range(1, 5):
                even = odd = np.float32(0)
                for n in range(STARTS[k], STARTS[k + 1], 2):
                    even += lanes[np.uint64(n)]
                    odd += lanes[np.uint64(n + 1)]
                found[i, j, k] = even + odd
            found[i, j, 5] = _colour_gap(a[STARTS[5] :], b[STARTS[5] :])
            if same:
                found[j, i] = found[i, j]
    return found


def sketches(features: Array) -> list[Array]:
    """For each descriptor, vectors whose Euclidean distance roughly follows its own."""
    blocks = np.split(features, STARTS[1:-1], 1)
    colours, swatches = blocks[5].reshape(-1, 8, 4), to_luv(_SWATCHES)
    luv = colours[..., 1:]
    gaps = (luv**2).sum(2, keepdims=True) - 2 * luv @ swatches + (swatches**2).sum(0)
    spread = np.exp(gaps / np.float32(-500))
    spread /= np.linalg.norm(spread, axis=2, keepdims=True) + 1e-9
    return [*blocks[:2], np.sqrt(blocks[2]), *blocks[3:5], (colours[:, None, :, 0] @ spread)[:, 0]]
