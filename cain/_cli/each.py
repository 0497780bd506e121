"""Run a command over several sources, each with outputs of its own."""

import os
from collections import Counter
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TypeVar

import click

from cain._cli.showing import progress_bar
from cain._errors import BadInput, CainError, printable

T = TypeVar("T")


def output_for(source: Path, given: str, count: int, extension: str) -> Path:
    """A file for one source, or a folder for any number."""
    folder = count > 1 or given.endswith("/") or os.path.isdir(given) or not Path(given).suffix
    return Path(given, f"{source.stem}.{extension}") if folder else Path(given)


def check_stems(sources: Sequence[Path]) -> None:
    for stem in (stem for stem, count in Counter(source.stem for source in sources).items() if count > 1):
        raise BadInput(f"several sources are named {stem}, so their outputs would replace each other")


def for_each(label: str, sources: Sequence[Path], work: Callable[[Path], T]) -> tuple[list[tuple[Path, T]], int]:
    """The results and the exit code. Of several sources, a bad one does not stop the rest."""
    from concurrent.futures import ThreadPoolExecutor

    from cain._engine.batches import cores

    if len(sources) == 1:
        return [(sources[0], work(sources[0]))], 0
    done, codes, pool = [], set(), ThreadPoolExecutor(cores())
    try:
        with progress_bar(label) as progress:
            for number, (source, run) in enumerate([(source, pool.submit(work, source)) for source in sources], 1):
                try:
                    done.append((source, run.result()))
                except CainError as error:
                    click.echo(f"cain: {printable(str(source))}: {error}", err=True)
                    codes.add(error._exit_code)
                progress(number / len(sources))
    finally:
        pool.shutdown(cancel_futures=True)
    return done, 1 if len(codes) > 1 else sum(codes)
