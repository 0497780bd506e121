"""`cain adapt` with standard input or output. The report goes to standard error."""

import os
import shutil
import sys
import tempfile
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import cain
from cain._cli.showing import print_json, print_report

if TYPE_CHECKING:
    from cain._model.report import Report


def adapt_piped(source: str, output: str, as_json: bool, options: dict[str, Any]) -> None:
    """A transport stream flows from pipe to pipe. Anything else is first read whole."""
    from cain._engine.live import adapt_live, is_transport_stream
    from cain._engine.requests import own_request

    def announce(report: "Report") -> None:
        with redirect_stdout(sys.stderr if output == "-" else sys.stdout):
            print_json(report.to_dict()) if as_json else print_report(report)

    sink, head = sys.stdout.buffer, b""
    if output == "-" and sink.isatty():
        raise cain.BadInput("standard output is a terminal; send it to a file or a pipe")
    with tempfile.TemporaryDirectory(prefix="cain-") as folder:
        while source == "-" and len(head) < 1024 and (piece := os.read(0, 2**16)):
            head += piece
        try:
            if output == "-" and is_transport_stream(head):
                ued, device, description = (options.pop(name) for name in ("ued", "device", "description"))
                return adapt_live(head, 0, sink, own_request(ued, device, options, description), Path(folder), announce)
            if source == "-":
                with open(source := f"{folder}/input", "wb") as file:
                    file.write(head)
                    shutil.copyfileobj(sys.stdin.buffer, file)
            report = cain.adapt(source, f"{folder}/out/" if output == "-" else output, **options)
            if output == "-" and report.output.path:
                with report.output.path.open("rb") as made:
                    shutil.copyfileobj(made, sink)
                sink.flush()
            return announce(replace(report, _path=None) if output == "-" else report)
        except BrokenPipeError:  # the reader has all that it wants
            os.dup2(os.open(os.devnull, os.O_WRONLY), sink.fileno())
