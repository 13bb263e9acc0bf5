from __future__ import annotations

from typing import Any

import click

from revexact.cli import options, terminal
from revexact.cli.solve import present
from revexact.commands.oracle import oracle
from revexact.core.problem import Oracle


@click.command(cls=options.WithEngines, problem=Oracle)
@click.argument("spec")
@options.clean_targets
@click.option("--read-only", is_flag=True, help="No gate may change an input line.")
@click.option(
    "--writable", type=int, metavar="N", help="1, or 2 with a borrowed line.  [default: as needed]"
)
@click.option("--one-read-only-control", is_flag=True, help="Also allow one input control a gate.")
@options.backend
@options.solver
@options.library
@options.cost
@options.durations
@click.option(
    "--ancillas",
    type=options.number_or_auto,
    metavar="N",
    help="Add lines that start and end at 0, or auto for as many as lower the cost.  "
    "[default: 0, or auto from 16 inputs and outputs on]",
)
@options.borrowed
@options.search
@options.reading
@options.circuit_output
@options.as_json
def command(spec: str, output: str | None, as_json: bool, **choices: Any) -> int:
    """Find a minimal Grover oracle: (x, y) -> (x, y xor f(x)).

    SPEC is a function f. Each of its outputs has a target line, after the inputs. The library is
    nct unless --library names another.

    \b
    Examples:
      revexact oracle 4gt11 --read-only
      revexact oracle sbox.slp --ancillas auto --cost toffoli -o oracle.real
    """
    return present(terminal.watched_and_saved(oracle, spec, output, **choices), output, as_json)
