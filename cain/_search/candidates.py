"""The pictures worth comparing exactly: all of a small collection, or what a vector index finds in a large one."""

import os
import threading
import zipfile
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from cain._search.learned import beside
from cain._store import Store, home_file, pictures, store
from cain.descriptors._input import Array
from cain.descriptors._records import RECORD, STARTS, features_of, sketches

SMALL = 5000
CANDIDATES = 800
_KEPT = (10, 16, 32, 24, 10, 12, 96)  # of each descriptor's principal components


def unpacked(rows: Sequence[Sequence[Any]]) -> tuple[Array, Array]:
    """Ids and features."""
    features = features_of(np.frombuffer(b"".join(row[1] for row in rows), RECORD))
    features = beside(features, [row[2] for row in rows]) if rows and len(rows[0]) > 2 else features
    return np.array([row[0] for row in rows], np.int64), features


def _sketches(features: Array) -> list[Array]:
    standard, learned = np.split(features, STARTS[-1:], 1)
    return [*sketches(standard), learned] if learned.size else sketches(standard)


class _Index:
    """Inner products with each part's squared length beside it give the nearest under any weights."""

    def __init__(self, bases: list[Array], vectors: Any, last: int) -> None:
        self.bases, self.vectors, self.last, self.saved = bases, vectors, last, last

    @classmethod
    def fitted(cls, model: str | None) -> "_Index":
        import faiss

        spread = np.linspace(1, pictures.last_id(), 10_000).astype(int).tolist()
        sample, bases = (
            {
                row[0]: row
                for row in (*next(pictures.batches(size=2000, model=model)), *pictures.records(spread, model))
            },
            [],
        )
        for block, kept in zip(_sketches(unpacked(list(sample.values()))[1]), _KEPT, strict=False):
            mean = block.mean(0)
            spreads, axes = np.linalg.eigh(np.cov(block, rowvar=False))
            axes = axes[:, -kept:] / np.sqrt(2 * spreads.sum() + 1e-12)
            bases.append(np.vstack([axes, mean @ axes]).astype(np.float32))
        width = -(-sum(basis.shape[1] + 1 for basis in bases) // 16) * 16  # with the squared lengths, and padding
        flat = faiss.IndexScalarQuantizer(width, faiss.ScalarQuantizer.QT_fp16, faiss.METRIC_INNER_PRODUCT)
        return cls(bases, faiss.IndexIDMap(flat), 0)

    @classmethod
    def read(cls, path: Path) -> "_Index | None":
        import faiss

        with suppress(OSError, ValueError, KeyError, EOFError, RuntimeError, zipfile.BadZipFile), np.load(path) as file:
            bases = [file[f"arr_{n}"] for n in range(len(file) - 2)]
            return cls(bases, faiss.deserialize_index(file["vectors"]), int(file["last"]))
        return None

    def write(self, path: Path) -> None:
        import faiss

        with suppress(OSError), store().workspace.folder() as folder:  # without room, it is built again next time
            np.savez(folder / path.name, *self.bases, vectors=faiss.serialize_index(self.vectors), last=self.last)
            os.replace(folder / path.name, path)
        self.saved = self.last

    def _projected(self, features: Array) -> list[Array]:
        return [block @ basis[:-1] - basis[-1] for block, basis in zip(_sketches(features), self.bases, strict=True)]

    def catch_up(self, model: str | None) -> None:
        for ids, features in map(unpacked, pictures.batches(self.last, 5000, model)):
            blocks = self._projected(features)
            vectors = np.column_stack([*blocks, *((block**2).sum(1) for block in blocks)]).clip(-6e4, 6e4)
            self.vectors.add_with_ids(np.pad(vectors, ((0, 0), (0, self.vectors.d - vectors.shape[1]))), ids)
            self.last = int(ids[-1])

    def nearest(self, features: Array, shares: Array, count: int) -> list[int]:
        query = np.concatenate(
            [*(2 * s * b[0] for s, b in zip(shares, self._projected(features), strict=True)), -shares]
        )
        found = self.vectors.search(np.pad(query, (0, self.vectors.d - len(query)))[None].astype(np.float32), count)[1][
            0
        ]
        return [int(identity) for identity in found if identity >= 0]


class _Collection:
    def __init__(self, path: Path, model: str | None) -> None:
        self._path, self._model, self._lock = path, model, threading.Lock()
        self._index: _Index | None = None
        self._all: tuple[tuple[int, int], tuple[Array, Array]] | None = None

    def _current(self, rebuild: bool = False) -> _Index:
        last = pictures.last_id()
        if rebuild or not self._index or self._index.last > last:
            with store().workspace.lock("search"):
                known = None if rebuild else _Index.read(self._path)
                self._index = known if known and known.last <= last else _Index.fitted(self._model)
                self._update(self._index)
        elif self._index.last < last:
            self._update(self._index)
        return self._index

    def _update(self, index: _Index) -> None:
        index.catch_up(self._model)
        if not index.saved or index.last - index.saved > SMALL:
            index.write(self._path)

    def prepare(self) -> None:
        with self._lock:
            if pictures.count_up_to(SMALL + 1, self._model) > SMALL:
                self._current()

    def candidates(self, features: Array, shares: Array, wanted: int) -> tuple[Array, Array]:
        with self._lock:
            state = pictures.count_up_to(SMALL + 1, self._model), pictures.last_id()
            if state[0] <= SMALL:
                if not self._all or self._all[0] != state:
                    self._all = state, unpacked([row for rows in pictures.batches(model=self._model) for row in rows])
                return self._all[1]
            for rebuild in (False, True):
                ids = self._current(rebuild).nearest(features, shares, max(CANDIDATES, 4 * wanted))
                # The index keeps pictures that are gone, until they crowd the others out.
                if len(rows := pictures.records(ids, self._model)) > len(ids) / 2:
                    break
        return unpacked(rows)


@cache
def _collection(_: Store, model: str | None) -> _Collection:
    return _Collection(home_file(f"search-1{'-' + model.rpartition('@')[2] if model else ''}", ".npz"), model)


def collection(model: str | None = None) -> _Collection:
    return _collection(store(), model)
