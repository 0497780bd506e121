"""The `vision` extra: whether it is chosen, and its model, which a process loads once."""

import copy
import threading
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING

from cain._errors import BadInput, CainError
from cain._extras import MODELS, lacking, model_file
from cain._settings import settings

if TYPE_CHECKING:
    from cain.descriptors._dino import Encoder

MODEL = f"{MODELS['dinov2'].repository}@{MODELS['dinov2'].revision[:12]}"
_loading = threading.Lock()


def is_chosen(asked: bool | None = None) -> bool:
    """A request's word overrides the setting."""
    return settings().vision if asked is None else asked


def require(who: str = "vision") -> None:
    if why := lacking("vision"):
        raise BadInput(f"{who} needs the model {MODEL}; {why}")


def encoder(who: str = "vision") -> "Encoder":
    """The caller's own view of the model, which remembers whether it ran."""
    path = model_file("dinov2")
    if not path.exists():
        require(who)
    with _loading:
        return copy.copy(_loaded(path))


def encoder_if(asked: bool | None) -> "Encoder | None":
    return encoder() if is_chosen(asked) else None


def model_run(used: "Encoder | None") -> str | None:
    return used.name if used and used.used else None


@cache
def _loaded(path: Path) -> "Encoder":
    require()
    from safetensors import SafetensorError
    from safetensors.numpy import load_file

    from cain.descriptors._dino import Encoder

    try:
        return Encoder(MODEL, load_file(path))
    except (OSError, KeyError, SafetensorError) as error:
        raise CainError(
            f"the model is damaged ({error}); remove {path.parent} and run `cain models fetch vision`"
        ) from None
