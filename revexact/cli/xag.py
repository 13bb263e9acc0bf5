from __future__ import annotations

from typing import Any

import click

from revexact.cli import options, terminal
from revexact.commands.xag import xag
from revexact.core.xag import XagProblem
from revexact.formats import writers
from revexact.formats.own import results
from revexact.formats.registry import FORMATS, WRITERS
from revexact.runtime.result import XagResult

_EXTENSIONS = tuple(extension for extension, each in WRITERS.items() if each.holds == "network")
_MOST_GATES_SHOWN = 200


@click.command(cls=options.WithEngines, problem=XagProblem)
@click.argument("spec")
@options.max_depth
@options.backend
@options.solver
@click.option("--encoding", metavar="NAME", help="planes (the default) or plain.")
@options.timeout
@options.effort
@options.jobs
@options.seed
@options.cross_check
@options.proof
@options.checkpoint
@options.scheduler
@options.reading
@options.output(f"Write the network: {', '.join(_EXTENSIONS)}.", is_circuit=False)
@options.as_json
def command(spec: str, output: str | None, as_json: bool, **choices: Any) -> int:
    """Find an XOR-AND graph with the fewest ANDs.

    Without --timeout or --effort, the default backend stops after an effort of 30.

    \b
    Example:
      revexact xag present -o present.v
    """
    if output is not None:
        writers.check_output(output, _EXTENSIONS)
    result = terminal.watched_and_saved(xag, spec, output, "on_network", **choices)
    return terminal.present(result, result.network, output, as_json, _print)


def _print(result: XagResult) -> None:
    if network := result.network:
        if len(network.nodes) <= _MOST_GATES_SHOWN:
            print(FORMATS["expression"].write(network))
        xors = results.counted(results.xor_count(network), "XOR")
        ands = results.counted(network.and_count, "AND")
        print(f"{ands}, {xors}. AND depth {network.and_depth:,}.")
    print(results.claim(result))
    terminal.print_engines(result)
