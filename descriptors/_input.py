"""What every descriptor takes: a picture as an array, and perhaps a mask."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[Any]
F = TypeVar("F", bound=Callable[..., Any])
NO_MASK = np.zeros((0, 0), np.bool_)


class Undefined(ValueError):
    """The descriptor has no value for this input, or these two cannot be compared."""


def compiled(function: F) -> F:
    import numba

    try:
        return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # there is no folder to keep the code in
        return cast(F, numba.njit(nogil=True, error_model="numpy")(function))


def one_of(name: str, value: int, allowed: tuple[int, ...]) -> None:
    if value not in allowed:
        raise Undefined(f"{name} is {value}; expected one of {', '.join(map(str, allowed))}")


def as_mask(mask: ArrayLike) -> Array:
    """Any value but zero is inside."""
    inside = np.asarray(mask)
    if inside.ndim != 2:
        raise Undefined(f"a mask has rows and columns, not the shape {inside.shape}")
    if not inside.any():
        raise Undefined("the mask marks no pixel")
    return np.array(inside, np.bool_, order="C")


def bounds(mask: Array) -> tuple[slice, slice]:
    rows, columns = np.flatnonzero(mask.any(1)), np.flatnonzero(mask.any(0))
    return slice(rows[0], rows[-1] + 1), slice(columns[0], columns[-1] + 1)


def region(picture: ArrayLike, mask: ArrayLike | None) -> tuple[Array, Array]:
    """8-bit RGB and the mask, both cut to the mask's box. The mask is empty where it leaves nothing out."""
    pixels = np.asarray(picture)
    pixels = pixels[..., None] if pixels.ndim == 2 else pixels
    if pixels.ndim != 3 or pixels.shape[2] not in (1, 2, 3, 4) or not pixels.size:
        raise Undefined(f"a picture has rows, columns and up to four channels, not the shape {pixels.shape}")
    if pixels.dtype != np.uint8:
        top = {"b": 1, "f": 1}.get(pixels.dtype.kind, 65535 if pixels.dtype == np.uint16 else 255)
        if pixels.dtype.kind not in "bfiu" or not 0 <= pixels.min() <= pixels.max() <= top:
            raise Undefined(f"samples of type {pixels.dtype} must be numbers from 0 to {top}")
        pixels = np.rint(pixels * (255 / top)).astype(np.uint8)
    if pixels.shape[2] % 2 == 0:  # onto white, as it would be shown
        cover = pixels[..., -1:] / 255
        pixels = np.rint(pixels[..., :-1] * cover + 255 * (1 - cover)).astype(np.uint8)
    pixels, inside = pixels.repeat(3, 2) if pixels.shape[2] == 1 else pixels, NO_MASK
    if mask is not None:
        if (inside := as_mask(mask)).shape != pixels.shape[:2]:
            raise Undefined("the mask is {1}x{0} and the picture is {3}x{2}".format(*inside.shape, *pixels.shape))
        box = bounds(inside)
        pixels, inside = pixels[box], NO_MASK if inside[box].all() else np.array(inside[box], order="C")
    # One array type, so that each loop is compiled once.
    return np.require(pixels, requirements=("C", "W")), inside


def repeated(pixels: Array, mask: Array, least: int, times: int) -> tuple[Array, Array]:
    """With each pixel repeated along any side that is too short."""
    for axis in (0, 1):
        if pixels.shape[axis] < least:
            pixels, mask = pixels.repeat(times, axis), mask.repeat(times, axis) if mask.size else mask
    return pixels, mask


def integers(values: ArrayLike) -> tuple[int, ...]:
    return tuple(np.asarray(values).astype(np.int64).ravel().tolist())
