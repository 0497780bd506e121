"""A server process: gunicorn's pool of threads, with a short cut into it and a door that shuts under overload."""

import json
import re
import select
import socket
import threading
import time
from concurrent.futures import Future
from contextlib import suppress
from itertools import chain, islice
from typing import Any

from cain.web._problems import MIME
from gunicorn.workers.gthread import TConn, ThreadWorker

from cain._service import lanes, producing

GRACE = 20  # seconds that requests under way get after SIGTERM
_TICK, _IDLE_TICK = 0.01, 0.05  # seconds between looks for connections that no process had time for
_SHED = re.compile(rb"GET /(media|iiif)/")
_PROBLEM = json.dumps(
    {"type": "about:blank", "title": "Unavailable", "status": 503, "detail": "the server is overloaded; try again"}
)
_REFUSAL = (
    f"HTTP/1.1 503 Service Unavailable\r\nContent-Type: {MIME}\r\nContent-Length: {len(_PROBLEM)}\r\n"
    f"Retry-After: 5\r\nCache-Control: no-store\r\nConnection: close\r\n\r\n{_PROBLEM}"
).encode()


class Process(ThreadWorker):  # type: ignore[misc]
    """One thread takes a connection only when it is free, and serves it itself.

    So a request goes to an idle process, which shares no interpreter lock with a busy one. The pool gets the rest.
    """

    nr_conns: int
    _taken = 0.0  # when the short cut was last taken

    def run(self) -> None:
        self._busy = threading.Lock()
        self.sockets[0].setblocking(False)
        threading.Thread(target=self._short_cut, daemon=True).start()
        super().run()
        while not self._busy.acquire(timeout=1) and time.monotonic() < self._deadline:
            self.notify()

    def set_accept_enabled(self, enabled: bool) -> None:
        self._accepting = enabled
        self._deadline = time.monotonic() + GRACE

    def _accepted(self) -> Any:
        with suppress(OSError):  # none waits, or another process was quicker
            client, address = self.sockets[0].accept()
            return TConn(self.cfg, client, address, self.sockets[0].getsockname())
        return None

    def _short_cut(self) -> None:
        waiter = select.poll()
        waiter.register(self.sockets[0].fileno(), select.POLLIN)
        while waiter.poll() and self.alive:
            with self._busy:
                if connection := self._accepted():
                    self._taken = time.monotonic()
                    self._serve(connection)

    def _serve(self, connection: Any) -> None:
        waiter = select.poll()
        waiter.register(connection.sock, select.POLLIN)
        connection.data_ready = bool(waiter.poll(2))
        if not connection.data_ready:
            self.method_queue.defer(self._adopt, connection, None)
        elif kept := super().handle(connection):
            self.method_queue.defer(self._adopt, connection, kept)
        elif vars(connection).get("bodiless") and not waiter.poll(0):
            connection.close()
        else:  # closing must wait for the client, or the answer might be cut off
            with suppress(RuntimeError):  # the pool has shut
                self.tpool.submit(connection.close, graceful=True)

    def _adopt(self, connection: Any, kept: object) -> None:
        self.nr_conns += 1
        if kept:
            (done := Future[object]()).set_result(kept)
            self.finish_request(connection, done)
        else:
            self.enqueue_req(connection)

    def wait_for_and_dispatch_events(self, timeout: float) -> None:
        lively = self._busy.locked() or time.monotonic() < self._taken + 1
        super().wait_for_and_dispatch_events(min(timeout, _TICK if lively else _IDLE_TICK))
        if not (self._accepting and self._busy.locked() and (first := self._accepted())):
            return
        with lanes.pausing():
            for connection in chain([first], islice(iter(self._accepted, None), 500)):
                self._adopt(connection, None)

    def enqueue_req(self, connection: Any) -> None:
        """Under overload, refusing through the application would take the time of those who were let in."""
        inside = self.nr_conns - len(self.keepalived_conns) - len(self.pending_conns)
        if not (lanes.LANES["pictures"].is_crowded(inside) and self._refused(connection.sock)):
            super().enqueue_req(connection)
            return
        from cain.web._status import count_shed

        count_shed()
        self.nr_conns -= 1
        connection.close()

    def _refused(self, client: socket.socket) -> bool:
        with suppress(OSError):
            if _SHED.match(head := client.recv(8192, socket.MSG_PEEK)) and head.endswith(b"\r\n\r\n"):
                client.recv(len(head))
                client.send(_REFUSAL)
                return True
        return False

    def handle_request(self, request: Any, connection: Any) -> Any:
        connection.bodiless = not any(name in ("CONTENT-LENGTH", "TRANSFER-ENCODING") for name, _ in request.headers)
        return super().handle_request(request, connection)

    def handle(self, connection: Any) -> Any:
        if not (kept := super().handle(connection)):
            connection.close(graceful=True)  # it waits for the client, which the accepting thread must not
        return kept

    def finish_request(self, connection: Any, done: Future[object]) -> None:
        if connection.sock.fileno() < 0:  # closing it again would fail, and count it out twice
            self.nr_conns -= 1
        else:
            super().finish_request(connection, done)

    def handle_exit(self, *arguments: Any) -> None:
        """An encode that cannot finish in time is given up while its request can still be answered."""
        timer = threading.Timer(GRACE - 3, producing.stopping.set)
        timer.daemon = True
        timer.start()
        super().handle_exit(*arguments)

    def handle_quit(self, *arguments: Any) -> None:
        producing.stopping.set()
        super().handle_quit(*arguments)
