"""Classification scheme terms: MPEG-7's, DVB's, and our own for what those lack."""

from collections.abc import Iterable, Iterator
from functools import cache

from cain._formats.names import Format, format_named
from cain._formats.table import CONTAINERS

VISUAL = "urn:mpeg:mpeg7:cs:VisualCodingFormatCS:2001"
AUDIO = "urn:mpeg:mpeg7:cs:AudioCodingFormatCS:2001"
FILE = "urn:mpeg:mpeg7:cs:FileFormatCS:2001"
CONTENT = "urn:mpeg:mpeg7:cs:ContentCS:2001"
DVB_VIDEO = "urn:dvb:metadata:cs:VideoCodecCS:2022"
DVB_AUDIO = "urn:dvb:metadata:cs:AudioCodecCS:2024"
OURS = "urn:cain:cs:FormatCS:2026"

MODALITIES = {
    f"{CONTENT}:1": "audio",
    f"{CONTENT}:4.2": "video",
    f"{CONTENT}:2": "video",
    f"{CONTENT}:4.1": "image",
    f"{OURS}:animation": "animation",
    f"{OURS}:text": "text",
    f"{OURS}:slideshow": "slideshow",
}
# What a display's RenderingFormat may name, and the dynamic ranges that it then shows.
RENDERINGS = {
    f"{OURS}:hdr10": ("hdr10", "dovi+hdr10"),
    f"{OURS}:hlg": ("hlg", "dovi+hlg"),
    f"{OURS}:dolby-vision": ("dovi", "dovi+hdr10", "dovi+hlg", "dovi+sdr"),
}

_MPEG1_RATES = (32000, 44100, 48000)
_AVC_LEVELS = dict(enumerate((1, 1.05, 1.1, 1.2, 1.3, 2, 2.1, 2.2, 3, 3.1, 3.2, 4, 4.1, 4.2, 5, 5.1), 1))
_HEVC_LEVELS = {1: 1, 6: 2, 7: 2.1, 9: 3, 10: 3.1, 12: 4, 13: 4.1}
_HEVC_10_LEVELS = _HEVC_LEVELS | {15: 5, 16: 5.1, 17: 5.2, 18: 6, 19: 6.1}


def _video(urn: str, codec: str, *profiles: tuple[str, dict[int, float]]) -> Iterator[tuple[str, Format]]:
    yield urn, Format(codec=codec)
    for number, (profile, levels) in enumerate(profiles, 1):
        yield f"{urn}.{number}", Format(codec=codec, profile=profile)
        for place, level in levels.items():
            yield f"{urn}.{number}.{place}", Format(codec=codec, profile=profile, level=level)


def _from(first: int, count: int) -> dict[int, float]:
    return {place + 1: first + place for place in range(count)}


def _standard() -> Iterator[tuple[str, Format]]:
    """The first term for a format is the one that we write."""
    files = "jpeg jp2 - mp3 mp4 - avi - wav - bmp gif - ppm png mov - tiff asf - - pcx"
    yield from ((f"{FILE}:{n}", Format((name,))) for n, name in enumerate(files.split(), 1) if name != "-")
    yield f"{FILE}:3", Format(("mpeg-ps", "mpeg-ts"))
    for term, codec in {
        "1": "mpeg1",
        "4": "jpeg",
        "5": "mjpeg",
        "6": "jpeg2000",
        "7": "h261",
        "8": "h263",
    }.items():
        yield f"{VISUAL}:{term}", Format(codec=codec)
    # fmt: off
    yield from _video(
        f"{VISUAL}:2", "mpeg2", ("simple", {1: 2}), ("main", _from(1, 4)), ("snr-scalable", _from(1, 2)),
        ("spatially-scalable", _from(2, 3)), ("high", _from(2, 3)), ("multiview", {1: 2}), ("422", {1: 2}))
    yield from _video(
        f"{VISUAL}:3", "mpeg4", ("simple", _from(0, 4)), ("simple-scalable", _from(1, 2)),
        ("advanced-simple", _from(0, 6)))
    # fmt: on
    # These further MPEG-4 profiles all decode Simple Profile streams, the only ones in use.
    yield from ((f"{VISUAL}:3.{n}", Format(codec="mpeg4", profile="simple")) for n in range(4, 11))
    avc = ("baseline", "main", "extended", "high", "high-10", "high-422", "high-444")
    yield from _video(f"{DVB_VIDEO}:1", "h264", *((profile, _AVC_LEVELS) for profile in avc))
    yield from _video(f"{DVB_VIDEO}:2", "vc1", ("simple", {}), ("main", {}), ("advanced", {}))
    yield from _video(f"{DVB_VIDEO}:3", "mpeg2", ("main", {1: 2, 2: 4}))
    yield from _video(f"{DVB_VIDEO}:4", "hevc", ("main", _HEVC_LEVELS), ("main-10", _HEVC_10_LEVELS))
    yield f"{DVB_VIDEO}:5", Format(codec="avs3")
    yield f"{DVB_VIDEO}:6", Format(codec="vvc")
    for n in (8, 9):  # Scalable High and Stereo High include High
        yield f"{DVB_VIDEO}:1.{n}", Format(codec="h264", profile="high")
        for place in range(9, 15):
            yield f"{DVB_VIDEO}:1.{n}.{place}", Format(codec="h264", profile="high", level=_AVC_LEVELS[place])
    for layer in (1, 2, 3):
        yield f"{AUDIO}:3.{layer}", Format(codec=f"mp{layer}", sample_rates=_MPEG1_RATES)
        yield from ((f"{AUDIO}:4.{n}.{layer}", Format(codec=f"mp{layer}")) for n in (1, 2))
    for term, codec in {
        "1": "ac3",
        "2": "dts",
        "4.3": "aac",
        "4.4": "mp3",
        "5": "aac",
        "6": "amr-nb",
        "8": "pcm",
    }.items():
        yield f"{AUDIO}:{term}", Format(codec=codec)
    yield f"{AUDIO}:4.3.1", Format(codec="aac", profile="lc")
    yield f"{AUDIO}:4.3.2", Format(codec="aac", profile="main")
    yield f"{AUDIO}:4.3.3", Format(codec="aac", profile="ssr")
    yield from ((f"{AUDIO}:5.{n}", Format(codec="aac", profile="lc")) for n in range(3, 9) if n != 6)
    for scheme in (DVB_AUDIO, DVB_AUDIO.replace("2024", "2007")):
        for term, codec in {"1": "aac", "3": "ac3", "3.1": "eac3", "4": "ac4", "5": "dts"}.items():
            yield f"{scheme}:{term}", Format(codec=codec)
        for n, profile in enumerate(("lc", "he-aac", "he-aacv2"), 1):
            yield f"{scheme}:1.{n}", Format(codec="aac", profile=profile)


@cache
def _terms() -> dict[str, Format]:
    return dict(_standard())


@cache
def _folded() -> dict[str, tuple[Format, ...]]:
    table = {urn.lower(): (meaning,) for urn, meaning in _terms().items()}
    audio = AUDIO.lower()
    families = {f"{audio}:{n}": [f"{audio}:{n}.{layer}" for layer in (1, 2, 3)] for n in ("3", "4.1", "4.2")}
    families[f"{audio}:4"] = [*families[f"{audio}:4.1"], f"{audio}:4.3"]
    return table | {urn: tuple(table[term][0] for term in members) for urn, members in families.items()}


def formats_of(reference: str) -> tuple[Format, ...]:
    """What a term, a MIME type or a short name means; a family term means several codecs."""
    urn = "".join(reference.split()).lower()
    if not urn.startswith("urn:") or urn.startswith(OURS.lower() + ":"):
        meaning = format_named(urn.rpartition(":")[2])
        return (meaning,) if meaning else ()
    # A term too narrow for the table means what its broader term does, unless that is a family.
    exact, table = urn, _folded()
    while urn not in table and "." in urn.rpartition(":")[2]:
        urn = urn.rpartition(".")[0]
    found = table.get(urn, ())
    return found if urn == exact or len(found) == 1 else ()


@cache
def codec_term(codec: str, profile: str | None = None, level: float | None = None, hertz: int | None = None) -> str:
    """The narrowest term that is true of a stream."""
    if codec in ("mp1", "mp2", "mp3") and hertz and hertz not in _MPEG1_RATES:
        return f"{AUDIO}:4.1.{codec[-1]}"
    if codec == "mp3" and not hertz:
        return f"{AUDIO}:4.4"
    profile = "baseline" if profile == "constrained-baseline" else profile
    for wanted in ((codec, profile, level), (codec, profile, None), (codec, None, None)):
        for urn, meaning in _terms().items():
            if meaning[1:4] == wanted:
                return urn
    return container_term(codec) if codec in CONTAINERS else f"{OURS}:{codec}"


def container_term(container: str) -> str:
    return next((urn for urn, m in _terms().items() if m.containers == (container,)), f"{OURS}:{container}")


def named_term(table: Iterable[str], reference: str) -> str | None:
    """The key of a table of terms that a reference names, in any letter case."""
    wanted = "".join(reference.split()).lower()
    return next((urn for urn in table if urn.lower() == wanted), None)
