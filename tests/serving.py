"""Start the real server on loopback, and talk to it."""

import http.client
import io
import json
import os
import signal
import socket
import subprocess
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from making import COMMAND
from PIL import Image
from werkzeug import Request
from werkzeug.serving import make_server


class Reply(NamedTuple):
    status: int
    headers: http.client.HTTPMessage
    body: bytes

    @property
    def json(self):
        return json.loads(self.body)

    @property
    def picture(self):
        assert self.status == 200, self.body
        return Image.open(io.BytesIO(self.body))


def multipart(fields):
    """A value is text, a path, or a file name with bytes."""
    body = b""
    for name, value in fields.items():
        value = (value.name, value.read_bytes()) if isinstance(value, Path) else value
        filename, data = (
            (f'; filename="{value[0]}"', value[1]) if isinstance(value, tuple) else ("", str(value).encode())
        )
        body += f'--XyZzY\r\nContent-Disposition: form-data; name="{name}"{filename}\r\n\r\n'.encode() + data + b"\r\n"
    return body + b"--XyZzY--\r\n", {"Content-Type": "multipart/form-data; boundary=XyZzY"}


class Server(NamedTuple):
    port: int
    home: Path
    process: subprocess.Popen

    def request(self, method, path, body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=120)
        try:
            with suppress(BrokenPipeError, ConnectionResetError):  # a refusal may come before the body is sent
                connection.request(method, path, body, headers or {})
            reply = connection.getresponse()
            return Reply(reply.status, reply.headers, reply.read())
        finally:
            connection.close()

    def get(self, path, headers=None):
        return self.request("GET", path, headers=headers)

    def post(self, path, headers=None, **fields):
        body, kind = multipart(fields)
        return self.request("POST", path, body, kind | (headers or {}))

    def upload(self, path, headers=None):
        reply = self.post("/v1/assets", headers, media=path)
        assert reply.status in (200, 201), reply.body
        return reply.json["id"]

    def submit(self, **fields):
        reply = self.post("/v1/adapt", {"Prefer": "respond-async"}, **fields)
        assert reply.status == 202, reply.body
        return reply.headers["Location"]

    def wait(self, job, *states):
        return until(lambda: (found := self.get(job).json)["state"] in states and found)

    def report(self, reply):
        return self.get(reply.headers["Link"].partition(">")[0][1:]).json

    @property
    def blobs(self):
        return [path for path in (self.home / "blobs").rglob("*") if path.is_file()]

    @property
    def log(self):
        return (self.home / "server.log").read_text()


def until(condition, seconds=90):
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return value


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running(home, *arguments, before=None, **settings):
    """A cain command in a process group of its own, which is killed without warning at the end."""
    home.mkdir(exist_ok=True)
    environment = os.environ | {f"CAIN_{k.upper()}": str(v) for k, v in (settings | {"home": home}).items()}
    with (home / "server.log").open("ab") as log:
        command = [*COMMAND, *map(str, arguments)]
        process = subprocess.Popen(
            command, env=environment, stdout=log, stderr=log, start_new_session=True, preexec_fn=before
        )
    try:
        yield process
    finally:
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


@contextmanager
def serve(home, *arguments, **settings):
    port = free_port()
    with running(home, "serve", "--port", port, *arguments, **settings) as process:
        server = Server(port, home, process)

        def answers():
            assert process.poll() is None, server.log
            with suppress(OSError):
                return server.get("/healthz").status == 200

        until(answers)
        yield server


def group_of(process):
    """The command lines of the live processes in its group, by process id."""
    found = {}
    for entry in Path("/proc").glob("[0-9]*"):
        with suppress(OSError):
            state, _, group = (entry / "stat").read_text().rpartition(")")[2].split()[:3]
            if int(group) == process.pid and state != "Z":
                found[int(entry.name)] = (entry / "cmdline").read_text()
    return found


@contextmanager
def other_server(answer):
    """A server of the test's own on loopback; `answer` takes a request and gives a response."""
    server = make_server("127.0.0.1", 0, Request.application(answer), threaded=True)
    threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
    try:
        yield f"127.0.0.1:{server.port}"
    finally:
        server.shutdown()
