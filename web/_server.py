"""Run the application under gunicorn."""

import os
import socket

from cain.web._app import create_app
from flask import Flask
from gunicorn.app.base import BaseApplication

from cain._errors import from_os_error


class _Server(BaseApplication):  # type: ignore[misc]
    def __init__(self, app: Flask, options: dict[str, object]) -> None:
        self._app, self._options = app, options
        super().__init__()

    def load_config(self) -> None:
        for name, value in self._options.items():
            self.cfg.set(name, value)

    def load(self) -> Flask:
        return self._app


def serve(host: str, port: int) -> None:
    try:
        listener = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise from_os_error(error, f"listen on {host}:{port}") from None
    options = {"bind": f"fd://{listener.detach()}", "workers": os.cpu_count() or 1, "threads": 8}
    _Server(create_app(), options | {"worker_class": "gthread", "control_socket_disable": True}).run()
