"""`cain serve`, `worker`, `tokens` and `cain doctor`."""

import click

from cain._cli.showing import json_option, print_json, print_table


@click.command()
@click.option("--host", default="127.0.0.1", show_default=True, help="The address to listen on.")
@click.option("--port", default=8000, show_default=True, type=click.IntRange(0, 65535))
@click.option("--no-token", is_flag=True, help="Serve beyond this machine although no token exists.")
def serve(host: str, port: int, no_token: bool) -> None:
    """Run the HTTP service, with a worker for its jobs."""
    from cain.web._server import serve

    serve(host, port, no_token)


@click.command()
@click.option("--parent", type=int, hidden=True)
@click.option("--queues", default="pictures,video,analysis", show_default=True, help="Those to take jobs from.")
def worker(parent: int | None, queues: str) -> None:
    """Run a server's jobs. It needs the same CAIN_HOME, or the same database, store and broker."""
    from cain._errors import BadInput
    from cain._ffmpeg import yield_to_requests
    from cain._service.logs import start_logging
    from cain._service.queue import QUEUES
    from cain._service.worker import work
    from cain._settings import pin_settings

    if not (names := list(dict.fromkeys(queues.lower().replace(",", " ").split()))) or names - QUEUES.keys():
        raise BadInput(f"queues {queues[:40]!r}: expected some of {', '.join(QUEUES)}")
    pin_settings()
    start_logging()
    yield_to_requests()
    work(names, parent)


@click.group()
def tokens() -> None:
    """Manage the API tokens. Once one exists, requests need one."""


@tokens.command("add")
@click.argument("name")
@click.option("--rights", type=click.Choice(["read", "write", "admin"]), default="read", show_default=True)
def add_token(name: str, rights: str) -> None:
    """Make a token and print it. It cannot be shown again."""
    from cain._store import tokens

    click.echo(tokens.add(name, rights))


@tokens.command("list")
@json_option
def list_tokens(as_json: bool) -> None:
    """List the tokens' names and rights."""
    from cain._store import tokens

    rows = tokens.listed()
    print_json([row._asdict() for row in rows]) if as_json else print_table(rows, ("Name", "Rights"))


@tokens.command("remove")
@click.argument("name")
def remove_token(name: str) -> None:
    """Revoke a token."""
    from cain._store import tokens

    tokens.remove(name)
    click.echo(f"Removed {name}")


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


COMMANDS = (serve, worker, tokens, doctor)
