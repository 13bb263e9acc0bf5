from __future__ import annotations

from typing import Any

import click

from revexact.cli import options, terminal
from revexact.commands.esop import esop
from revexact.core.esop import EsopProblem
from revexact.formats.functions.esop import expression
from revexact.formats.overview import circuit_size
from revexact.formats.own import results
from revexact.runtime.result import EsopResult

_MOST_CUBES_SHOWN = 200


@click.command(cls=options.WithEngines, problem=EsopProblem)
@click.argument("spec")
@options.backend
@options.solver
@click.option("--encoding", metavar="NAME", help="bounded (the default) or cover.")
@click.option(
    "--cost", default="cubes", metavar="NAME", help="cubes (the default), literals or quantum."
)
@click.option("--not-gates", is_flag=True, help="Write NOT gates instead of negative controls.")
@options.timeout
@options.effort_alone
@options.jobs
@options.seed
@options.cross_check
@options.proof
@options.reading
@options.output("Write a .pla of type esop, or the Toffoli cascade in a circuit format.")
@options.as_json
def command(spec: str, output: str | None, as_json: bool, **choices: Any) -> int:
    """Find a minimal exclusive sum of products.

    Without a limit, the default backend gives a truth table of more than 64 bits --effort 30.

    \b
    Example:
      revexact esop rd32 -o rd32-esop.pla
    """
    terminal.check_output(output)
    result = terminal.watched(esop, spec, **choices)
    is_table = output is not None and output.lower().endswith(".pla")
    solution = result.esop if is_table else result.circuit
    return terminal.present(result, solution, output, as_json, _print)


def _print(result: EsopResult) -> None:
    if result.esop and result.circuit:
        cubes = len(result.esop.cubes)
        if cubes <= _MOST_CUBES_SHOWN:
            print(expression(result.esop), end="\n\n")
        print(
            f"{results.counted(cubes, 'cube')}, {results.counted(result.esop.literals, 'literal')}."
        )
        print(f"As a cascade: {circuit_size(result.circuit)}")
    print(results.claim(result))
    terminal.print_engines(result)
