"""The command line. Each command imports its heavy libraries only when it runs."""

import os
import signal
import sys
from typing import NoReturn

import click

from cain import __version__
from cain._cli import adapting, catalogue, domains, labels, moving, operating, regions, searching, timeline
from cain._errors import CainError, is_disk_full, printable


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="cain")
def cli() -> None:
    """Adapt pictures, video and sound to the device, network and person that will receive them.

    Exit codes: 2 for bad input, 3 when nothing can fit, 1 for any other failure.
    """


for module in (adapting, catalogue, domains, labels, moving, operating, regions, searching, timeline):
    for command in module.COMMANDS:
        cli.add_command(command)


def _fail(message: str, code: int) -> NoReturn:
    click.echo(f"cain: {printable(message)}", err=True)
    sys.exit(code)


def main() -> NoReturn:
    for number in (signal.SIGTERM, signal.SIGHUP):  # unwind, so that no child or partial file stays
        signal.signal(number, signal.default_int_handler)
    # Our matrices are small and our work is parallel already, so BLAS's threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        sys.exit(cli.main(prog_name="cain", standalone_mode=False) or 0)
    except click.exceptions.NoArgsIsHelpError as error:
        click.echo(error.format_message())
        sys.exit(0)
    except click.ClickException as error:
        _fail(error.format_message(), 2)
    except CainError as error:
        _fail(str(error), error._exit_code)
    except (click.Abort, KeyboardInterrupt):
        _fail("interrupted", 130)
    except Exception as error:
        if os.environ.get("PYTHONDEVMODE"):
            raise
        hint = "" if is_disk_full(error) else " (PYTHONDEVMODE=1 shows where)"
        _fail(f"{type(error).__name__}: {error}{hint}", 1)
