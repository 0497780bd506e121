"""Rates, sizes, times and switches as people type them."""

import math
import re

_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}
_BINARY = {"ki": 2**10, "mi": 2**20, "gi": 2**30, "ti": 2**40}
_AMOUNT = re.compile(r"([\d.,_ ]*\d(?:e[+-]?\d{1,2})?) ?([a-z/ ]*)", re.IGNORECASE | re.ASCII)
_LARGEST = 2**53


def _split(value: object, example: str) -> tuple[float, str]:
    text = " ".join(str(value).split())
    match = _AMOUNT.fullmatch(text)
    if not match:
        raise ValueError(f"expected {example}")
    digits = re.sub("[_ ]", "", match[1])
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d+)?", digits):
        if digits.count(",") == 1 and "." not in digits and match[2][:1].lower() in ("m", "g", "t"):
            raise ValueError("the comma could be a decimal point or a thousands mark; write it without")
        digits = digits.replace(",", "")
    try:
        amount = float(digits.replace(",", "."))
    except ValueError:
        raise ValueError(f"expected {example}") from None
    if amount > _LARGEST:
        raise ValueError("the number is too large")
    return amount, match[2].replace(" ", "")


def _scaled(amount: float, prefix: str, example: str) -> int:
    factor = (_PREFIXES | _BINARY).get(prefix.lower())
    if factor is None or not 1 <= amount * factor <= _LARGEST:
        raise ValueError(f"expected {example}")
    return round(amount * factor)


def parse_rate(value: object) -> int:
    """Bits a second. A capital B, as in kB/s, means bytes."""
    example = "a bit rate such as 500k or 1.5 Mbps"
    amount, unit = _split(value, example)
    if match := re.fullmatch(r"(\w*?)(B/s|Bps|[Bb]ytes?/s)", unit):
        return _scaled(amount * 8, match[1], example)
    return _scaled(amount, re.sub(r"(bits?|b)(/s|/sec|ps)?$", "", unit.lower()), example)


def parse_size(value: object) -> int:
    example = "a size such as 50000, 200k or 2MB"
    amount, unit = _split(value, example)
    return _scaled(amount, re.sub(r"(bytes?|b)$", "", unit.lower()), example)


def parse_count(value: object, most: int = _LARGEST, least: int = 1) -> int:
    example = "a whole number from " + (f"{least} up" if most == _LARGEST else f"{least} to {most}")
    amount, unit = _split(value, example)
    if unit.lower() not in ("", "px") or amount != int(amount) or not least <= amount <= most:
        raise ValueError(f"expected {example}")
    return int(amount)


def parse_hertz(value: object) -> int:
    example = "a sample rate such as 44100 or 44.1 kHz"
    amount, unit = _split(value, example)
    return _scaled(amount, unit.lower().removesuffix("hz"), example)


def parse_frame_rate(value: object) -> float:
    example = "a frame rate from 0.01 to 1000, such as 25, 29.97 or 30000/1001"
    top, slash, bottom = str(value).lower().strip().removesuffix("fps").partition("/")
    (rate, unit), (divisor, rest) = _split(top, example), _split(bottom if slash else 1, example)
    if unit or rest or not divisor or not 0.01 <= rate / divisor <= 1000:
        raise ValueError(f"expected {example}")
    return rate / divisor


def parse_time(value: object) -> float:
    """Seconds, from 90, 1:30, 1m30s or 500ms."""
    text = "".join(str(value).lower().split()).replace(",", ".")
    number = r"\d{1,9}(?:\.\d*)?|\.\d+"
    if re.fullmatch(rf"(\d{{1,9}}:){{0,2}}({number})", text, re.ASCII):
        return math.fsum(float(part) * 60**n for n, part in enumerate(reversed(text.split(":"))))
    units = {"ms": 0.001, "min": 60, "sec": 1, "h": 3600, "m": 60, "s": 1}
    part = rf"({number})({'|'.join(units)})"
    if not re.fullmatch(f"(?:{part}){{1,4}}", text, re.ASCII):
        raise ValueError("expected a time such as 90, 1:30 or 1m30s")
    return math.fsum(float(amount) * units[unit] for amount, unit in re.findall(part, text))


def parse_span(value: object) -> float:
    if seconds := parse_time(value):
        return seconds
    raise ValueError("expected a time above zero")


def parse_switch(value: object) -> bool:
    word = str(value).strip().lower()
    if word not in ("true", "1", "yes", "on", "false", "0", "no", "off"):
        raise ValueError("expected true or false")
    return word in ("true", "1", "yes", "on")


def show_amount(amount: float, unit: str) -> str:
    for prefix, factor in (("G", 1e9), ("M", 1e6), ("k", 1e3)):
        if amount >= factor * 0.9995:
            return f"{amount / factor:.3g} {prefix}{unit}"
    return f"{amount:.0f} {unit}"
