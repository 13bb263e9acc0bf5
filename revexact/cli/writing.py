"""The options that say how to write a circuit."""

from __future__ import annotations

import click

_KEY = "revexact.qasm"


def _remember(context: click.Context, _: click.Parameter, version: str) -> None:
    context.meta[_KEY] = int(version)


qasm = click.option(
    "--qasm",
    type=click.Choice(["2", "3"]),
    default="3",
    expose_value=False,
    callback=_remember,
    help="The version of a .qasm output.  [default: 3]",
)


def qasm_version() -> int:
    """What `--qasm` chose for the running command."""
    return int(click.get_current_context().meta.get(_KEY, 3))
