"""A sheet of search results, and a plot of drift."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from PIL import Image, ImageDraw, ImageFont

from cain._errors import BadInput, CainError
from cain._pictures.colour import onto_white
from cain._search.describing import read_picture
from cain._search.searching import Match, of_colours
from cain._search.series import Comparison
from cain._store import assets

_CELL, _ACROSS, _MOST_ROWS = 160, 8, 200
_INKS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#d55e00", "#56b4e9", "#000000", "#888888")


def _thumbnail(source: Path | Match | str) -> Image.Image:
    with suppress(CainError, ValueError):  # a description, or a file that has gone
        if isinstance(source, str):
            colours = bytes(part * 8 for color in of_colours(source)["dcd"].colors for part in color.index)
            stripes = Image.frombytes("RGB", (len(colours) // 3, 1), colours)
            return stripes.resize((_CELL - 8,) * 2, Image.Resampling.NEAREST)
        path = source if isinstance(source, Path) else source.path or assets.find(source.id).path
        return onto_white(read_picture(path, _CELL - 8)[0])
    return Image.new("RGB", (_CELL - 8,) * 2, "#dddddd")


def sheet(answers: Sequence[tuple[Path | Match | str, Sequence[Match]]]) -> Image.Image:
    """Each query on the left, and its results beside it with their distances."""
    rows = [(q, found[n : n + _ACROSS], n) for q, found in answers for n in range(0, max(len(found), 1), _ACROSS)]
    if len(rows) > _MOST_ROWS:
        raise BadInput(f"the sheet would have {len(rows)} rows, and holds {_MOST_ROWS}; ask for fewer results")
    columns, height = 1 + max((len(found) for _, found, _ in rows), default=0), _CELL + 20
    page = Image.new("RGB", (columns * _CELL, max(len(rows), 1) * height), "white")
    pen, font = ImageDraw.Draw(page), ImageFont.load_default(13)
    pen.rectangle((0, 0, _CELL - 1, page.height), "#e8eef5")
    for row, (query, found, first) in enumerate(rows):
        cells = [(0, query, "query")] * (not first)
        for column, source, label in cells + [
            (n, m, f"{first + n}.  {m.distance:.3f}") for n, m in enumerate(found, 1)
        ]:
            picture, x, y = _thumbnail(source), column * _CELL + _CELL // 2, row * height
            page.paste(picture, (x - picture.width // 2, y + (_CELL - picture.height) // 2))
            pen.text((x, y + _CELL), label, "#222222", font, "mt")
    return page


def plot(comparison: Comparison) -> Image.Image:
    """Each descriptor's drift as a share of its greatest, drawn large and reduced to smooth the lines."""
    points, (left, top, right, bottom) = comparison.points, (130, 110, 1460, 860)
    page = Image.new("RGB", (1800, 1000), "white")
    pen, font = ImageDraw.Draw(page), ImageFont.load_default(28)
    timed = len({point.source for point in points}) == 1 and points[-1].time is not None

    def across(index: float) -> float:
        return left + (right - left) * index / (len(points) - 1)

    pen.text((left, 20), "Distance from the first picture, as a share of each descriptor's greatest", "black", font)
    for tick in range(5):
        y = bottom - (bottom - top) * tick / 4
        pen.line((left, y, right, y), "#dddddd", 2)
        pen.text((left - 20, y), f"{tick / 4:g}", "#444444", font, "rm")
    for index in range(0, len(points), -(-len(points) // 10)):
        pen.text((across(index), bottom + 20), f"{points[index].time if timed else index:.4g}", "#444444", font, "mt")
    pen.text(((left + right) / 2, bottom + 70), "seconds" if timed else "picture", "black", font, "mt")
    for number, (name, ink) in enumerate(zip(points[0].distances, _INKS, strict=False)):
        values = [(n, value) for n, point in enumerate(points) if (value := point.distances[name]) is not None]
        most = max((value for _, value in values), default=0)
        pen.line([(across(n), bottom - (bottom - top) * value / (most or 1)) for n, value in values], ink, 5, "curve")
        pen.line((right + 30, top + 50 * number, right + 70, top + 50 * number), ink, 8)
        pen.text((right + 85, top + 50 * number), f"{name}  {most:.3g}", "black", font, "lm")
    if comparison.position:
        x = across(comparison.position.place)
        pen.line((x, top - 10, x, bottom), "#444444", 3)
        pen.text((x, top - 14), "new", "#444444", font, "mb")
    return page.reduce(2)
