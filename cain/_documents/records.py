"""Typed access to the objects of a JSON document."""

import math
from typing import Any

from cain._errors import BadInput


class Record:
    """An object with keys in lower case, whose errors name the field."""

    def __init__(self, fields: Any, where: str) -> None:
        if not isinstance(fields, dict):
            raise BadInput(f"{where}: expected an object")
        self.fields, self.where = fields, where

    def part(self, key: str) -> "Record":
        return Record(self.fields.get(key) or {}, f"{self.where}.{key}")

    def parts(self, key: str) -> list["Record"]:
        if not isinstance(items := self.fields.get(key) or [], list):
            raise BadInput(f"{self.where}.{key}: expected a list")
        return [Record(item, f"{self.where}.{key}[{n}]") for n, item in enumerate(items)]

    def text(self, key: str) -> str:
        value = self.fields.get(key)
        return "" if value is None else str(value).lower()

    def signed(self, key: str) -> float | None:
        """A number, or a ratio such as 30000/1001 or 16:11."""
        value = self.fields.get(key)
        if value is None or str(value).lower() in ("", "n/a", "unknown"):
            return None
        try:
            top, _, bottom = str(value).replace(":", "/").partition("/")
            number = float(top) / float(bottom or 1) if float(bottom or 1) else 0.0
            if not math.isfinite(number) or abs(number) > 2**53:
                raise ValueError
        except ValueError:
            raise BadInput(f"{self.where}.{key} is {str(value)[:40]!r}; expected a number") from None
        return number

    def number(self, key: str) -> float | None:
        number = self.signed(key)
        return number if number and number > 1e-9 else None

    def whole(self, key: str) -> int | None:
        return round(self.number(key) or 0) or None
