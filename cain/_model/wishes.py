"""A request's options, declared once for the command line, Python and HTTP."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from functools import partial
from typing import Any, NamedTuple, TypeVar

from cain import _quantities as quantities
from cain._errors import BadInput
from cain._model.report import Box

T = TypeVar("T")


class Option(NamedTuple):
    name: str  # as HTTP spells it; the command line has dashes
    parse: Callable[[Any], Any]
    metavar: str  # empty for a switch
    meaning: str


def _option(default: T, parse: Callable[[Any], T], metavar: str, meaning: str) -> T:
    return field(default=default, metadata={"option": (parse, metavar, meaning)})


def _switch(meaning: str) -> bool:
    return _option(False, quantities.parse_switch, "", meaning)


def _choice(default: T, words: str, meaning: str) -> T:
    def parse(value: Any) -> Any:
        word = _word(value).lower()
        if word not in words.split("|"):
            raise ValueError(f"expected one of {words.replace('|', ', ')}")
        return word

    return _option(default, parse, words, meaning)


def _word(value: Any) -> str:
    word = str(value).strip()
    if not word or len(word) > 200:
        raise ValueError("expected a name")
    return word


def _language(value: Any) -> str:
    tag = _word(value).lower().replace("_", "-")
    if not re.fullmatch(r"[a-z]{2,3}(-[a-z0-9]{2,8})*", tag):
        raise ValueError("expected a language tag such as en, de-AT or fra")
    return tag


def _focus(value: Any) -> str | Box | None:
    text = _word(",".join(map(str, value)) if isinstance(value, tuple | list) else value)
    if text[0].isalpha() or text[0] == "#":
        return text.lower()
    return _box(text, "none, a method, a concept or ")


def _box(value: Any, others: str = "") -> Box:
    text = _word(",".join(map(str, value)) if isinstance(value, tuple | list) else value)
    if not re.fullmatch(r"\d{1,9}( *, *\d{1,9}){3}", text, re.ASCII):
        raise ValueError(f"expected {others}a box X,Y,W,H")
    x, y, width, height = map(int, text.split(","))
    if not (width and height):
        raise ValueError("the box is empty")
    return x, y, width, height


def _level(value: Any) -> float:
    word = _word(value).lower()
    named = {"1b": 1.05, "low": 1.0, "main": 2.0, "high1440": 3.0, "high": 4.0}
    if word not in named and not re.fullmatch(r"\d(\.\d)?", word, re.ASCII):
        raise ValueError("expected a level such as 3.1, 1b or, for MPEG-2, main")
    return named.get(word) or float(word)


def _between(least: float, most: float, value: Any) -> float:
    word = _word(value).replace(",", ".")
    if not re.fullmatch(r"[+-]?(\d+\.?\d*|\.\d+)", word, re.ASCII) or not least <= float(word) <= most:
        raise ValueError(f"expected a number from {least:g} to {most:g}")
    return float(word)


def _deficiency(value: Any) -> tuple[str, float]:
    kind, _, degree = _word(value).lower().partition(":")
    if kind not in ("protan", "deutan", "tritan"):
        raise ValueError("expected protan, deutan or tritan")
    return kind, _between(0, 1, degree or 1)


_pixels = partial(quantities.parse_count, most=1_000_000)


@dataclass(frozen=True, slots=True, kw_only=True)
class Wishes:
    bandwidth: int | None = _option(None, quantities.parse_rate, "RATE", "The link's capacity (a limit).")
    format: str | None = _option(None, _word, "NAME", "A container or a codec, or several with commas (a limit).")
    max_bytes: int | None = _option(None, quantities.parse_size, "SIZE", "The largest file (a limit).")
    bitrate: int | None = _option(None, quantities.parse_rate, "RATE", "Of the whole file (a limit).")
    profile: str | None = _option(None, _word, "NAME", "The highest video profile (a limit).")
    level: float | None = _option(None, _level, "LEVEL", "The highest video level (a limit).")
    width: int | None = _option(None, _pixels, "N", "The greatest width, in pixels.")
    height: int | None = _option(None, _pixels, "N", "The greatest height, in pixels.")
    fit: str = _choice("contain", "contain|cover", "Fit inside the size, or crop to its shape.")
    enlarge: bool = _switch("Scale a smaller source up to the size.")
    crop: Box | None = _option(None, _box, "X,Y,W,H", "Take only this part, before any scaling.")
    focus: str | Box | None = _option(
        None, _focus, "WHAT", "What a crop keeps and a budget favours: auto, a method, a concept, X,Y,W,H or none."
    )
    domain: str | None = _option(None, lambda value: str(value).strip(), "NAME", "The domain of a concept in focus.")
    vision: bool | None = _option(None, quantities.parse_switch, "", "Find the focus with the learned model, or not.")
    zoom: bool = _switch("Show only the focus where it would be unreadable in the whole picture.")
    quality: int | None = _option(
        None, partial(quantities.parse_count, most=100), "N", "From 1 to 100, for lossy formats."
    )
    grey: bool = _switch("Remove the colour.")
    colour_vision: tuple[str, float] | None = _option(
        None, _deficiency, "TYPE[:DEGREE]", "Correct for protan, deutan or tritan vision, to a degree up to 1."
    )
    brightness: float | None = _option(None, partial(_between, 0.25, 4), "FACTOR", "Of the mid-tones; 1 leaves them.")
    contrast: float | None = _option(None, partial(_between, 0.25, 4), "FACTOR", "Around the mid-tones; 1 leaves it.")
    page: int = _option(1, quantities.parse_count, "N", "The page of a multi-page picture.")
    fps: float | None = _option(None, quantities.parse_frame_rate, "N", "Frames a second.")
    layers: bool = _switch("Code H.264 so that every second frame can be dropped later.")
    start: float | None = _option(None, quantities.parse_time, "TIME", "Where to begin.")
    duration: float | None = _option(None, quantities.parse_span, "TIME", "How much to take; a summary's length.")
    channels: int | None = _option(None, partial(quantities.parse_count, most=64), "N", "The most audio channels.")
    sample_rate: int | None = _option(None, quantities.parse_hertz, "HZ", "The highest sample rate.")
    loudness: float | None = _option(None, partial(_between, -40, -8), "LUFS", "Level the sound, and narrow its range.")
    captions: bool = _switch("For a user who cannot hear: show subtitles, and give sound as text.")
    mute: bool = _switch("Drop the sound.")
    language: str | None = _option(None, _language, "TAG", "The audio track's language.")
    subtitles: str = _choice("auto", "auto|burn|none", "Keep subtitles where possible, burn in or drop them.")
    subtitle_language: str | None = _option(None, _language, "TAG", "The subtitles that must be shown.")
    keep_metadata: bool = _switch("Keep the location and serial numbers.")
    as_: str | None = _choice(
        None,
        "image|animation|video|audio|text|poster|storyboard|sprites|slideshow|summary",
        "Change the modality or the form.",
    )
    cat: str | None = _option(None, _word, "NAME", "Use only this tool.")


class Framing(NamedTuple):
    """A geometry that is ordered exactly, where wishes would give the nearest."""

    crop: Box | None
    size: tuple[int, int]  # after the turn
    orientation: int = 1
    bitonal: bool = False


OPTIONS = {item.name: Option(item.name.rstrip("_"), *item.metadata["option"]) for item in fields(Wishes)}


def parse_wishes(given: Mapping[str, Any]) -> dict[str, Any]:
    """Check options and give them their types. None stands for an option left out."""
    parsed = {}
    for name, value in given.items():
        key = "as_" if name == "as" else name
        if key not in OPTIONS:
            raise BadInput(f"{name} is not an option; the options are {', '.join(o.name for o in OPTIONS.values())}")
        if value is not None:
            try:
                parsed[key] = OPTIONS[key].parse(value)
            except ValueError as error:
                raise BadInput(f"{OPTIONS[key].name} {str(value)[:40]!r}: {error}") from None
    return parsed
