"""The tracker's parameters, as the command line and HTTP spell them."""

from collections.abc import Callable
from functools import partial
from typing import Any

from cain._errors import BadInput
from cain._model.wishes import OPTIONS
from cain._quantities import parse_count, parse_switch
from cain.descriptors._flocks import DIRECTIONS, Flocking


def _amount(text: str) -> float:
    if not 0 <= (number := float(text)) <= 1000:
        raise ValueError("expected a number from 0 to 1000")
    return number


def _direction(text: str) -> str:
    if text not in DIRECTIONS:
        raise ValueError(f"expected one of {', '.join(DIRECTIONS)}")
    return text


_PARSERS: dict[str, Callable[[str], Any]] = {
    **dict.fromkeys(("start", "scope"), OPTIONS["crop"].parse),
    **dict.fromkeys(("start_frame", "end_size"), partial(parse_count, least=0)),
    **dict.fromkeys(("shell", "buffer"), partial(parse_count, most=8)),
    **dict.fromkeys(("guard", "birth_speed", "end_speed"), _amount),
    **dict.fromkeys(("birth_direction", "end_direction"), _direction),
    "birth_size": parse_count,
    "network": parse_switch,
}


def parse_flocking(text: str) -> Flocking:
    """From words such as `start=40,60,80,80 guard=0.1`."""
    values = {}
    for name, _, value in (word.lower().partition("=") for word in text.split()):
        if (name := name.replace("-", "_")) not in _PARSERS:
            raise BadInput(f"tracker: {name[:40]!r} is no parameter; expected NAME=VALUE for {', '.join(_PARSERS)}")
        try:
            values[name] = _PARSERS[name](value)
        except ValueError as error:
            raise BadInput(f"tracker: {name} {value[:40]!r}: {error}") from None
    return Flocking(**values)
