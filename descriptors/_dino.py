"""DINOv2 (Oquab and others, 2023), a vision transformer, run with NumPy alone."""

from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

import cv2
import numpy as np
from cain.descriptors._input import Array

WIDTH = 384  # numbers in a token
_PATCH, _HEADS, _LAYERS = 14, 6, 12
_MEAN, _SPREAD = (255 * np.array(n, np.float32) for n in ((0.485, 0.456, 0.406), (0.229, 0.224, 0.225)))


class Tokens(NamedTuple):
    """Of one picture. The vectors have unit length."""

    whole: Array
    patches: Array  # by row and column
    attention: Array  # that each head of the whole's token last paid to each patch


def unit(rows: Array) -> Array:
    return rows / (np.linalg.norm(rows, axis=-1, keepdims=True) + 1e-9)


def grid_for(picture: Array, patches: int) -> tuple[int, int]:
    """Rows and columns in about the picture's shape."""
    ratio = np.clip(picture.shape[0] / picture.shape[1], 1 / 4, 4)
    return round(float(np.sqrt(patches * ratio))), round(float(np.sqrt(patches / ratio)))


def _standard(rows: Array) -> Array:
    rows = rows - rows.mean(1, keepdims=True)
    rows *= (np.einsum("ij,ij->i", rows, rows)[:, None] / WIDTH + 1e-6) ** -0.5
    return rows


def _dense(rows: Array, layer: tuple[Array, Array]) -> Array:
    found = rows @ layer[0]
    found += layer[1]
    return found


def _gelu(rows: Array) -> Array:
    """In its form with tanh, as x / (1 + exp(-2u)), and in place."""
    inner = rows * rows
    inner *= -0.0713548
    inner -= 1.5957691
    inner *= rows
    np.exp(np.minimum(inner, 60, out=inner), out=inner)
    inner += 1
    rows /= inner
    return rows


class Encoder:
    """`name` is stored with all that is learned from it, since another revision's numbers mean something else."""

    used = False

    def __init__(self, name: str, weights: Mapping[str, Array]) -> None:
        def folded(parts: Sequence[str], before: str = "", after: Array | float = 1.0) -> tuple[Array, Array]:
            """A layer with the normalisation's gain before it, or the scale after it, multiplied in."""
            matrix, bias = (
                np.concatenate([weights[f"{part}.{kind}"] for part in parts]) for kind in ("weight", "bias")
            )
            if before:
                matrix, bias = matrix * weights[f"{before}.weight"], bias + matrix @ weights[f"{before}.bias"]
            return np.ascontiguousarray(matrix.reshape(len(bias), -1).T * after), bias * after

        self.name, self._entry = name, folded(["embeddings.patch_embeddings.projection"])
        self._layers = [
            (
                folded([f"{at}.attention.attention.{part}" for part in ("query", "key", "value")], f"{at}.norm1"),
                folded([f"{at}.attention.output.dense"], after=weights[f"{at}.layer_scale1.lambda1"]),
                folded([f"{at}.mlp.fc1"], f"{at}.norm2"),
                folded([f"{at}.mlp.fc2"], after=weights[f"{at}.layer_scale2.lambda1"]),
            )
            for at in (f"encoder.layer.{number}" for number in range(_LAYERS))
        ]
        self._exit = weights["layernorm.weight"], weights["layernorm.bias"]
        first, *places = weights["embeddings.position_embeddings"][0]
        self._first, learned = weights["embeddings.cls_token"][0] + first, np.reshape(places, (37, 37, -1, 4))

        @lru_cache(maxsize=16)
        def resized(rows: int, columns: int) -> Array:
            planes = (cv2.resize(p, (columns, rows), interpolation=cv2.INTER_CUBIC) for p in np.moveaxis(learned, 2, 0))
            return np.concatenate(list(planes), 2).reshape(-1, WIDTH)

        self._places = resized

    def _embedded(self, rgb: Array, rows: int, columns: int) -> Array:
        size = columns * _PATCH, rows * _PATCH
        pixels = cv2.resize(rgb, size, interpolation=cv2.INTER_AREA if rgb.shape[1] > size[0] else cv2.INTER_CUBIC)
        cells = ((pixels - _MEAN) / _SPREAD).reshape(rows, _PATCH, columns, _PATCH, 3).transpose(0, 2, 4, 1, 3)
        patches = _dense(cells.reshape(rows * columns, -1), self._entry) + self._places(rows, columns)
        return np.vstack([self._first, patches])

    def __call__(self, pictures: Sequence[Array], grid: tuple[int, int]) -> list[Tokens]:
        """A batch of RGB pictures, each scaled to so many rows and columns of patches."""
        self.used = True
        state, count = np.vstack([self._embedded(rgb, *grid) for rgb in pictures]), len(pictures)
        for mixing, mixed, widening, narrowing in self._layers:
            heads = _dense(_standard(state), mixing).reshape(count, -1, 3, _HEADS, WIDTH // _HEADS)
            gathered, paid = np.empty_like(heads[:, :, 0]), np.empty((count, heads.shape[1], _HEADS), np.float32)
            for n, head in np.ndindex(count, _HEADS):  # one at a time, each stays in the processor's cache
                query, key, value = heads[n, :, :, head].transpose(1, 0, 2)
                odds = (query / 8) @ key.T
                odds -= odds.max(1, keepdims=True)
                sums = np.exp(np.maximum(odds, -60, out=odds), out=odds).sum(1, keepdims=True)
                gathered[n, :, head], paid[n, :, head] = odds @ value / sums, odds[0] / sums[0]
            state += _dense(gathered.reshape(state.shape), mixed)
            state += _dense(_gelu(_dense(_standard(state), widening)), narrowing)
        tokens = unit(_standard(state) * self._exit[0] + self._exit[1]).reshape(count, -1, WIDTH)
        return [
            Tokens(own[0], own[1:].reshape(*grid, WIDTH), looks[1:].reshape(*grid, _HEADS))
            for own, looks in zip(tokens, paid, strict=True)
        ]

    def of(self, picture: Array, patches: int) -> Tokens:
        return self([picture], grid_for(picture, patches))[0]
