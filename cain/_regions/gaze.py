"""Read recorded gaze."""

import math
import re
from pathlib import Path

from cain._documents.text import decode, read_document
from cain._errors import BadInput


def read_gaze(path: Path) -> list[tuple[int, float, float]]:
    """Under the heading frame, x, y, a point on each row; otherwise a frame on each row, with x and y by turns."""
    points, columns, frame = list[tuple[int, float, float]](), None, 0
    for number, line in enumerate(decode(read_document(path), path.name).splitlines(), 1):
        line = line.replace(",", ".") if re.search("[;\t]", line) else line
        cells = [cell.strip(' "').lower() for cell in re.split("[,;\t]", line.strip().rstrip(",;"))]
        if {"frame", "x", "y"} <= set(cells):
            columns = [cells.index(name) for name in ("frame", "x", "y")]
        elif any(cells):
            try:
                values = [float(cells[n] or "nan") for n in columns or range(len(cells))]
                pairs = (
                    [(int(values[0]), *values[1:])]
                    if columns
                    else [(frame, *p) for p in zip(values[::2], values[1::2], strict=True)]
                )
            except (ValueError, IndexError, OverflowError):
                if not points and not columns and re.search("[a-z]", cells[0]):
                    continue  # a title or a heading
                raise BadInput(f"{path.name}, line {number}: expected frame, x and y, or pairs of x and y") from None
            points += [(at, x, y) for at, x, y in pairs if math.isfinite(x + y)]  # type: ignore[misc, unused-ignore]
            frame += 1
    return points
