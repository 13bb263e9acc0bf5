"""The entry point: find the command, and turn every expected failure into one message."""

from __future__ import annotations

import atexit
import gc
import os
import signal
import sys
import time
import warnings
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

import click

from revexact.base.errors import InputWarning, RevexactError
from revexact.base.version import __version__

COMMANDS = (
    "solve",
    "tradeoff",
    "esop",
    "xag",
    "oracle",
    "encode",
    "verify",
    "optimize",
    "map",
    "census",
    "debug",
    "bench",
    "report",
    "show",
    "convert",
    "instances",
    "warm-up",
)
_BROKEN_PIPE = 128 + 13


class _Commands(click.Group):
    """Imports a command only when it is used, to keep start-up short."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        module = cmd_name.replace("-", "_")
        return import_module(f"revexact.cli.{module}").command if cmd_name in COMMANDS else None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="revexact", message="%(prog)s %(version)s")
def revexact() -> None:
    """Find provably minimal reversible circuits.

    \b
    Example:
      revexact solve --backend sat 3_17
    """


def main() -> NoReturn:
    _interrupt_on(signal.SIGINT, signal.SIGTERM)
    gc.set_threshold(50_000)  # imports make many objects and no garbage
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # its idle threads spin as numpy starts
    warnings.simplefilter("default", InputWarning)
    warnings.showwarning = lambda message, *_, **__: click.echo(f"warning: {message}", err=True)
    if reconfigure := getattr(sys.stdout, "reconfigure", None):
        reconfigure(errors="replace")
    code = run(sys.argv[1:])
    # Tearing the modules down is slow, and a kernel that was abandoned may still be compiling.
    atexit._run_exitfuncs()
    for stream in (sys.stdout, sys.stderr):
        with suppress(OSError):
            stream.flush()
    os._exit(code)


def run(arguments: list[str]) -> int:
    """Run one command line, and return its exit code."""
    try:
        with revexact.make_context("revexact", arguments) as context:
            code: int = revexact.invoke(context)
        sys.stdout.flush()
        return code
    except click.exceptions.Exit as done:
        return done.exit_code
    except click.exceptions.NoArgsIsHelpError as error:
        return _fail(error.format_message(), 2)
    except click.UsageError as error:
        path = error.ctx.command_path if error.ctx else "revexact"
        return _fail(f"error: {error.format_message()} See `{path} --help`.", 2)
    except RevexactError as error:
        return _fail(f"error: {error}", error.exit_code)
    except MemoryError:
        return _fail("error: out of memory. Use a smaller input, or allow more memory.", 3)
    except KeyboardInterrupt:
        return _fail("Interrupted.", 130)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return _BROKEN_PIPE


def _fail(message: str, code: int) -> int:
    click.echo(message, err=True)
    return code


def _interrupt_on(*signals: signal.Signals) -> None:
    last = -1.0

    def interrupt(*_: object) -> None:
        nonlocal last
        # A second key press must not cut off the writing of the best result.
        if last < 0 or time.monotonic() - last > 2:
            last = time.monotonic()
            raise KeyboardInterrupt

    for number in signals:
        signal.signal(number, interrupt)
