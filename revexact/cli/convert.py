from __future__ import annotations

from typing import Any

import click

from revexact.cli import options
from revexact.commands.convert import convert
from revexact.formats.registry import WRITABLE


@click.command()
@click.argument("file")
@options.reading
@options.output(f"The file to write: {', '.join(WRITABLE)}.", required=True)
@click.option("--expand", is_flag=True, help="Write Fredkin and Peres gates as Toffoli gates.")
@click.option("--nots-last", is_flag=True, help="Move every NOT gate to the circuit's end.")
def command(file: str, output: str, **choices: Any) -> int:
    """Write a function or circuit in another format.

    \b
    Example:
      revexact convert circuit.real -o circuit.qasm
    """
    convert(file, output, qasm=options.qasm_version(), **choices)
    return 0
