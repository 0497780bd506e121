"""Decode an area of a JPEG 2000 picture at a lower resolution.

This calls the OpenJPEG that Pillow loaded. Pillow's own interface decodes only whole pictures, takes no account
of colour profiles, and fails on some offsets and subsampling.
"""

import ctypes
import os
from contextlib import ExitStack
from ctypes import POINTER, c_char_p, c_int32, c_uint16, c_uint32, c_void_p
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
from PIL import Image

from cain._jpeg2000.boxes import CMYK, SYCC
from cain._jpeg2000.outline import Outline, outline_of
from cain._model.cuts import halved
from cain._model.report import Box

Area = tuple[float, float, float, float]
_MARGIN = 6  # samples around an area, for the scaling filter
_LAB = 14
_Handler = ctypes.CFUNCTYPE(None, c_char_p, c_void_p)


class _Component(ctypes.Structure):
    _fields_ = (
        *((name, c_uint32) for name in ("dx", "dy", "w", "h", "x0", "y0", "prec", "bpp", "sgnd", "decoded", "factor")),
        ("data", POINTER(c_int32)),
        ("alpha", c_uint16),
    )


class _Picture(ctypes.Structure):
    _fields_ = (
        *((name, c_uint32) for name in ("x0", "y0", "x1", "y1", "count", "space")),
        ("comps", POINTER(_Component)),
    )


@cache
def library() -> ctypes.CDLL | None:
    from PIL import _imaging

    found = ctypes.CDLL(_imaging.__file__)  # its symbols include those of the libraries that it needs
    if not hasattr(found, "opj_set_decode_area"):
        return None
    found.opj_create_decompress.restype = found.opj_stream_create_default_file_stream.restype = c_void_p
    return found


def decode(path: Path, container: str, size: tuple[int, int], crop: Box | None) -> tuple[Image.Image, Area]:
    """The least that still has `size` pixels for the crop, and where the crop lies in it."""
    outline = outline_of(path)
    if outline.space == _LAB:
        raise ValueError("its colours are CIELab")
    axes = outline.grid[:2]
    x, y, w, h = crop or (0, 0, axes[0].length, axes[1].length)
    levels = 0 if outline.palette else outline.levels  # averages of palette entries mean nothing
    reduce = max(n for n in range(levels + 1) if not n or (halved(w, n) >= size[0] and halved(h, n) >= size[1]))
    spans = [(axis.start + at, axis.start + at + length) for axis, at, length in zip(axes, (x, y), (w, h), strict=True)]
    while True:
        step = max(max(component[1:]) for component in outline.grid.components) << reduce
        (left, right), (top, bottom) = (
            (max(axis.start, (a // step - _MARGIN) * step), min(axis.end, (b // step + _MARGIN) * step))
            for axis, (a, b) in zip(axes, spans, strict=True)
        )
        try:
            image = _decoded(path, container, outline, reduce, (left, top, right, bottom))
            break
        except ValueError:
            if not reduce:
                raise
            reduce = 0  # a tile may have fewer levels than the main header, and a tiny component no sample left
    across, down = image.width / (right - left), image.height / (bottom - top)
    (x0, x1), (y0, y1) = spans
    image.info["icc_profile"] = outline.profile
    return image, (
        (x0 - left) * across,
        (y0 - top) * down,
        min((x1 - left) * across, image.width),
        min((y1 - top) * down, image.height),
    )


def _decoded(path: Path, container: str, outline: Outline, reduce: int, edges: Box) -> Image.Image:
    opj, errors = library(), list[str]()
    assert opj
    if max(edges) >= 2**31:
        raise ValueError("its coordinates are too large")
    handler = _Handler(lambda text, _: errors.append(text.decode(errors="replace").strip()))
    options, picture = (c_uint32 * 4096)(), POINTER(_Picture)()
    with ExitStack() as stack:
        codec = c_void_p(opj.opj_create_decompress(2 if container == "jp2" else 0))
        stack.callback(opj.opj_destroy_codec, codec)
        stream = c_void_p(opj.opj_stream_create_default_file_stream(os.fsencode(path), 1))
        stack.callback(opj.opj_stream_destroy, stream)
        stack.callback(opj.opj_image_destroy, picture)
        opj.opj_set_error_handler(codec, handler, None)
        opj.opj_set_default_decoder_parameters(options)
        options[0] = reduce
        ready = stream and opj.opj_setup_decoder(codec, options)
        opj.opj_codec_set_threads(codec, min(4, os.cpu_count() or 1))
        if not (
            ready
            and opj.opj_read_header(stream, codec, ctypes.byref(picture))
            and opj.opj_set_decode_area(codec, picture, *edges)
            and opj.opj_decode(codec, stream, picture)
        ):
            raise ValueError(errors[0] if errors else "the decoder gave up")
        left, top, right, bottom = (halved(edge, reduce) for edge in edges)
        components = picture.contents.comps[: count if (count := picture.contents.count) < 5 else 3]
        planes = [_plane(component, (right - left, bottom - top)) for component in components]
        spacings = [(component.dx, component.dy) for component in components]
    if outline.space == CMYK and len(planes) == 4:
        return Image.merge("CMYK", planes)
    colours, alpha = (planes[:-1], planes[-1]) if len(planes) % 2 == 0 else (planes, None)
    # A bare codestream names no colour space, and subsampled chroma gives it away.
    chroma = outline.space == SYCC or (container == "j2k" and len(set(spacings[:3])) > 1)
    image = colours[0] if len(colours) == 1 else Image.merge("YCbCr" if chroma else "RGB", colours)
    image = image.convert("RGB") if image.mode == "YCbCr" else image
    if alpha:
        image.putalpha(alpha)
    return image


def _plane(component: Any, size: tuple[int, int]) -> Image.Image:
    if not (component.data and component.w and component.h and all(size)):
        raise ValueError("a component has no samples")
    samples = np.ctypeslib.as_array(component.data, (component.h, component.w))
    if component.sgnd:
        samples += 1 << component.prec - 1
    if component.prec != 8:
        samples = samples * np.float32(255 / (2**component.prec - 1)) + np.float32(0.5)
    plane = Image.fromarray(samples.astype(np.uint8))
    return plane if plane.size == size else plane.resize(size, Image.Resampling.BILINEAR)
