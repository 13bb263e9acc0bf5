from __future__ import annotations

from typing import Any

import click

from revexact.cli import options, terminal
from revexact.commands.map import map
from revexact.formats.circuits import real
from revexact.formats.own.results import STOPS, counted
from revexact.runtime.rewritten import Rewritten

_MOST_GATES_DRAWN = 40


@click.command()
@click.argument("circuit")
@click.option("--to", required=True, metavar="GATES", help="ncv or ncv-v1.")
@click.option("--nearest-neighbour", is_flag=True, help="Insert swaps between distant lines.")
@options.timeout
@options.reading
@options.output("Write the circuit: .real, or for ncv also .qasm.")
@options.as_json
def command(circuit: str, output: str | None, as_json: bool, **choices: Any) -> int:
    """Map a circuit to elementary quantum gates.

    \b
    Example:
      revexact map circuit.real --to ncv -o mapped.qasm
    """
    terminal.check_output(output)
    return present(terminal.watched(map, circuit, **choices), output, as_json)


def present(result: Rewritten, output: str | None, as_json: bool) -> int:
    with terminal.saving(result.circuit, output):
        if as_json:
            own = {name: value for name, value in vars(result).items() if name != "circuit"}
            sizes = {"gates": result.gates, "lines": result.circuit.lines, "depth": result.depth}
            stages = [stage._asdict() for stage in result.stages]
            text = real.write(result.circuit)
            terminal.print_json({**own, **sizes, "stages": stages, "real": text})
        else:
            _print(result)
    return terminal.exit_code(result.stopped)


def _print(result: Rewritten) -> None:
    if result.gates <= _MOST_GATES_DRAWN:
        terminal.print_circuit(result.circuit)
    for name, gates in result.stages:
        print(f"{name:<25}{gates:>10,}")
    swaps = f", including {counted(result.swaps, 'swap')}" * bool(result.swaps)
    lines = counted(result.circuit.lines, "line")
    print(f"\n{counted(result.gates, 'gate')}{swaps} on {lines}, depth {result.depth:,}.")
    print(f"Cost ({result.objective}): {result.cost_before:,} before, {result.cost:,} after.")
    if result.rose:
        risen = (f"{name} from {old:,} to {new:,}" for name, (old, new) in result.rose.items())
        print(f"Higher than before: {', '.join(risen)}.")
    check = f"Verified by {result.method}" if result.verified else "The check did not finish"
    print(
        f"{STOPS[result.stopped] + '. ' if result.stopped else ''}{check}, {result.seconds:.2f} s."
    )
