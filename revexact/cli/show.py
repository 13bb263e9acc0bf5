from __future__ import annotations

import click

from revexact.cli import options, terminal
from revexact.formats.files import load, save
from revexact.formats.overview import show


@click.command()
@click.argument("file")
@options.output("Also write it, for example as a drawing: .svg, or .tex for quantikz.")
def command(file: str, output: str | None) -> int:
    """Summarise a function, or draw a circuit.

    \b
    Example:
      revexact show hwb4
    """
    terminal.check_output(output)
    loaded = load(file)
    if output is not None:
        save(loaded, output)
    print(show(loaded, **terminal.canvas()))
    return 0
