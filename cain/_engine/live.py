"""Adapt an MPEG transport stream as it flows from one pipe to another."""

import os
import select
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import BinaryIO

from cain._decision import Decision, Request, decide
from cain._engine.flowing import Meter
from cain._errors import BadInput, CainError, Cancelled, ToolFailed
from cain._model.media import Media
from cain._model.report import Report, Unmet
from cain._probe import probe
from cain._registry import Registry, registry
from cain.cat import Task

_OPENING, _MOST_BYTES = 0.7, 32 * 2**20  # seconds of the stream that describe it, and the most that they may take


def is_transport_stream(head: bytes) -> bool:
    return any(head[start : start + 377 : 188] == b"GGG" for start in range(188))


def _opening(head: bytes, source: int, path: Path) -> tuple[bytes, Media]:
    ended, tried = False, 0
    while True:
        if ended or len(head) > 1.3 * tried:
            path.write_bytes(head)
            tried, last = len(head), ended or len(head) > _MOST_BYTES
            try:
                if ((media := probe(path)).duration or 0) >= _OPENING or last:
                    return head, replace(
                        media, bytes=None, duration=None, visual=media.visual and replace(media.visual, frames=None)
                    )
            except BadInput:
                if last:
                    raise
        piece = os.read(source, 2**16)
        head, ended = head + piece, not piece


def _send(pipe: BinaryIO, piece: bytes) -> None:
    pipe.write(piece)
    pipe.flush()


def _planned(media: Media, request: Request, tools: Registry) -> Decision:
    if request.wishes.max_bytes or request.wishes.start:
        raise BadInput("a live stream has no size and no start to skip; give a bit rate or a duration")
    cats = [
        replace(c, adaptations=tuple(a for a in c.adaptations if "live" in a.operations)) for c in tools.capabilities
    ]
    decision = decide(media, request := request._replace(extension="ts"), cats)
    # Its opening does not tell how many bits the rest of a stream takes.
    return decide(media, request, cats, may_copy=False) if decision.goal.rates else decision


def adapt_live(
    head: bytes, source: int, sink: BinaryIO, request: Request, folder: Path, announce: Callable[[Report], None]
) -> None:
    """`head` has been read from the descriptor `source` already."""
    from cain._regions.live import Follower, follower_for

    (head, media), tools = _opening(head, source, folder / "input"), registry()
    decision = _planned(media, request, tools)
    report, follower = follower_for(decision, tools)
    announce(report)
    meter, stop, failures = Meter(decision, folder), threading.Event(), list[BaseException]()

    def feed(write: Callable[[bytes], object], follower: Follower | None) -> None:
        piece: bytes | None = head
        while piece != b"" and not stop.is_set():
            if piece and follower:
                follower.write(piece)
            if piece:
                write(piece)
            piece = os.read(source, 2**16) if select.select([source], [], [], 0.2)[0] else None

    def deliver(piece: bytes) -> None:
        meter.count(piece)
        _send(sink, piece)

    if not report.steps:
        return feed(deliver, None)
    (step,), inlet, outlet = report.steps, folder / "inlet", folder / "outlet"
    os.mkfifo(inlet)
    os.mkfifo(outlet)

    def tick(_: float) -> None:
        if stop.is_set():
            raise Cancelled("the stream was ended")

    def pour() -> None:
        try:
            with suppress(BrokenPipeError), inlet.open("wb") as pipe:
                feed(partial(_send, pipe), follower)
        finally:
            if follower:
                follower.close()

    def work() -> None:
        try:
            tools.tools[step.cat].load("run")(task)
        except BaseException as error:
            failures.append(error)
        finally:
            os.close(held)

    task = Task(
        source=inlet,
        media=media,
        target=step.target,
        params=replace(step.params, live=True),
        output=outlet,
        scratch=folder,
        progress=tick,
        note=lambda text: announce(replace(report, unmet=(Unmet(step.cat, None, text),))),
        _follow=follower.boxes_at if follower else None,
    )
    # With a writing end of our own, the outlet ends when the tool does, even if that never opened it.
    result, held = os.open(outlet, os.O_RDONLY | os.O_NONBLOCK), os.open(outlet, os.O_WRONLY)
    os.set_blocking(result, True)
    threading.Thread(target=pour, daemon=True).start()
    (worker := threading.Thread(target=work, daemon=True)).start()
    try:
        while piece := os.read(result, 2**16):
            deliver(piece)
    finally:
        stop.set()
        os.close(result)
        worker.join(5)
    for error in (*failures, *(follower.failures if follower else ())):
        raise error if isinstance(error, CainError) else ToolFailed(f"{step.cat} failed: {error}")
    return meter.finish()
