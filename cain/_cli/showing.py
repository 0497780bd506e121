"""What the command line prints: JSON, tables and progress."""

import json
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from cain._errors import printable
from cain._quantities import show_amount

if TYPE_CHECKING:
    from cain._model.report import Report

vision_option = click.option("--vision/--no-vision", default=None, help="Use the learned model (default: CAIN_VISION).")
json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")


def region_options(command: Callable[..., Any]) -> Callable[..., Any]:
    command = click.option("--region", metavar="X,Y,W,H", help="Describe only this box.")(command)
    return click.option(
        "--mask", metavar="PNG", type=click.Path(path_type=Path), help="Describe only what is white in this picture."
    )(command)


def print_json(document: Any, compact: str = "") -> None:
    """Lists of numbers under the key `compact` take one line each."""
    text = json.dumps(document, indent=2)
    click.echo(re.sub(rf'(?<=\s"{compact}": )\[[\d,\s]+\]', lambda m: "".join(m[0].split()), text) if compact else text)


def print_table(rows: Sequence[Sequence[object]], heading: Sequence[str] = (), indent: str = "") -> None:
    lines = [[printable(str(cell)) for cell in row] for row in ([heading] if heading else []) + list(rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for number, line in enumerate(lines):
        text = indent + "  ".join(cell.ljust(width) for cell, width in zip(line, widths, strict=True)).rstrip()
        click.secho(text, bold=bool(heading) and not number)


def _value(name: str, value: Any) -> str:
    if isinstance(value, int | float) and (name == "bytes" or name.endswith("bit rate")):
        return show_amount(value, "B" if name == "bytes" else "bit/s")
    return "unknown" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def print_report(report: "Report") -> None:
    from cain._formats.words import in_words

    tools = " > ".join(step.cat for step in report.steps)
    rows = [("Source", in_words(report.source)), ("Result", in_words(report.description))]
    rows += [("Variation", report.variation)] if report.variation else []
    rows += [("Action", f"{report.action} by {tools}, distance {report.distance:g}" if tools else report.action)]
    if len(report.streams) > 1:
        names = (" ".join(filter(None, (s.type, s.language, s.action))) for s in report.streams)
        rows.append(("Streams", ", ".join(names)))
    print_table(rows + ([("Written", str(report.output.path))] if report.output.path else []))
    if report.reasons:
        click.echo()
        reasons = [
            (name, _value(name, value), _value(name, limit), origin) for name, value, limit, origin in report.reasons
        ]
        print_table(reasons, ("Because of", "Source", "Limit", "From"))
    if report.unmet:
        click.echo()
        unmet = [(name + ("" if wanted is None else f" {wanted}"), why) for name, wanted, why in report.unmet]
        print_table(unmet, ("Not met", "Why"))
    if report.rejected and report.steps:
        click.echo()
        alike = {why: [cat for cat, same in report.rejected if same == why] for _, why in report.rejected}
        print_table([(why, ", ".join(cats)) for why, cats in alike.items()], ("Why not", "Tools"))


@contextmanager
def progress_bar(label: str) -> Iterator[Callable[[float], None]]:
    """On standard error, once the work has taken a moment: a bar on a terminal, else a line at times."""
    terminal, due = sys.stderr.isatty(), time.monotonic()
    due += 0.5 if terminal else 5
    bars: list[Any] = []

    def report(fraction: float) -> None:
        nonlocal due
        if time.monotonic() < due:
            return
        due = time.monotonic() + (0.1 if terminal else 10)
        if not terminal:
            click.echo(f"{printable(label)}: {fraction:.0%}", err=True)
            return
        if not bars:
            from rich.console import Console
            from rich.markup import escape
            from rich.progress import Progress

            bar = stack.enter_context(Progress(console=Console(stderr=True), transient=True))
            bars.extend((bar, bar.add_task(escape(printable(label)), total=1)))
        bars[0].update(bars[1], completed=fraction)

    with ExitStack() as stack:
        yield report
