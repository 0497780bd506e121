"""One distance from several, and re-ranking by neighbours."""

import math
from collections.abc import Collection, Mapping

import numpy as np

from cain._errors import BadInput
from cain.descriptors._dino import unit
from cain.descriptors._input import Array
from cain.descriptors._records import NAMES, STARTS, distances

# Each descriptor's median distance between two of MSRC's photos, so that 1 means unrelated.
SCALES = np.array([50.0, 557.0, 13.7, 13.6, 2.23, 0.688, 0.97], np.float32)
LEARNED = "dino"
WEIGHTS = {"cld": 1.0, "scd": 1.0, "csd": 2.0, "ehd": 2.0, "htd": 1.0, "dcd": 0.5, LEARNED: 16.0}
# Copies are found mostly by the descriptors that scaling and compression hardly move.
DUPLICATE, DUPLICATE_WEIGHTS = 0.12, {"cld": 4.0, "scd": 1.0, "ehd": 1.0, "htd": 8.0}
POOL, _NEIGHBOURS, _REACH = 200, 10, 0.95
_COLOUR_REACH = 30  # in LUV
Weights = str | Mapping[str, float] | None


def parse_weights(weights: Weights) -> dict[str, float] | None:
    """From `csd,ehd=2`. A name alone keeps its usual weight; None is all that the query has."""
    if isinstance(weights, str):
        pairs = [(name, number or None) for name, _, number in (word.partition("=") for word in weights.split(","))]
    else:
        pairs = [(name, str(number)) for name, number in (weights or {}).items()]
    found = {}
    for name, number in ((name.strip().lower(), number) for name, number in pairs):
        if name == "all" and len(pairs) == 1:
            return None
        try:
            found[name] = WEIGHTS[name] if number is None or name not in WEIGHTS else float(number)
        except (KeyError, ValueError):
            raise BadInput(
                f"descriptors: expected some of {', '.join(WEIGHTS)}, as in csd,ehd=2; not {name[:40]!r}"
            ) from None
    if found and not (all(math.isfinite(w) and 0 <= w < 1e9 for w in found.values()) and max(found.values()) > 1e-9):
        raise BadInput("descriptors: weights are numbers from 0 up, and one must be above 0")
    return {name: weight for name, weight in found.items() if weight} or None


def shares_of(weights: Mapping[str, float] | None, present: Collection[str]) -> Array:
    """For each of NAMES, and for the learned descriptor only if that has any."""
    names = (*NAMES, LEARNED) if weights and LEARNED in weights else NAMES
    vector = np.array([(weights or WEIGHTS).get(name, 0) * (name in present) for name in names], np.float32)
    if not vector.any():
        raise BadInput(f"there is none of {', '.join(NAMES)} to compare by")
    return np.asarray(vector / vector.sum())


def parts(first: Array, second: Array, shares: Array, same: bool = False) -> Array:
    """Each descriptor's part of the fused distance, for each pair."""
    found, end = np.zeros((len(first), len(second), len(shares)), np.float32), STARTS[-1]
    if shares[: len(NAMES)].any():
        found[..., : len(NAMES)] = distances(
            np.ascontiguousarray(first[:, :end]), np.ascontiguousarray(second[:, :end]), same
        )
    if len(shares) > len(NAMES):  # one less the cosine, which rounding must not part from 0 for a copy
        cosines = unit(first[:, end:]) @ unit(second[:, end:]).T
        found[..., -1] = np.where(cosines > 1 - 1e-5, 0, 1 - cosines)
    return np.asarray(found * (shares / SCALES[: len(shares)]))


def colour_parts(wanted: Array, others: Array, shares: Array) -> Array:
    """How much of the wanted colours each picture lacks, as its part under Dominant Color.

    The standard distance sees no likeness beyond 16 LUV units, and a named colour is seldom so exact.
    """
    asked, had = wanted[0, STARTS[5] :].reshape(8, 4), others[:, STARTS[5] :].reshape(-1, 8, 1, 4)
    alike = np.exp(((had[..., 1:] - asked[:, 1:]) ** 2).sum(3) / (-2 * _COLOUR_REACH**2))
    lacking = 1 - np.minimum((had[..., 0] * alike).sum(1), asked[:, 0]).sum(1)
    return np.asarray(np.maximum(lacking, 0)[None, :, None] * shares)


def nearness(pool: Array, shares: Array) -> Array:
    """From 0 to 1: how far each picture lies in the first one's part of the graph of nearest neighbours.

    Two pictures are near if a diffusion from each reaches the same others.
    """
    if len(pool) < 3 * _NEIGHBOURS:
        return np.zeros(len(pool))
    gaps = parts(pool, pool, shares, same=True).sum(2)
    closest = np.sort(gaps, 1)[:, 1 : _NEIGHBOURS + 1]
    width, linked = closest.mean(1) + 1e-6, (gaps <= closest[:, -1:]) / 2
    links = np.exp(-2 * gaps**2 / np.outer(width, width)) * (linked + linked.T)
    np.fill_diagonal(links, 0)
    degree = np.sqrt(links.sum(1) + 1e-9)
    spread = np.linalg.inv(np.eye(len(pool)) - _REACH * links / np.outer(degree, degree))
    spread /= np.linalg.norm(spread, axis=1, keepdims=True)
    return np.asarray(np.clip(spread @ spread[0], 0, 0.9999))
