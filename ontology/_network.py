"""The small network that gives the distance between a region and a prototype.

Both pass through the same two layers, and the distance is the angle between what comes out.
"""

import io
import zipfile
from typing import NamedTuple

import numpy as np
from cain.descriptors._input import Array
from cain.ontology._features import FEATURES, Values, vectors_of

VERSION = 1
_HIDDEN, _OUT, _KEPT, _BATCH, _SHARP = 96, 32, 48, 128, 10


def _unit(rows: Array) -> Array:
    return rows / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-6)


class Network(NamedTuple):
    centres: Values  # for each descriptor that it reads
    inputs: Values
    bias: Array
    output: Array

    def embed(self, vectors: Values) -> Array:
        hidden = sum((vectors[name] - self.centres[name]) @ weights for name, weights in self.inputs.items())
        return _unit(np.maximum(hidden + self.bias, 0) @ self.output)

    def to_bytes(self) -> bytes:
        arrays: dict[str, Array] = {"version": np.array(VERSION), "bias": self.bias, "output": self.output}
        arrays |= {f"centre.{name}": centre for name, centre in self.centres.items()}
        arrays |= {f"input.{name}": weights.astype(np.float16) for name, weights in self.inputs.items()}
        np.savez(data := io.BytesIO(), allow_pickle=False, **arrays)
        return data.getvalue()

    @classmethod
    def from_bytes(cls, data: bytes) -> "Network":
        """Raises whatever a damaged archive does."""
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > 4 * len(data):
            raise ValueError("it unpacks to too much")
        with np.load(io.BytesIO(data)) as stored:
            arrays = {name: stored[name].astype(np.float32) for name in stored}
        if arrays["version"] != VERSION:
            raise ValueError(f"it is of version {arrays['version']:g}, from a later release")
        names = [name.removeprefix("input.") for name in arrays if name.startswith("input.")]
        centres, inputs = ({name: arrays[f"{part}.{name}"] for name in names} for part in ("centre", "input"))
        network = cls(centres, inputs, arrays["bias"], arrays["output"])
        if not np.isfinite(network.embed(vectors_of({n: np.ones((1, FEATURES[n].length)) for n in names}))).all():
            raise ValueError("its weights are not all numbers")
        return network


def distances(regions: Array, prototypes: Array) -> Array:
    """Between embeddings, from 0 to 1."""
    return (1 - regions @ prototypes.T) / 2


def _reduction(rows: Array, kept: int) -> Array:
    """Onto the main axes, half whitened: few pictures cannot fix a weight for every number."""
    values, axes = np.linalg.eigh(np.atleast_2d(np.cov(rows.T, bias=True)))
    values, axes = np.maximum(values[-kept:], 0), axes[:, -kept:]
    gains = (values + 0.1 * values.mean() + 1e-9) ** -0.25
    return (axes * gains / max(np.sqrt((values * gains**2).mean()), 0.05)).astype(np.float32)


def train(vectors: Values, truth: Array, importance: Array) -> Network:
    """By back-propagation, so that each region is near its own concept and far from the others.

    `truth` has each region's share of each concept. Numbers and whole descriptors are dropped at random.
    """
    chance, centres = np.random.default_rng(0), {name: rows.mean(0) for name, rows in vectors.items()}
    reductions = {
        name: _reduction(rows[:: 1 + len(rows) // 8000], _KEPT * (4 if name == "patches" else 1))
        for name, rows in vectors.items()
    }
    blocks = [(vectors[name] - centres[name]) @ reduction for name, reduction in reductions.items()]
    inputs, owners = np.hstack(blocks), np.repeat(np.arange(len(blocks)), [block.shape[1] for block in blocks])
    shapes = (len(owners), _HIDDEN), (_HIDDEN, _OUT), (truth.shape[1], _OUT)
    first, second, concepts = ((chance.normal(size=s) / np.sqrt(s[0])).astype(np.float32) for s in shapes)
    weights = first, (bias := np.zeros(_HIDDEN, np.float32)), second, concepts
    moments = [np.zeros((2, *part.shape), np.float32) for part in weights]
    kept = (chance.random((2048, len(owners))) > 0.2) * (chance.random((2048, len(blocks))) > 0.25)[:, owners]
    kept, steps = (kept / 0.6).astype(np.float32), min(2000, 200 + len(inputs) // 4)
    for step, batch in enumerate(chance.choice(len(inputs), (steps, _BATCH), p=importance / importance.sum()), 1):
        given = inputs[batch] * kept[chance.integers(len(kept), size=_BATCH)]
        alive = (chance.random((_BATCH, _HIDDEN), np.float32) > 0.2) * np.float32(1.25)
        hidden = np.maximum(given @ first + bias, 0) * alive
        points, poles = _unit(raw := hidden @ second), _unit(concepts)
        odds = np.exp(_SHARP * points @ poles.T)
        error = (odds / odds.sum(1, keepdims=True) - truth[batch]) * (_SHARP / _BATCH)
        pull = _along_sphere(error @ poles, raw)
        back = pull @ second.T * alive * (hidden > 0)
        slopes = given.T @ back, back.sum(0), hidden.T @ pull, _along_sphere(error.T @ points, concepts)
        rate = 3e-3 * min(step / 50, 1 - step / steps)
        for part, slope, moment in zip(weights, slopes, moments, strict=True):  # AdamW
            moment[0] += 0.1 * (slope - moment[0])
            moment[1] += 0.01 * (slope**2 - moment[1])
            part -= rate * (moment[0] / (np.sqrt(moment[1] / (1 - 0.99**step)) + 1e-8) + 0.05 * part)
    folded = {name: reduction @ first[owners == n] for n, (name, reduction) in enumerate(reductions.items())}
    return Network(centres, folded, bias, second)


def _along_sphere(slope: Array, rows: Array) -> Array:
    """Back through `_unit`."""
    unit = _unit(rows)
    return (slope - unit * (slope * unit).sum(1, keepdims=True)) / (np.linalg.norm(rows, axis=1, keepdims=True) + 1e-6)
