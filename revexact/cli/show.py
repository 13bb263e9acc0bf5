from __future__ import annotations

from typing import Any

import click

from revexact.cli import options, terminal
from revexact.formats.overview import show
from revexact.formats.writers import load_for, save


@click.command()
@click.argument("file")
@options.reading
@options.output("Also write it, for example as a drawing: .svg, or .tex for quantikz.")
def command(file: str, output: str | None, **reading: Any) -> int:
    """Summarise a function, or draw a circuit.

    \b
    Example:
      revexact show hwb4
    """
    terminal.check_output(output)
    loaded = load_for(output, file, **reading)
    if output is not None:
        save(loaded, output, qasm=options.qasm_version())
    print(show(loaded, **terminal.canvas()))
    return 0
