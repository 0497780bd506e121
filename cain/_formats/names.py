"""From what people and programs call a format to the table's own name."""

import re
from typing import NamedTuple

from cain._formats.table import CODECS, CONTAINERS, RAW


class Format(NamedTuple):
    """What a name can mean. `mp3` is both a container and a codec."""

    containers: tuple[str, ...] = ()
    codec: str | None = None
    profile: str | None = None
    level: float | None = None
    sound_only: bool = False
    sample_rates: tuple[int, ...] = ()


def _key(name: str) -> str:
    return re.sub(r"[\s._-]", "", name.lower())


_CODECS = {_key(word): c.name for c in CODECS.values() for word in (c.name, c.title, *c.aliases.split())}
_CONTAINERS = {
    _key(word): (c.name, sound_only)
    for c in CONTAINERS.values()
    for sound_only, words in (
        (False, (c.name, c.title, c.mime, *c.extensions.split(), *c.aliases.split())),
        (True, (c.audio_mime, *c.audio_extensions.split())),
    )
    for word in words
    if word
}


def codec_name(name: str) -> str:
    """A codec outside the table keeps its own name."""
    return _CODECS.get(_key(name)) or name.strip().lower()


def container_name(name: str) -> str:
    return _CONTAINERS.get(_key(name), (name.strip().lower(),))[0]


def profile_name(name: str | None) -> str | None:
    """`High 4:2:2 Intra`, `high422` and `High 422 Profile` are all `high-422`."""
    words = re.sub(r"profile|predictive|intra|:", "", (name or "").lower())
    words = re.sub(r"(high|main)(?=\d)", r"\1 ", words)
    slug = "-".join(re.findall(r"[a-z0-9]+", words))
    return None if slug in ("", "unknown") else slug


def format_named(name: str) -> Format | None:
    """Look up a short name, an extension or a MIME type."""
    key = _key(name)
    container, sound_only = _CONTAINERS.get(key, (None, False))
    codec = _CODECS.get(key)
    if RAW in (container, codec) or not (container or codec):
        return None
    if key == "jpeg2000":
        return Format(("jp2", "j2k"), codec)
    return Format((container,) if container else (), codec, sound_only=sound_only or key.startswith("audio/"))
