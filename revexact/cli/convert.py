from __future__ import annotations

import click

from revexact.cli import options
from revexact.formats.files import WRITABLE, convert


@click.command()
@click.argument("file")
@options.output(f"The file to write: {', '.join(WRITABLE)}.", required=True)
def command(file: str, output: str) -> int:
    """Write a function or circuit in another format.

    \b
    Example:
      revexact convert circuit.real -o circuit.qasm
    """
    convert(file, output)
    return 0
