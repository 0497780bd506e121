"""The learned descriptor, `dino`: the model's token for the whole picture."""

from collections.abc import Sequence

import numpy as np
from PIL import Image

from cain import _vision
from cain._errors import BadInput
from cain._pictures.colour import onto_white
from cain._store import pictures
from cain.descriptors._input import Array, bounds

_GRID = (16, 16)  # the same for every shape, so that any pictures make a batch


def pixels_of(picture: Image.Image, mask: Array | None = None) -> Array:
    """A region is cut out, and what lies beside it in its box becomes grey."""
    rgb = np.asarray(onto_white(picture).convert("RGB"))
    return rgb if mask is None else np.where(mask[..., None], rgb, np.uint8(128))[bounds(mask)]


def embeddings(batch: Sequence[Array]) -> list[bytes]:
    return [tokens.whole.astype("<f2").tobytes() for tokens in _vision.encoder()(batch, _GRID)] if batch else []


def beside(features: Array, stored: Sequence[bytes]) -> Array:
    return np.hstack([features, np.frombuffer(b"".join(stored), "<f2").reshape(len(stored), -1)], dtype=np.float32)


def check_collection() -> None:
    if other := pictures.other_model(_vision.MODEL):
        raise BadInput(
            f"pictures were indexed with {other}, and this is {_vision.MODEL}; run `cain index --vision` on them"
        )
    if pictures.last_id() and not pictures.count_up_to(1, _vision.MODEL):
        raise BadInput("no picture has learned features; run `cain index --vision` on them, or search with --no-vision")
