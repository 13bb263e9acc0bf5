from __future__ import annotations

from typing import Any

import click

from revexact.cli import options
from revexact.commands.encode import encode, encode_esop
from revexact.encoders import symmetry
from revexact.formats.sources import take_reading


@click.command()
@click.argument("spec")
@click.option("--gates", type=int, metavar="D", help="A network of at most D gates.")
@click.option("--cubes", type=int, metavar="K", help="An ESOP of at most K cubes instead.")
@click.option("--exact", is_flag=True, help="Exactly D gates instead.")
@click.option("--max-cost", type=float, metavar="C", help="Also bound the cost.")
@click.option("--break-symmetry", is_flag=True, help="Add the symmetry breaks that solve uses.")
@options.encoding
@options.problem
@options.output("The file to write: .cnf, .smt2, .lp or .opb.", required=True, is_circuit=False)
def command(
    spec: str,
    gates: int | None,
    cubes: int | None,
    output: str,
    break_symmetry: bool,
    **choices: Any,
) -> int:
    """Write a model for another solver.

    Comments in the file map its variables to their meaning.

    \b
    Examples:
      revexact encode 3_17 --gates 6 -o model.cnf
      revexact encode rd32 --cubes 5 --encoding cover -o model.lp
    """
    if gates is not None and cubes is None:
        breaks = symmetry.ALL if break_symmetry else ()
        model = encode(spec, gates, output, breaks=breaks, **choices).model
    elif cubes is not None and gates is None:
        cost, most, encoding = (choices.pop(name) for name in ("cost", "max_cost", "encoding"))
        reading = take_reading(choices)
        if break_symmetry or any(choices.values()) or not float(most or 0).is_integer():
            raise click.UsageError("--cubes takes only --encoding, --cost and a whole --max-cost.")
        cost, most = "cubes" if cost == "gates" else cost, None if most is None else int(most)
        model = encode_esop(
            spec, cubes, output, encoding=encoding, cost=cost, max_cost=most, **reading
        ).model
    else:
        raise click.UsageError("Give either --gates or --cubes.")
    print(f"Wrote {output}: {model.variables:,} variables, {model.constraints:,} constraints.")
    return 0
