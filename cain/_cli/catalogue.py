"""`cain devices` and `cain cats`."""

import click

from cain._cli.showing import json_option, print_json, print_table


@click.group(invoke_without_command=True)
@json_option
@click.pass_context
def devices(context: click.Context, as_json: bool) -> None:
    """List the built-in devices."""
    if context.invoked_subcommand:
        return
    from cain._devices import devices as known

    if as_json:
        print_json([{"name": name, "summary": summary} for name, summary in known().items()])
    else:
        print_table(list(known().items()), ("Device", "Takes"))


@devices.command()
@click.argument("device", metavar="NAME|FILE")
def show(device: str) -> None:
    """Print a built-in device or a device profile as a usage environment."""
    from cain._documents.profiles import ORIGIN
    from cain._documents.ued_writer import write_ued
    from cain._documents.xml import parse_xml, serialise
    from cain._engine.requests import device_document, read_context

    context = read_context(*(document := device_document(device)))
    text = write_ued(context) if context.origin == ORIGIN else serialise(parse_xml(*document))
    click.echo(text.encode(), nl=False)


@click.group()
def cats() -> None:
    """Manage the content adaptation tools."""


@cats.command("list")
@json_option
def list_cats(as_json: bool) -> None:
    """List the registered tools."""
    from cain._registry import registry, summary

    known = registry()
    tools = [summary(tool) for tool in known.tools.values()]
    if as_json:
        print_json(tools)
    else:
        keys = ("name", "version", "origin", "summary")
        print_table([[tool[key] for key in keys] for tool in tools], [key.title() for key in keys])
    for name, why in known.broken.items():
        click.echo(f"{name} cannot be loaded: {why}", err=True)


COMMANDS = (devices, cats)
