from __future__ import annotations

from typing import Any

import click

from revexact.cli import options, terminal
from revexact.cli.map import present
from revexact.commands.optimize import optimize


@click.command()
@click.argument("circuit")
@options.library
@options.cost
@options.timeout
@options.jobs
@options.reading
@options.output("Write the circuit, in the format that the extension names.")
@options.as_json
def command(circuit: str, output: str | None, as_json: bool, **choices: Any) -> int:
    """Shrink a circuit of any size.

    Gates cancel, and windows of up to four lines give way to their exact minima. The result keeps
    to the kinds of gate that the circuit has, unless --library names others.

    \b
    Example:
      revexact optimize circuit.real --timeout 10 -o smaller.real
    """
    terminal.check_output(output)
    return present(terminal.watched(optimize, circuit, **choices), output, as_json)
