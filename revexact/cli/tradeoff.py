from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from revexact.base.errors import accessing
from revexact.cli import options, terminal
from revexact.commands.tradeoff import Tradeoff, tradeoff
from revexact.core.circuit import Circuit
from revexact.core.problem import Problem
from revexact.formats import writers
from revexact.formats.drawings import tradeoff as curve
from revexact.formats.own import results
from revexact.runtime.result import Status


@click.command(cls=options.WithEngines, problem=Problem)
@click.argument("spec")
@click.option("--oracle", is_flag=True, help="Compare oracles, from no ancilla up to --ancillas.")
@options.clean_targets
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

    The rows go from the fewest lines to one more than lowered the cost, or to --lines. --timeout
    and --effort are for them all. Without either, the effort is 60.

    \b
    Example:
      revexact tradeoff rd53 --cost quantum --timeout 20 -o curve.svg
    """
    extension = output and writers.check_output(output, curve.EXTENSIONS)
    found = _watched_and_kept(spec, keep, choices)
    if as_json:
        rows = [results.as_json(result) for result in found.results]
        terminal.print_json({"results": rows, "seconds": found.seconds, "stopped": found.stopped})
    else:
        header, *table = curve.table(found.results)
        cells = [[_shown(cell) for cell in row] for row in table]
        terminal.print_table([str(name).replace("_", " ") for name in header], cells)
        print(f"\n{results.shared_scope(found.results[0])} Each bound is for its own lines.")
        if any(result.cut_by_compiling for result in found.results):
            print(results.CUT_BY_COMPILING)
        print(f"{'Interrupted after ' if found.stopped else ''}{found.seconds:.2f} s.")
        terminal.print_tactics(found.results[0].tactics)
    if output and extension:
        curve.save(found.results, output, extension)
    statuses = {result.status for result in found.results}
    if found.stopped or statuses & {Status.OPTIMAL, Status.FEASIBLE}:
        return terminal.exit_code(found.stopped)
    return 4 if statuses == {Status.INFEASIBLE} else 3


def _watched_and_kept(spec: str, keep: str | None, choices: dict[str, Any]) -> Tradeoff:
    """Each gain is written as it comes. New files of lines that turn out to be no row go again."""
    if keep is None:
        return terminal.watched(tradeoff, spec, **choices)

    def path_of(circuit: Circuit) -> str:
        ancillas = circuit.embedding.constants.count(0)
        name = f"{ancillas}-ancillas" if choices["oracle"] else f"{circuit.lines}-lines"
        return str(Path(keep) / f"{name}.real")

    def keep_gain(circuit: Circuit) -> None:
        if (path := path_of(circuit)) not in earlier:
            passing.add(path)
        save(path, circuit)

    with accessing(keep, "write"):
        Path(keep).mkdir(parents=True, exist_ok=True)
        earlier, passing = set(map(str, Path(keep).iterdir())), set[str]()
    writers.check_output(Path(keep) / "1-lines.real")
    with terminal.saved_meanwhile() as save:
        found = terminal.watched(tradeoff, spec, on_circuit=keep_gain, **choices)
    for circuit in filter(None, (result.circuit for result in found.results)):
        writers.save(circuit, path_of(circuit))
        passing.discard(path_of(circuit))
    for path in passing:
        Path(path).unlink(missing_ok=True)
    return found


def _shown(cell: object) -> str:
    return "" if cell is None else f"{cell:,}" if isinstance(cell, int | float) else str(cell)
