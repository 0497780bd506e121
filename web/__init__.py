"""The HTTP service. `create_app` is public, for running it under a WSGI server of your own."""

from cain.web._app import create_app

__all__ = ["create_app"]
