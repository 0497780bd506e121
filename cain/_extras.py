"""The optional extras, and their models, which only `cain models fetch` downloads."""

import tempfile
from importlib.util import find_spec
from pathlib import Path
from typing import NamedTuple

from cain._errors import BadInput, CainError
from cain._settings import settings


class Model(NamedTuple):
    repository: str
    files: tuple[str, ...]
    digest: str  # the SHA-256 of the first file, which holds the weights
    revision: str = "main"


_VOICE = "en/en_US/ljspeech/medium/en_US-ljspeech-medium.onnx"
_CONFIGS = ("config", "generation_config", "preprocessor_config", "tokenizer", "tokenizer_config", "normalizer")
MODELS = {
    "whisper": Model(
        "openai/whisper-base",
        ("model.safetensors", *(f"{n}.json" for n in _CONFIGS)),
        "07cadb9f25677c8d50df603e66a98fbd842cce45047139baeb16e6219a1e807b",
    ),
    "voice": Model(
        "rhasspy/piper-voices",
        (_VOICE, f"{_VOICE}.json"),
        "6f52a751e2349abe7a76735eb09dc1875298c77ea2342ffd2fef79ff81b87f22",
    ),
    "dinov2": Model(
        "facebook/dinov2-small",
        ("model.safetensors",),
        "ae1e99fcefd534ed978cdeb8326f08030c96e28b7a81ffcbc98a857c84d14be1",
        "ed25f3a31f01632728cabb09d1542f84ab7b0056",
    ),
}
EXTRAS = {
    "speech": (("torch", "transformers", "piper", "huggingface_hub"), ("whisper", "voice")),
    "vision": (("safetensors", "huggingface_hub"), ("dinov2",)),
}


def model_file(name: str) -> Path:
    """The weights of a fetched model. Its other files lie beside them."""
    return _folder(name) / MODELS[name].files[0]


def _folder(name: str) -> Path:
    from platformdirs import user_cache_dir

    root = Path(settings().models).expanduser() if settings().models else Path(user_cache_dir("cain"), "models")
    return root / f"{name}-{MODELS[name].digest[:12]}"


def lacking(extra: str) -> str | None:
    """What the user must do to have it."""
    if extra not in EXTRAS:
        raise BadInput(f"{extra[:40]!r} is no extra; expected {', '.join(EXTRAS)}")
    packages, models = EXTRAS[extra]
    if not all(map(find_spec, packages)):
        return f"install the extra with `pip install 'cain-media[{extra}]'`, then run `cain models fetch {extra}`"
    return None if all(_folder(name).is_dir() for name in models) else f"run `cain models fetch {extra}`"


def require_cluster(setting: str, *packages: str) -> None:
    if not all(map(find_spec, packages)):
        raise BadInput(f"{setting} needs an extra; install it with `pip install 'cain-media[cluster]'`")


def fetch(extra: str) -> None:
    if (why := lacking(extra)) and why.startswith("install"):
        raise BadInput(why)
    import hashlib

    from huggingface_hub import hf_hub_download

    for name in (name for name in EXTRAS[extra][1] if not _folder(name).is_dir()):
        model, folder = MODELS[name], _folder(name)
        folder.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder.parent) as scratch:
            try:
                for file in model.files:
                    hf_hub_download(model.repository, file, revision=model.revision, local_dir=f"{scratch}/model")
            except Exception as error:
                raise CainError(f"cannot fetch {model.repository}: {str(error)[:200]}") from None
            with Path(scratch, "model", model.files[0]).open("rb") as weights:
                if hashlib.file_digest(weights, "sha256").hexdigest() != model.digest:
                    raise CainError(f"{model.repository} no longer holds the model that this release was tested with")
            Path(scratch, "model").rename(folder)
