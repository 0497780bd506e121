"""Settings: CAIN_* environment variables, over one TOML file, over the defaults."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeVar

from cain._errors import BadInput
from cain._quantities import parse_count, parse_size, parse_span, parse_switch, parse_time

T = TypeVar("T")


def _setting(default: T, parse: Callable[[Any], T], meaning: str) -> T:
    return field(default=default, metadata={"parse": parse, "meaning": meaning})


def _count(value: Any) -> int:
    return parse_count(value, most=1000, least=0)


def _secret(value: Any) -> str:
    if not isinstance(value, str) or len(value.split()) != 1:
        raise ValueError("expected text without spaces")
    return value


def _url(value: Any) -> str:
    if not re.fullmatch(r"https?://[\w.:\[\]-]+(/[\w./~%-]*)?", str(value), re.ASCII):
        raise ValueError("expected an address such as https://example.org/cain")
    return str(value).rstrip("/")


def _address(example: str, *schemes: str) -> Callable[[Any], str]:
    def parse(value: Any) -> str:
        scheme, _, rest = str(value).partition("://")
        if scheme not in schemes or not rest.strip("/"):
            raise ValueError(f"expected an address such as {example}")  # the value may hold a password
        return str(value)

    return parse


def _rights(value: Any) -> str:
    if str(value).lower() not in ("none", "read", "write"):
        raise ValueError("expected none, read or write")
    return str(value).lower()


def _words(value: Any) -> tuple[str, ...]:
    """A TOML list, or text with commas or spaces."""
    text = " ".join(map(str, value)) if isinstance(value, list) else str(value)
    return tuple(word.rstrip("/") for word in text.lower().replace(",", " ").split())


def _networks(value: Any) -> tuple[str, ...]:
    from ipaddress import ip_network

    return tuple(str(ip_network(word, strict=False)) for word in _words(value))


@dataclass(frozen=True)
class Settings:
    home: Path
    ffmpeg: str = _setting("", str, "An ffmpeg (7 or later) to run instead of the bundled one.")
    models: str = _setting("", str, "The folder of the extras' models, instead of the user's cache.")
    vision: bool = _setting(False, parse_switch, "Search, label and find subjects with the `vision` extra's model.")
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
    domain: str = _setting("outdoor", str, "The domain that labels uploads, and wherever none is named.")
    sparql_seconds: float = _setting(10.0, parse_span, "Time for one SPARQL query.")
    max_upload_bytes: int = _setting(20 * 10**9, parse_size, "Size of an HTTP request's body.")
    processes: int = _setting(0, _count, "Server processes. 0 is one a core.")
    workers: int = _setting(1, _count, "Job workers that `cain serve` starts.")
    database_url: str = _setting(
        "",
        _address("postgresql://user:password@host/cain", "postgresql", "postgres", "postgresql+psycopg"),
        "A PostgreSQL database, instead of SQLite.",
    )
    store_url: str = _setting("", _address("s3://bucket/prefix", "s3"), "An S3 bucket, instead of a folder.")
    broker_url: str = _setting(
        "", _address("redis://host:6379/0", "redis", "rediss"), "A Redis server that carries jobs."
    )
    local_cache_bytes: int = _setting(10 * 10**9, parse_size, "Size of a node's copies of files in S3.")
    part_seconds: float = _setting(60.0, parse_span, "With a broker, the length of the parts of a long video.")
    cache_bytes: int = _setting(10 * 10**9, parse_size, "Size of the cache of results.")
    cache_seconds: float = _setting(86_400.0, parse_time, "How long browsers and proxies may keep a result.")
    max_queued_jobs: int = _setting(1000, parse_count, "Waiting jobs, for pictures and for video each.")
    job_attempts: int = _setting(3, parse_count, "How often a job is tried.")
    keep_seconds: float = _setting(604_800.0, parse_span, "How long reports and finished jobs are kept.")
    remote_seconds: float = _setting(
        30.0, parse_span, "Time for a remote tool, plus ten times the length of video or sound."
    )
    admin_token: str = _setting("", _secret, "A token with admin rights, beside those of `cain tokens`.")
    anonymous: str = _setting("none", _rights, "Rights without a token, once there is one: none, read or write.")
    signing_key: str = _setting("", _secret, "The key for signed URLs. Without it, a generated one is used.")
    cors_origins: tuple[str, ...] = _setting((), _words, "Origins whose pages may call the service, or `*`.")
    iiif_origins: tuple[str, ...] = _setting(("*",), _words, "Origins whose pages may read `/iiif/`, `*`, or `none`.")
    iiif_pixels: int = _setting(50_000_000, parse_count, "Pixels of one IIIF answer.")
    public_url: str = _setting("", _url, "The service's address as clients see it, for IIIF behind a proxy.")
    fetch_hosts: tuple[str, ...] = _setting((), _words, "Hosts for `url`: `name`, `name:port` or `*.domain`.")
    fetch_networks: tuple[str, ...] = _setting((), _networks, "Private networks that those hosts may resolve to.")
    fetch_bytes: int = _setting(100 * 10**6, parse_size, "Size of a fetched source.")
    fetch_seconds: float = _setting(20.0, parse_span, "Time to fetch a source, redirects included.")


_FIELDS = {item.name: item for item in fields(Settings) if item.metadata}
_VARIABLES = {"CAIN_HOME", "CAIN_CONFIG", *(f"CAIN_{name.upper()}" for name in _FIELDS)}
_pinned: Settings | None = None


def settings() -> Settings:
    return _pinned or _load(tuple((name, os.environ[name].strip()) for name in os.environ if name in _VARIABLES))


def pin_settings() -> None:
    """Stop looking at the environment: a server reads its settings once."""
    global _pinned
    _pinned = settings()


def unknown_variables() -> list[str]:
    return sorted(name for name in os.environ if name.startswith("CAIN_") and name not in _VARIABLES)


@lru_cache(maxsize=8)
def _load(variables: tuple[tuple[str, str], ...]) -> Settings:
    texts = {name.removeprefix("CAIN_").lower(): text for name, text in variables if text}
    home_name, config = texts.pop("home", ""), texts.pop("config", "")
    if not home_name:
        from platformdirs import user_data_dir

        home_name = user_data_dir("cain")
    home = Path(home_name).expanduser().absolute()
    path = Path(config) if config else home / "cain.toml"
    given = {name: (value, f"{name} in {path}") for name, value in _read(path, bool(config)).items()}
    given |= {name: (text, f"CAIN_{name.upper()}") for name, text in texts.items()}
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

    from cain._documents.text import text_from

    try:
        table = tomllib.loads(text_from(path.read_bytes(), str(path)))
    except (OSError, tomllib.TOMLDecodeError) as error:
        raise BadInput(f"cannot read the settings in {path}: {error}") from None
    return {name.lower().replace("-", "_"): value for name, value in table.items()}
