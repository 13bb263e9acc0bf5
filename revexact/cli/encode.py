from __future__ import annotations

from typing import Any

import click

from revexact.cli import options
from revexact.encoders import symmetry
from revexact.synthesis.modelling import encode


@click.command()
@click.argument("spec")
@click.option("--gates", type=int, required=True, metavar="D", help="At most D gates.")
@click.option("--exact", is_flag=True, help="Exactly D gates instead.")
@click.option("--max-cost", type=float, metavar="C", help="Also bound the cost.")
@click.option("--break-symmetry", is_flag=True, help="Add the symmetry breaks that solve uses.")
@options.encoding
@options.problem
@options.output("The file to write: .cnf, .smt2, .lp or .opb.", required=True)
def command(spec: str, gates: int, output: str, break_symmetry: bool, **choices: Any) -> int:
    """Write a model for another solver.

    Comments in the file map its variables to their meaning.

    \b
    Example:
      revexact encode 3_17 --gates 6 -o model.cnf
    """
    breaks = symmetry.ALL if break_symmetry else ()
    model = encode(spec, gates, output, breaks=breaks, **choices).model
    print(f"Wrote {output}: {model.variables:,} variables, {model.constraints:,} constraints.")
    return 0
