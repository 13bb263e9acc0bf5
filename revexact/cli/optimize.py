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
@options.durations
@options.timeout
@options.effort
@options.jobs
@options.seed
@options.reading
@options.circuit_output
@options.as_json
def command(circuit: str, output: str | None, as_json: bool, **choices: Any) -> int:
    """Shrink a circuit of any size.

    Gates cancel, a narrow circuit is synthesised afresh, and a wide one window by window. The
    result keeps to the kinds of gate that the circuit has, and adds no wider one, unless --library
    names others.

    \b
    Example:
      revexact optimize circuit.real --timeout 10 -o smaller.real
    """
    return present(
        terminal.watched_and_saved(optimize, circuit, output, **choices), output, as_json
    )
