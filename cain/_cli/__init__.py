"""The command line. Each command imports its heavy libraries only when it runs."""

import gc
import os
import signal
import sys
from importlib import import_module
from typing import NoReturn

import click

from cain import __version__
from cain._errors import CainError, is_disk_full, printable

_MODULES = ("adapting", "archiving", "catalogue", "domains", "labels", "operating", "regions", "searching", "timeline")


class _Commands(click.Group):
    """Loads only as many modules as it takes to find a command."""

    def _load(self, name: str | None) -> None:
        for module in (module for module in _MODULES if name not in self.commands):
            for command in import_module(f"{__name__}.{module}").COMMANDS:
                self.add_command(command)

    def get_command(self, context: click.Context, name: str) -> click.Command | None:
        self._load(name)
        return super().get_command(context, name)

    def list_commands(self, context: click.Context) -> list[str]:
        self._load(None)
        return super().list_commands(context)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, prog_name="cain")
def cli() -> None:
    """Adapt pictures, video and sound to the device, network and person that will receive them.

    Exit codes: 2 for bad input, 3 when nothing can fit, 1 for any other failure.
    """


def _fail(message: str, code: int) -> NoReturn:
    click.echo(f"cain: {printable(message)}", err=True)
    sys.exit(code)


def main() -> NoReturn:
    for number in (signal.SIGTERM, signal.SIGHUP):  # unwind, so that no child or partial file stays
        signal.signal(number, signal.default_int_handler)
    # Our matrices are small and our work is parallel already, so BLAS's threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(50_000)  # imports make many objects and no garbage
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
    finally:
        gc.freeze()  # else leaving searches them all
