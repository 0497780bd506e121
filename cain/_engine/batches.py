"""Adapt many sources at once, carrying on past those that fail."""

import os
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from pathlib import Path
from typing import NamedTuple

from cain._allocator import keep_freed_memory
from cain._decision import Request
from cain._engine.delivering import adapt_file, is_folder
from cain._engine.running import Progress
from cain._errors import BadInput, CainError, Cancelled, from_os_error
from cain._model.report import Report
from cain._registry import registry


class Outcome(NamedTuple):
    source: Path
    result: Report | CainError


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def files_in(folder: Path, skip: Path | None = None) -> Iterator[Path]:
    """At any depth, in order, less hidden files and those below `skip`."""

    def refuse(error: OSError) -> None:
        raise from_os_error(error, f"read {error.filename}")

    for parent, folders, names in os.walk(folder, onerror=refuse):
        folders[:] = sorted(f for f in folders if not f.startswith(".") and Path(parent, f).resolve() != skip)
        yield from (Path(parent, name) for name in sorted(names) if not name.startswith("."))


def adapt_all(
    sources: Sequence[Path], output: str, request: Request, progress: Progress, jobs: int | None
) -> list[Outcome]:
    """A folder's files keep their places below the output."""
    if not is_folder(output):
        raise BadInput(f"several sources need a folder as the output; end {output} in /")
    places: dict[Path, Path] = {}
    for source in sources:
        found = list(files_in(source, Path(output).resolve())) if os.path.isdir(source) else [source]
        places |= {file: Path(output, file.parent.relative_to(source) if file != source else "") for file in found}
    if not places:
        raise BadInput(f"{', '.join(map(str, sources))} holds no files")
    names, done, stopped = _Names(places), dict.fromkeys(places, 0.0), threading.Event()
    keep_freed_memory()
    registry()  # read once, before the threads race to

    def one(source: Path) -> Outcome:
        def tick(fraction: float) -> None:
            if stopped.is_set():
                raise Cancelled("interrupted")
            done[source] = max(done[source], fraction)

        try:
            tick(0)
            folder = f"{places[source]}{os.sep}"
            return Outcome(source, adapt_file(source, folder, request, tick, lambda path: names.claim(source, path)))
        except CainError as error:
            return Outcome(source, error)
        except Exception as error:  # one file's surprise must not cost the others
            return Outcome(source, CainError(f"{type(error).__name__}: {error}"))
        finally:
            done[source] = 1

    with ThreadPoolExecutor(jobs or cores()) as pool:
        try:
            runs = [pool.submit(one, source) for source in places]
            for run in runs:
                while not wait([run], 0.1).done:
                    progress(sum(done.values()) / len(done))
        finally:
            stopped.set()
    return [run.result() for run in runs]


class _Names:
    """Two sources must not get one output, and no output may replace any source."""

    def __init__(self, places: dict[Path, Path]) -> None:
        self._sources = {os.path.realpath(source) for source in places}
        self._rivals: dict[tuple[Path, str], list[Path]] = {}
        for source, folder in places.items():
            self._rivals.setdefault((folder, source.stem.lower()), []).append(source)
        self._places, self._taken, self._lock = places, set[str](), threading.Lock()

    def claim(self, source: Path, path: Path) -> Path:
        rivals = self._rivals[self._places[source], source.stem.lower()]
        # Settled by the sources' names and order, and not by which finishes first.
        if len(rivals) > 1 and path.name != source.name:
            path = path.with_name(source.name + path.suffix)
        twins = [rival for rival in rivals if rival.name.lower() == source.name.lower()]
        path = path.with_stem(f"{path.stem}-{place + 1}") if (place := twins.index(source)) else path
        if os.path.realpath(path) in self._sources:
            raise BadInput(f"the output {path} would overwrite a source; give another folder")
        with self._lock:
            while str(path).lower() in self._taken:
                path = path.with_stem(f"{path.stem}-2")
            self._taken.add(str(path).lower())
        return path
