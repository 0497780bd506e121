"""The HTTP service. `create_app` is public, for running it under a WSGI server of your own."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from flask import Flask

__all__ = ["create_app"]


def create_app() -> "Flask":
    """The WSGI application. Its jobs need a `cain worker` beside it."""
    from cain.web._app import build

    return build()
