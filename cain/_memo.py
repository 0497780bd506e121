"""Remember on disk what is slow to learn and seldom changes, so that a short command does not pay for it."""

import json
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from cain._settings import settings

_VERSION = 1


def remembered(name: str, key: list[Any], learn: Callable[[], list[Any]]) -> list[Any]:
    """It is learned again when the key changes, or when the file is damaged or cannot be written."""
    memo, key = settings().home / f"{name}.json", [_VERSION, *key]
    with suppress(OSError, ValueError, KeyError, TypeError):
        if (known := json.loads(memo.read_bytes()))["key"] == key:
            return list(known["value"])
    value = learn()
    with suppress(OSError):
        memo.parent.mkdir(0o700, parents=True, exist_ok=True)
        memo.write_text(json.dumps({"key": key, "value": value}))
    return value
