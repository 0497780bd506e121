"""A browser's request headers as a usage environment. A malformed hint counts as absent, as HTTP asks."""

import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any

from cain._formats.names import format_named
from cain._formats.table import CONTAINERS, profiles_within
from cain._model.context import ANY, Context, Limit, Names, Playback, Rule
from cain._model.media import PICTURES

HINTS = ("Sec-CH-DPR", "Sec-CH-Width", "Sec-CH-Viewport-Width", "Downlink", "ECT")
HEADERS = ("Accept", *HINTS, "Save-Data")
ORIGIN = "Accept header"
# What a wildcard stands for: what every browser plays.
_COMMON = {"image": ("jpeg", "png", "gif"), "video": ("mp4", "webm"), "audio": ("mp3", "mp4", "flac", "wav")}
_CODECS = {"mp4": (("h264",), ("aac", "mp3")), "webm": (("vp9", "vp8"), ("opus", "vorbis"))}
_RULES = (
    Rule("visual", (Limit("profile", "in", profiles_within("h264", "high"), "browsers"),), codecs=Names(("h264",))),
    Rule("visual", (Limit("dynamic_range", "in", ("sdr", "dovi+sdr"), "browsers"),)),
    Rule("visual", (Limit("interlaced", "in", (False,), "browsers"),)),
)
_CONNECTIONS = {"slow-2g": 50_000, "2g": 70_000, "3g": 700_000}
_DOWNLINKS = [
    step * 10**power for power in (4, 5, 6) for step in (1, 1.5, 2, 3, 5, 7)
]  # few, so that results are shared
_SAVING_QUALITY, _SAVING_RATE = 55, 700_000


def _hint(headers: Mapping[str, str], name: str, least: float, most: float) -> float | None:
    text = (headers.get(name) or "").strip()
    number = float(text) if re.fullmatch(r"\d{1,6}(\.\d{1,20})?", text, re.ASCII) else 0
    return min(number, most) if number >= least else None


def _saves_data(headers: Mapping[str, str]) -> bool:
    return (headers.get("Save-Data") or "").strip().lower() == "on"


def bandwidth_of(headers: Mapping[str, str], timed: bool) -> Limit | None:
    rates = {"ECT header": _CONNECTIONS.get((headers.get("ECT") or "").strip().lower())}
    if (downlink := _hint(headers, "Downlink", 0.01, 10)) and downlink < 10:  # browsers report no more than 10
        rates["Downlink header"] = int(max(rate for rate in _DOWNLINKS if rate <= round(downlink * 1e6)))
    rates["Save-Data header"] = _SAVING_RATE if timed and _saves_data(headers) else None
    limits = [Limit("bit_rate", "<=", rate, f"network, by the {name}") for name, rate in rates.items() if rate]
    return min(limits, key=lambda limit: limit.value, default=None)


def read_headers(headers: Mapping[str, str], options: dict[str, Any], kind: str) -> tuple[Context, dict[str, Any]]:
    """The context, and the parsed options with their sizes turned from CSS pixels into the screen's."""
    saving = _saves_data(headers)
    ratio = min(_hint(headers, "Sec-CH-DPR", 0.1, 8) or 1, 1 if saving else 8)
    sizes = {side: min(max(1, round(options[side] * ratio)), 10**6) for side in ("width", "height") if side in options}
    rules: tuple[Rule, ...] = _RULES
    if not sizes:
        width, viewport = _hint(headers, "Sec-CH-Width", 1, 10**5), _hint(headers, "Sec-CH-Viewport-Width", 1, 10**5)
        if most := width or (viewport and viewport * ratio):
            origin = "Sec-CH-Width header" if width else "Sec-CH-Viewport-Width header"
            rules += (Rule("visual", (Limit("width", "<=", max(2, round(most)), origin),)),)
    playbacks, favoured = _accepted((headers.get("Accept") or "*/*")[:2000], "format" in options)
    wishes = {"quality": _SAVING_QUALITY} if saving and kind in PICTURES else {}
    context = Context(
        playbacks=playbacks,
        origin=ORIGIN,
        rules=rules,
        subtitles=Names(),
        bandwidth=bandwidth_of(headers, kind not in PICTURES),
        networked=True,
        favoured=favoured,
        frugal=True,
    )
    return context, wishes | options | sizes


@lru_cache(maxsize=256)
def _accepted(accept: str, format_named_outright: bool) -> tuple[tuple[Playback, ...], Mapping[str, float]]:
    weights: dict[str, float] = {}
    for item in accept.lower().split(","):
        weight = re.search(r";\s*q\s*=\s*([01](\.\d*)?)", item, re.ASCII)
        weights.setdefault(item.partition(";")[0].strip(), float(weight[1]) if weight else 1.0)
    # An <img> lists picture types and then */*, though it shows nothing but pictures.
    only_pictures = {mime.partition("/")[0] for mime in weights} - {"*"} == {"image"} and not format_named_outright
    playbacks = []
    pictures: dict[str, float] = {}
    for sort, common in _COMMON.items():
        wildcard = weights.get(f"{sort}/*", 0 if only_pictures and sort != "image" else weights.get("*/*", 0))
        offered = dict.fromkeys(CONTAINERS if format_named_outright else common, wildcard)
        named = {
            m.containers[0]: w
            for t, w in weights.items()
            if t.startswith(f"{sort}/") and (m := format_named(t)) and m.containers
        }
        for name in (name for name, weight in (offered | named).items() if weight and CONTAINERS[name].holds(sort)):
            usual = _CODECS.get(name) if not format_named_outright else None
            visual, audio = (Names(codecs) for codecs in usual) if usual else (ANY, ANY)
            playbacks.append(
                Playback(Names(tuple(PICTURES) if sort == "image" else (sort,)), Names((name,)), visual, audio)
            )
        pictures = offered | named if sort == "image" else pictures
    return tuple(playbacks), _favoured(pictures, format_named_outright)


def _favoured(weights: dict[str, float], settled: bool) -> dict[str, float]:
    """Among the best-liked, the newer formats save bytes, and so are worth a change of format."""
    best = [name for name, weight in weights.items() if weight == max(weights.values())]
    newer = [name for name in best if name in ("webp", "avif")]
    if settled or (not newer and len(best) == len(weights)):
        return {}
    return dict.fromkeys(newer, 0.03) if newer else dict.fromkeys(best, 0.05)
