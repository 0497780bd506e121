"""A request as it was given, which can be stored with a job and read again by any later release."""

import base64
from collections.abc import Mapping
from typing import Any, NamedTuple

from cain._decision import Request
from cain._devices import built_in
from cain._documents.ued import read_ued
from cain._engine.requests import make_request, read_context
from cain._errors import CainError
from cain._model.context import Context

VERSION = 1
_DOCUMENTS = ("ued", "profile", "description")


class Order(NamedTuple):
    options: Mapping[str, str]
    ued: bytes | None = None
    profile: bytes | None = None
    device: str | None = None  # a built-in name, and never a path
    description: bytes | None = None

    @property
    def has_context(self) -> bool:
        return any(part is not None for part in (self.ued, self.profile, self.device))

    def request(self) -> Request:
        if self.device is not None:
            context = built_in(self.device)
        elif self.profile is not None:
            context = read_context(self.profile, "device")
        else:
            context = Context() if self.ued is None else read_ued(self.ued, "ued")
        return make_request(context, self.options, self.description)

    def to_dict(self) -> dict[str, Any]:
        documents = {name: base64.b64encode(d).decode() for name in _DOCUMENTS if (d := getattr(self, name))}
        return {"version": VERSION, "options": dict(self.options), "device": self.device} | documents

    @classmethod
    def from_dict(cls, stored: Mapping[str, Any]) -> "Order":
        if stored["version"] > VERSION:
            raise CainError(f"the job is of version {stored['version']}, from a later release")
        ued, profile, description = (base64.b64decode(stored[name]) if name in stored else None for name in _DOCUMENTS)
        return cls(stored["options"], ued, profile, stored["device"], description)
