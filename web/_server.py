"""Run the application under gunicorn, with job workers beside it."""

import gc
import logging
import os
import socket
import subprocess
from contextlib import suppress
from pathlib import Path
from typing import Any

from cain.web import create_app
from cain.web._access import OPEN, is_loopback
from cain.web._process import GRACE, Process
from gunicorn.app.base import BaseApplication
from gunicorn.arbiter import Arbiter
from gunicorn.glogging import Logger

from cain import _vision
from cain._allocator import keep_freed_memory
from cain._engine.batches import cores
from cain._errors import BadInput, from_os_error
from cain._registry import registry
from cain._service import lanes
from cain._service.logs import start_logging
from cain._service.queue import has_broker
from cain._service.worker import command
from cain._settings import pin_settings, settings
from cain._store import store, tokens
from cain._store.workspace import Workspace


class _Application(BaseApplication):  # type: ignore[misc]
    def __init__(self, app: Any, options: dict[str, object]) -> None:
        self._app, self._options = app, options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        return self._app


class _Logger(Logger):  # type: ignore[misc]
    def setup(self, _: object) -> None:
        self.loglevel, self.error_log.propagate = logging.WARNING, True


class _Supervisor(Arbiter):  # type: ignore[misc]
    _job_workers: tuple[subprocess.Popen[bytes], ...] = ()

    def manage_workers(self) -> None:
        super().manage_workers()
        living = [worker for worker in self._job_workers if worker.poll() is None]
        started = [
            subprocess.Popen(command(), stdin=subprocess.DEVNULL) for _ in range(settings().workers - len(living))
        ]
        self._job_workers = (*living, *started)

    def stop(self, graceful: bool = True) -> None:
        for worker in self._job_workers:
            worker.terminate()
        super().stop(graceful)
        for worker in self._job_workers:
            with suppress(subprocess.TimeoutExpired):
                worker.wait(10)
            worker.kill()


def _in_memory() -> Workspace:
    """Metrics are mapped files, and writing to one on a full disk would kill the process."""
    folder = Path(f"/dev/shm/cain-{os.getuid()}")
    with suppress(OSError):
        folder.mkdir(0o700, exist_ok=True)
        if folder.lstat().st_uid == os.getuid():
            Workspace(folder).sweep()
            return Workspace(folder)
    return store().workspace


def serve(host: str, port: int, no_token: bool) -> None:
    pin_settings()
    keep_freed_memory()
    if not (is_loopback(host) or no_token or tokens.exist()):
        raise BadInput(f"serving on {host} would let anyone in; make a token with `cain tokens add`, or say --no-token")
    if _vision.is_chosen():
        _vision.encoder()
    registry()  # a wrong setting shows now, and the processes share what is read
    has_broker()
    store().blobs.check()
    store().workspace.sweep()
    store().database.close()
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise from_os_error(error, f"listen on {host}:{port}") from None
    if hasattr(socket, "TCP_DEFER_ACCEPT"):  # so that a connection comes with its request
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_DEFER_ACCEPT, 1)
    start_logging()
    address = f"http://{f'[{host}]' if ':' in host else host}:{listener.getsockname()[1]}"
    options = {
        "bind": f"fd://{listener.detach()}",
        "workers": settings().processes or cores(),
        "worker_class": Process,
        "threads": lanes.THREADS,
        "graceful_timeout": GRACE,
        "worker_tmp_dir": "/dev/shm" if os.access("/dev/shm", os.W_OK) else None,  # touched at every event
        "logger_class": _Logger,
        "control_socket_disable": True,
    }
    logging.getLogger("cain").info(f"listening on {address}")
    with _in_memory().folder() as metrics:
        os.environ["PROMETHEUS_MULTIPROC_DIR"] = str(metrics)  # read when the client is first imported
        app = create_app()
        app.config[OPEN] = no_token
        gc.freeze()  # what is loaded by now stays, and need not be scanned or copied by each process
        _Supervisor(_Application(app, options)).run()
