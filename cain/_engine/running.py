"""Run a plan's steps, and hold each tool to what it was asked for."""

import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from cain._engine.verifying import verify_frame, verify_step
from cain._errors import BadInput, CainError, Cancelled, DiskFull, NothingFits, ToolFailed, Unavailable, is_disk_full
from cain._formats.table import CONTAINERS, RAW
from cain._model.media import PICTURES, Media
from cain._model.raw import Raw
from cain._model.report import Step, Unmet
from cain._registry import Tool
from cain._settings import settings
from cain.cat import Task

Progress = Callable[[float], None]
RunnerMaker = Callable[[Mapping[str, Tool], Path, Progress], "Runner"]


class Runner:
    def __init__(self, tools: Mapping[str, Tool], folder: Path, progress: Progress) -> None:
        self._tools, self._folder, self._progress = tools, folder, progress
        self.notes: list[Unmet] = []
        self.culprit: Step | None = None
        self._active: list[Step] = []
        self._deadline, self._limit, self._abandoned = 0.0, "", False

    def run(self, source: Path | Raw, media: Media, steps: tuple[Step, ...]) -> tuple[Path | Raw, Media]:
        if all(self._tools[step.cat].origin == "built in" for step in steps):
            return self._run(source, media, steps)
        return self._guarded(partial(self._run, source, media, steps))

    def _run(self, source: Path | Raw, media: Media, steps: tuple[Step, ...]) -> tuple[Path | Raw, Media]:
        # A step that gives raw media does its work while the next one runs.
        working = [step for step in steps if step.target.format != RAW] or steps
        for number, step in enumerate(steps):
            self._start_clock(media, step)
            scratch = Path(tempfile.mkdtemp(dir=self._folder)) if number else self._folder
            task = Task(
                source=source,
                media=media,
                target=step.target,
                params=step.params,
                output=scratch / f"result.{CONTAINERS[step.target.format].extension_for(step.target.kind)}",
                scratch=scratch,
                progress=partial(self._tick, working.index(step) if step in working else None, len(working)),
                note=partial(self._note, step),
            )
            with self._blaming(step):
                result = self._tools[step.cat].load("run")(task)
                if step.target.format != RAW:
                    source, media = task.output, verify_step(task)
                elif isinstance(result, Raw):
                    source, media = self._watched(result, step), step.target
                else:
                    raise ToolFailed(f"it returned {type(result).__name__}, not Raw")
        return source, media

    def _start_clock(self, media: Media, step: Step) -> None:
        name = "picture_step_seconds" if {media.kind, step.target.kind} <= PICTURES else "step_seconds"
        seconds = getattr(settings(), name)
        self._deadline, self._limit = time.monotonic() + seconds, f"{seconds:g} s (CAIN_{name.upper()})"

    def _tick(self, place: int | None, count: int, fraction: float) -> None:
        if self._abandoned:
            raise Cancelled("the step was given up")
        if time.monotonic() > self._deadline:
            raise ToolFailed(f"it took longer than {self._limit}")
        self._progress(0.0 if place is None else (place + min(max(fraction, 0), 1)) / count)

    def _note(self, step: Step, text: str) -> None:
        if (note := Unmet(step.cat, None, str(text))) not in self.notes:
            self.notes.append(note)

    @contextmanager
    def _blaming(self, step: Step) -> Iterator[None]:
        self._active.append(step)
        try:
            yield
        except (BadInput, DiskFull, Unavailable):
            raise
        except (Exception, SystemExit) as error:
            if is_disk_full(error):
                raise DiskFull("cannot write the result: the disk is full") from None
            if self.culprit:
                raise
            self.culprit = step
            if isinstance(error, NothingFits):
                raise
            cause = str(error) if isinstance(error, CainError) else f"{type(error).__name__}: {error}"
            raise ToolFailed(f"{step.cat} failed: {cause}") from error
        finally:
            self._active.remove(step)

    def _watched(self, raw: Raw, step: Step) -> Raw:
        """A fault in lazily made frames is their maker's, not their reader's."""

        def pieces(start: Callable[[], Iterator[Any]], check: Callable[[Any], None]) -> Iterator[Any]:
            with self._blaming(step):
                made = iter(start())
            try:
                while True:
                    with self._blaming(step):
                        if (piece := next(made, None)) is None:
                            return
                        check(piece)
                    yield piece
            finally:
                getattr(made, "close", lambda: None)()

        if (step.target.visual and not raw.frames) or (step.target.audio and not raw.samples):
            raise ToolFailed("it left out frames or samples")
        frames = partial(pieces, raw.frames, partial(verify_frame, step.target)) if raw.frames else None
        return replace(
            raw, frames=frames, samples=partial(pieces, raw.samples, lambda _: None) if raw.samples else None
        )

    def _guarded(self, work: Callable[[], tuple[Path | Raw, Media]]) -> tuple[Path | Raw, Media]:
        """Other people's tools may never report progress, so they run where they can be left behind."""
        outcome: list[Any] = []

        def attempt() -> None:
            try:
                outcome.append(work())
            except BaseException as error:
                outcome.append(error)

        self._deadline = float("inf")
        thread = threading.Thread(target=attempt, daemon=True)
        thread.start()
        try:
            while thread.join(0.1) or thread.is_alive():  # type: ignore[func-returns-value]
                self._progress(0.0)
                if time.monotonic() > self._deadline + 0.2 and (active := self._active[-1:]):
                    self.culprit = active[0]
                    raise ToolFailed(f"{active[0].cat} failed: it took longer than {self._limit}")
        finally:
            if thread.is_alive():
                self._abandoned = True
                thread.join(0.5)  # one that reports progress now stops, and ends its processes
            if thread.is_alive():
                import ctypes

                ctypes.pythonapi.PyThreadState_SetAsyncExc(
                    ctypes.c_ulong(thread.ident or 0), ctypes.py_object(SystemExit)
                )
        if isinstance(outcome[0], BaseException):
            raise outcome[0]
        result: tuple[Path | Raw, Media] = outcome[0]
        return result


def rising(progress: Progress) -> Progress:
    """Retries and lazy steps report less than was done before; a watcher sees only the most."""
    most = 0.0

    def report(fraction: float) -> None:
        nonlocal most
        most = max(most, fraction)
        progress(most)

    return report
