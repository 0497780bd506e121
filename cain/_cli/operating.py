"""`cain serve` and `cain doctor`."""

import click

from cain._cli.showing import json_option, print_json, print_table


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", default=8000, show_default=True, type=click.IntRange(0, 65535))
def serve(host: str, port: int) -> None:
    """Run the HTTP service."""
    from cain.web._server import serve

    serve(host, port)


@click.command()
@json_option
def doctor(as_json: bool) -> int:
    """Check the installation and the settings."""
    from cain._doctor import findings

    found = list(findings())
    if as_json:
        print_json([finding._asdict() for finding in found])
    else:
        print_table(found)
    return int(any(finding.state == "fault" for finding in found))


COMMANDS = (serve, doctor)
