"""Write a description line by line, since it may have millions of units. Labels and markers are ours, not users'."""

from collections.abc import Iterable, Iterator

from cain._gbsd import BSDL, DIA, GBSD


def document(units: Iterable[str], alias: str, scheme: str, uri: str) -> Iterator[str]:
    yield f"""<?xml version="1.0" encoding="UTF-8"?>
<dia:DIA xmlns:dia="{DIA}" xmlns="{GBSD}"
  xmlns:bs1="{BSDL}" xmlns:xs="http://www.w3.org/2001/XMLSchema"
  xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance">
<dia:DescriptionMetadata><dia:ClassificationSchemeAlias alias="{alias}" href="{scheme}"/></dia:DescriptionMetadata>
<dia:Description xsi:type="gBSDType" addressUnit="byte" addressMode="Absolute" bs1:bitstreamURI="{uri}">
"""
    yield from units
    yield "</dia:Description>\n</dia:DIA>\n"


def _opening(label: str, start: int, length: int, marker: str) -> str:
    return f'<gBSDUnit syntacticalLabel="{label}" start="{start}" length="{length}"' + f' marker="{marker}"' * bool(
        marker
    )


def span(label: str, start: int, length: int, marker: str = "") -> str:
    return f"{_opening(label, start, length, marker)}/>\n"


def group(label: str, start: int, length: int, parts: Iterable[str], marker: str = "") -> Iterator[str]:
    yield f"{_opening(label, start, length, marker)}>\n"
    yield from parts
    yield "</gBSDUnit>\n"


def number(name: str, length: int, value: int) -> str:
    return f'<Parameter name="{name}" length="{length}"><Value xsi:type="xs:unsignedLong">{value}</Value></Parameter>\n'
