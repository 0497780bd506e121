"""Settings: CAIN_* environment variables, over one TOML file, over the defaults."""

import os
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from cain._errors import BadInput
from cain._quantities import parse_count, parse_size, parse_span

T = TypeVar("T")


def _setting(default: T, parse: Callable[[Any], T], meaning: str) -> T:
    return field(default=default, metadata={"parse": parse, "meaning": meaning})


@dataclass(frozen=True)
class Settings:
    home: Path
    ffmpeg: str = _setting("", str, "An ffmpeg (7 or later) to run instead of the bundled one.")
    picture_seconds: float = _setting(3.0, parse_span, "How long a still picture may take on a network.")
    max_pixels: int = _setting(300_000_000, parse_count, "Pixels of one picture or frame, read or made.")
    max_frames: int = _setting(10_000, parse_count, "Frames of an animation, or pages of a picture.")
    max_animation_pixels: int = _setting(
        1_000_000_000, parse_count, "Pixels of all frames of an animation that is made."
    )
    max_file_bytes: int = _setting(200 * 10**9, parse_size, "Size of a video or sound file.")
    max_picture_bytes: int = _setting(2 * 10**9, parse_size, "Size of a picture file.")
    max_document_bytes: int = _setting(16 * 10**6, parse_size, "Size of an XML or JSON document.")
    max_document_depth: int = _setting(100, parse_count, "Nesting of an XML or JSON document.")
    step_seconds: float = _setting(86_400.0, parse_span, "Time for one step on video or sound.")
    picture_step_seconds: float = _setting(600.0, parse_span, "Time for one step on a picture.")
    max_upload_bytes: int = _setting(20 * 10**9, parse_size, "Size of an HTTP request's body.")


_FIELDS = {item.name: item for item in fields(Settings) if item.metadata}
_VARIABLES = ("CAIN_HOME", "CAIN_CONFIG", *(f"CAIN_{name.upper()}" for name in _FIELDS))
_pinned: Settings | None = None


def settings() -> Settings:
    return _pinned or _load(tuple(os.environ.get(name, "").strip() for name in _VARIABLES))


def pin_settings() -> None:
    """Stop looking at the environment: a server reads its settings once."""
    global _pinned
    _pinned = settings()


def unknown_variables() -> list[str]:
    return sorted(name for name in os.environ if name.startswith("CAIN_") and name not in _VARIABLES)


@lru_cache(maxsize=8)
def _load(values: tuple[str, ...]) -> Settings:
    home_name, config, *rest = values
    if not home_name:
        from platformdirs import user_data_dir

        home_name = user_data_dir("cain")
    home = Path(home_name).expanduser().absolute()
    path = Path(config) if config else home / "cain.toml"
    given = {name: (value, f"{name} in {path}") for name, value in _read(path, bool(config)).items()}
    given |= {name: (text, f"CAIN_{name.upper()}") for name, text in zip(_FIELDS, rest, strict=True) if text}
    parsed = {}
    for name, (value, where) in given.items():
        if name not in _FIELDS:
            raise BadInput(f"{where} is not a setting; the settings are {', '.join(_FIELDS)}")
        try:
            parsed[name] = _FIELDS[name].metadata["parse"](value)
        except ValueError as error:
            raise BadInput(f"{where}: {error}") from None
    return Settings(home, **parsed)


def _read(path: Path, required: bool) -> dict[str, Any]:
    if not required and not os.path.exists(path):
        return {}
    import tomllib

    from cain._documents.text import decode

    try:
        table = tomllib.loads(decode(path.read_bytes(), str(path)))
    except (OSError, tomllib.TOMLDecodeError) as error:
        raise BadInput(f"cannot read the settings in {path}: {error}") from None
    return {name.lower().replace("-", "_"): value for name, value in table.items()}
