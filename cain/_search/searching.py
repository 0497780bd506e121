"""Search by example, by region or by colour."""

import hashlib
import os
from collections.abc import Collection, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from PIL import ImageColor

from cain import _vision
from cain._documents.text import syntax_of
from cain._errors import BadInput
from cain._probe import head_of
from cain._search import fusion, learned
from cain._search.candidates import collection, unpacked
from cain._search.describing import SEARCH_SIDE, Region, describe_file, mask_for, measure, read_picture
from cain._search.indexing import index_assets, stamp_of
from cain._store import pictures
from cain.descriptors import Color, Descriptor, DominantColor, Undefined
from cain.descriptors._input import Array
from cain.descriptors._records import NAMES, features_of, record_of

MOST = 1000
Weights = Mapping[str, float] | None


class Match(NamedTuple):
    """`distance` orders the results; `fused` is what it was before re-ranking, and `shares` divide that."""

    id: str
    path: Path | None  # None for an asset
    distance: float
    fused: float
    shares: dict[str, float]
    model: str | None = None  # the learned one, if it ran

    def to_dict(self) -> dict[str, Any]:
        return self._asdict() | {"path": self.path and str(self.path)}


class Example(NamedTuple):
    features: Array
    names: Collection[str]  # of the descriptors that it has


def weights_for(weights: Weights, vision: bool | None, could: bool) -> Weights:
    """To name the learned descriptor is to choose the model. Left to the setting, it serves where it could."""
    if weights and fusion.LEARNED in weights and vision is False:
        raise BadInput(f"{fusion.LEARNED} is the learned descriptor, and vision is turned off")
    if vision and (fusion.LEARNED not in weights if weights else not could):
        raise BadInput(f"vision compares pictures by {fusion.LEARNED}, which this search does not use")
    return {fusion.LEARNED: 1} if not weights and could and _vision.is_chosen(vision) else weights


def example(path: Path, weights: Weights, region: Region) -> Example:
    names = tuple(weights) if weights else None if is_description(path) else NAMES
    if not names or fusion.LEARNED not in names:
        return example_of(describe_file(path, names, region, SEARCH_SIDE).descriptors)
    _vision.require()
    if is_description(path):
        raise BadInput(f"{path.name} is a description, and {fusion.LEARNED} needs the picture itself")
    known = None if region else pictures.entry_of(Path(os.path.abspath(path)), stamp_of(path))
    if known and known.embedding and known.model == _vision.MODEL:
        return Example(unpacked([(0, known.record, known.embedding)])[1], names)
    picture, media = read_picture(path, SEARCH_SIDE * (2 if region else 1))
    mask, standard = mask_for(region, media, picture.size), [name for name in names if name in NAMES]
    features = example_of(measure(picture, media, standard, mask).descriptors if standard else {}).features
    return Example(learned.beside(features, learned.embeddings([learned.pixels_of(picture, mask)])), names)


def is_description(path: Path) -> bool:
    return bool(syntax_of(head_of(path)))


def of_colours(text: str) -> Mapping[str, DominantColor]:
    """Up to eight CSS colours in equal shares, with spaces between."""
    try:
        colours = [ImageColor.getrgb(word)[:3] for word in text.replace(", ", ",").split()]
    except ValueError:
        colours = []
    if not 1 <= len(colours) <= 8 or max(map(max, colours)) > 255:
        raise BadInput(f"colour {text[:40]!r}: expected up to eight such as #c04000 or teal")
    return {"dcd": DominantColor(tuple(Color(31 // len(colours), tuple(c // 8 for c in rgb)) for rgb in colours))}


def example_of(descriptors: Mapping[str, Descriptor]) -> Example:
    try:
        return Example(features_of(record_of(descriptors)), descriptors.keys())
    except Undefined as error:
        raise BadInput(f"the description cannot be compared: {error}") from None


def catch_up(learning: bool = False) -> None:
    """Workers describe uploads within moments; this covers a search that comes sooner."""
    model = _vision.MODEL if learning else None
    index_assets(pictures.waiting_assets(32), model)
    index_assets(pictures.waiting_assets(32, model) if model else (), model)


def search(
    query: Example,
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
        query.features,
        fusion.shares_of(weights, query.names),
        count,
        rerank and not (duplicates or by_colour),
        duplicates,
        by_colour,
    )


def nearest(
    features: Array, shares: Array, count: int, rerank: bool, duplicates: bool = False, by_colour: bool = False
) -> list[Match]:
    if model := _vision.MODEL if len(shares) > len(NAMES) else None:
        learned.check_collection()
    ids, others = collection(model).candidates(features, shares, count)
    if not len(ids):
        return []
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
        divided = {
            name: round(float(part), 4)
            for name, part, share in zip(fusion.WEIGHTS, split, shares, strict=False)
            if share
        }
        identity = asset or hashlib.sha256(os.fsencode(path or "")).hexdigest()[:16]
        matches.append(Match(identity, path, round(float(ranked[n]), 6), round(float(fused[n]), 6), divided, model))
    return matches


def duplicate_groups(weights: Mapping[str, float] | None, count: int) -> Iterator[list[Match]]:
    """Each picture that has copies, followed by them, and each group once."""
    if weights and fusion.LEARNED in weights:
        raise BadInput(
            f"groups of duplicates are found without {fusion.LEARNED}, by which different pictures are alike"
        )
    shares, seen = fusion.shares_of(weights or fusion.DUPLICATE_WEIGHTS, NAMES), set[str]()
    for _, features in map(unpacked, pictures.batches(size=1000)):
        for own in features:
            group = nearest(own[None], shares, count + 1, False, True)
            if len(group) > 1 and not seen.issuperset(match.id for match in group):
                seen.update(match.id for match in group)
                yield group


def model_notes(matches: Sequence[Match]) -> dict[str, Any]:
    """Which model ran, and how many pictures the search could not see for want of its features."""
    model = next((match.model for match in matches), None)
    return {"model": model, "left_out": pictures.count_without_model() if model else 0}
