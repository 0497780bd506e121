"""Search by example, by region or by colour."""

import hashlib
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PIL import ImageColor

from cain._documents.text import syntax_of
from cain._errors import BadInput
from cain._probe import head_of
from cain._search import fusion
from cain._search.candidates import collection, unpacked
from cain._search.describing import SEARCH_SIDE, Region, describe_file
from cain._search.indexing import index_assets
from cain._store import pictures
from cain.descriptors import Color, Descriptor, DominantColor, Undefined
from cain.descriptors._input import Array
from cain.descriptors._records import NAMES, features_of, record_of

MOST = 1000


class Match(NamedTuple):
    """`distance` orders the results; `fused` is what it was before re-ranking, and `shares` divide that."""

    id: str
    path: Path | None  # None for an asset
    distance: float
    fused: float
    shares: dict[str, float]

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"path": self.path and str(self.path)}


def example(path: Path, weights: Mapping[str, float] | None, region: Region) -> Mapping[str, Descriptor]:
    names = tuple(weights) if weights else None if syntax_of(head_of(path)) else NAMES
    return describe_file(path, names, region, SEARCH_SIDE).descriptors


def of_colours(text: str) -> Mapping[str, DominantColor]:
    """Up to eight CSS colours in equal shares, with spaces between."""
    try:
        colours = [ImageColor.getrgb(word)[:3] for word in text.replace(", ", ",").split()]
    except ValueError:
        colours = []
    if not 1 <= len(colours) <= 8 or max(map(max, colours)) > 255:
        raise BadInput(f"colour {text[:40]!r}: expected up to eight such as #c04000 or teal")
    return {"dcd": DominantColor(tuple(Color(31 // len(colours), tuple(c // 8 for c in rgb)) for rgb in colours))}


def features_for(descriptors: Mapping[str, Descriptor]) -> Array:
    try:
        return features_of(record_of(descriptors))
    except Undefined as error:
        raise BadInput(f"the description cannot be compared: {error}") from None


def catch_up() -> None:
    """Workers describe uploads within moments; this covers a search that comes sooner."""
    index_assets(pictures.waiting_assets(32))


def search(
    query: Mapping[str, Descriptor],
    count: int,
    weights: Mapping[str, float] | None,
    rerank: bool,
    duplicates: bool,
    by_colour: bool,
) -> list[Match]:
    if not 1 <= count <= MOST:
        raise BadInput(f"k is {count}; expected 1 to {MOST}")
    weights = weights or (fusion.DUPLICATE_WEIGHTS if duplicates else None)
    return nearest(
        features_for(query),
        fusion.shares_of(weights, query),
        count,
        rerank and not (duplicates or by_colour),
        duplicates,
        by_colour,
    )


def nearest(
    features: Array, shares: Array, count: int, rerank: bool, duplicates: bool = False, by_colour: bool = False
) -> list[Match]:
    ids, others = collection().candidates(features, shares, count)
    parts = (fusion.colour_parts if by_colour else fusion.parts)(features, others, shares)[0]
    fused = parts.sum(1)
    order = np.lexsort((ids, fused))[: max(count, fusion.POOL)]
    ranked = fused.astype(np.float64)
    if rerank:
        pool = order[fused[order] > 0][: fusion.POOL - 1]  # the query stands for its own copies
        ranked[pool] *= 1 - fusion.nearness(np.vstack([features, others[pool]]), shares)[1:]
    order = order[np.argsort(ranked[order], kind="stable")][:count]
    order = order[fused[order] < fusion.DUPLICATE] if duplicates else order
    places, matches = pictures.places(ids[order].tolist()), []
    for n in (n for n in order if ids[n] in places):
        (asset, path), split = places[ids[n]], parts[n] / fused[n] if fused[n] else shares
        divided = {name: round(float(part), 4) for name, part, share in zip(NAMES, split, shares, strict=True) if share}
        identity = asset or hashlib.sha256(os.fsencode(path or "")).hexdigest()[:16]
        matches.append(Match(identity, path, round(float(ranked[n]), 6), round(float(fused[n]), 6), divided))
    return matches


def duplicate_groups(weights: Mapping[str, float] | None, count: int) -> Iterator[list[Match]]:
    """Each picture that has copies, followed by them, and each group once."""
    shares, seen = fusion.shares_of(weights or fusion.DUPLICATE_WEIGHTS, NAMES), set[str]()
    for _, features in map(unpacked, pictures.batches(size=1000)):
        for own in features:
            group = nearest(own[None], shares, count + 1, False, True)
            if len(group) > 1 and not seen.issuperset(match.id for match in group):
                seen.update(match.id for match in group)
                yield group
