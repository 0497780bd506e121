"""A small HTTP client with what general ones lack: one deadline for everything, and a pinned address."""

import http.client
import socket
import ssl
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, Self
from urllib.parse import quote, urlsplit

from cain._errors import TooLarge, Upstream, is_disk_full


class Address(NamedTuple):
    secure: bool
    host: str
    port: int
    target: str


def parse_url(url: str) -> Address:
    parts = urlsplit(url.strip())
    if parts.scheme not in ("http", "https") or not parts.hostname or "@" in parts.netloc:
        raise ValueError("expected an http or https URL with a host and no user name")
    target = quote((parts.path or "/") + f"?{parts.query}" * bool(parts.query), safe="/?&=%:@+,;!$'()*~")
    host, secure = parts.hostname.rstrip(".").encode("idna").decode(), parts.scheme == "https"
    if not host.isprintable() or " " in host:
        raise ValueError("the host's name has spaces or control characters")
    return Address(secure, host, parts.port or (443 if secure else 80), target)


class Exchange:
    """Requests that share a deadline. Within the block, any failure of the other side is Upstream."""

    def __init__(self, seconds: float, setting: str) -> None:
        self._seconds, self._setting, self._late = seconds, setting, False
        self._sockets: list[socket.socket] = []
        self._timer = threading.Timer(seconds, self._expire)
        self._timer.daemon = True

    def __enter__(self) -> Self:
        self._timer.start()
        return self

    def __exit__(self, _type: object, error: BaseException | None, _trace: object) -> None:
        self._timer.cancel()
        for connection in self._sockets:
            connection.close()
        if self._late or isinstance(error, TimeoutError):
            raise Upstream(f"the server took longer than {self._seconds:g} s ({self._setting})") from None
        if isinstance(error, OSError | http.client.HTTPException) and not is_disk_full(error):
            raise Upstream(f"the exchange with the server failed: {error or type(error).__name__}") from None

    def _expire(self) -> None:
        self._late = True
        for connection in self._sockets:
            with suppress(OSError):
                connection.shutdown(socket.SHUT_RDWR)

    def send(
        self,
        address: Address,
        method: str,
        body: Iterable[bytes] | None = None,
        headers: dict[str, str] | None = None,
        checked: list[str] | None = None,
    ) -> http.client.HTTPResponse:
        *others, last = checked or [address.host]
        connection = None
        for host in others:
            with suppress(OSError):
                connection = connection or socket.create_connection((host, address.port), min(self._seconds, 5))
        connection = connection or socket.create_connection((last, address.port), min(self._seconds, 10))
        connection.settimeout(self._seconds)
        self._sockets += [connection.dup(), connection]  # the copy outlives TLS taking the other over
        if self._late:
            raise TimeoutError
        client = http.client.HTTPConnection(address.host, address.port)
        if address.secure:
            connection = ssl.create_default_context().wrap_socket(connection, server_hostname=address.host)
            client.default_port = 443
            self._sockets.append(connection)
        client.sock = connection
        client.request(method, address.target, body, {"User-Agent": "CAIN", "Connection": "close"} | (headers or {}))
        return client.getresponse()

    def save(self, reply: http.client.HTTPResponse, path: Path, limit: int, setting: str) -> None:
        with reply, path.open("wb") as file:
            while (reply.length or 0) + file.tell() <= limit:
                if not (piece := reply.read1(2**18)):
                    if reply.length:
                        raise Upstream("the server's answer ends early")
                    return
                file.write(piece)
        raise TooLarge("the server's answer has too many bytes", limit, setting)
