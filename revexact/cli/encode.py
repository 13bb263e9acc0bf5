from __future__ import annotations

from typing import Any

import click

from revexact.cli import options
from revexact.commands.encode import encode, encode_esop, encode_xag
from revexact.encoders import symmetry
from revexact.formats.sources import take_reading


@click.command()
@click.argument("spec")
@click.option("--gates", type=int, metavar="D", help="A network of at most D gates.")
@click.option("--cubes", type=int, metavar="K", help="An ESOP of at most K cubes instead.")
@click.option("--ands", type=int, metavar="K", help="An XOR-AND graph of at most K ANDs instead.")
@options.max_depth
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
    ands: int | None,
    max_depth: int | None,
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
      revexact encode present --ands 4 -o model.cnf
    """
    if [gates, cubes, ands].count(None) != 2:
        raise click.UsageError("Give one of --gates, --cubes and --ands.")
    if max_depth is not None and ands is None:
        raise click.UsageError("--max-depth goes with --ands.")
    if gates is not None:
        breaks = symmetry.ALL if break_symmetry else ()
        model = encode(spec, gates, output, breaks=breaks, **choices).model
    elif cubes is not None:
        cost, most, encoding = (choices.pop(name) for name in ("cost", "max_cost", "encoding"))
        reading = take_reading(choices)
        if break_symmetry or any(choices.values()) or not float(most or 0).is_integer():
            raise click.UsageError("--cubes takes only --encoding, --cost and a whole --max-cost.")
        cost, most = "cubes" if cost == "gates" else cost, None if most is None else int(most)
        model = encode_esop(
            spec, cubes, output, encoding=encoding, cost=cost, max_cost=most, **reading
        ).model
    elif ands is not None:
        encoding, reading = choices.pop("encoding"), take_reading(choices)
        has_cost = choices.pop("cost") != "gates" or choices["max_cost"] is not None
        if break_symmetry or has_cost or any(choices.values()):
            raise click.UsageError("--ands takes only --max-depth, and --encoding planes or plain.")
        model = encode_xag(
            spec, ands, output, encoding=encoding, max_depth=max_depth, **reading
        ).model
    print(f"Wrote {output}: {model.variables:,} variables, {model.constraints:,} constraints.")
    return 0
