from __future__ import annotations

import click

from revexact.cli import terminal
from revexact.formats.overview import show


@click.command()
@click.argument("file")
def command(file: str) -> int:
    """Summarise a function, or draw a circuit.

    \b
    Example:
      revexact show hwb4
    """
    print(show(file, **terminal.canvas()))
    return 0
