from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from revexact.base.errors import accessing
from revexact.cli import options, terminal
from revexact.commands.tradeoff import tradeoff
from revexact.core.problem import Problem
from revexact.formats import writers
from revexact.formats.drawings import tradeoff as curve
from revexact.formats.own import results
from revexact.runtime.result import Status


@click.command(cls=options.WithEngines, problem=Problem)
@click.argument("spec")
@click.option("--oracle", is_flag=True, help="Compare oracles, from no ancilla up to --ancillas.")
@options.backend
@options.solver
@options.encoding
@options.problem
@options.limits
@options.scheduler
@options.output("Write a plot (.svg, .png or .pdf) or the table (.csv).", is_circuit=False)
@click.option(
    "--keep",
    metavar="DIR",
    help="Write each row's circuit there, as N-lines.real or N-ancillas.real.",
)
@options.as_json
def command(spec: str, output: str | None, keep: str | None, as_json: bool, **choices: Any) -> int:
    """Find the best cost for each number of lines.

    The rows go from the fewest lines to one more than lowered the cost, or to --lines. --timeout is
    for them all, and is 60 seconds by default.

    \b
    Example:
      revexact tradeoff rd53 --cost quantum --timeout 20 -o curve.svg
    """
    extension = output and writers.check_output(output, curve.EXTENSIONS)
    if keep is not None:
        with accessing(keep, "write"):
            Path(keep).mkdir(parents=True, exist_ok=True)
    found = terminal.watched(tradeoff, spec, **choices)
    if as_json:
        rows = [results.as_json(result) for result in found.results]
        terminal.print_json({"results": rows, "seconds": found.seconds, "stopped": found.stopped})
    else:
        header, *table = curve.table(found.results)
        cells = [[_shown(cell) for cell in row] for row in table]
        terminal.print_table([str(name).replace("_", " ") for name in header], cells)
        print(f"\n{results.shared_scope(found.results[0])} Each bound is for its own lines.")
        print(f"{'Interrupted after ' * bool(found.stopped)}{found.seconds:.2f} s.")
    for result in found.results:
        if keep is not None and result.circuit:
            name = f"{result.ancillas}-ancillas" if choices["oracle"] else f"{result.lines}-lines"
            writers.save(result.circuit, Path(keep) / f"{name}.real")
    if output and extension:
        curve.save(found.results, output, extension)
    statuses = {result.status for result in found.results}
    if found.stopped or statuses & {Status.OPTIMAL, Status.FEASIBLE}:
        return terminal.exit_code(found.stopped)
    return 4 if statuses == {Status.INFEASIBLE} else 3


def _shown(cell: object) -> str:
    return "" if cell is None else f"{cell:,}" if isinstance(cell, int | float) else str(cell)
