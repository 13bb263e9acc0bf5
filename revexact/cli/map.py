from __future__ import annotations

from typing import Any

import click

from revexact.cli import options, terminal
from revexact.commands.map import map
from revexact.formats import writers
from revexact.formats.circuits import qasm, real
from revexact.formats.own.results import CUT_BY_COMPILING, STOPS, counted
from revexact.runtime.rewritten import CliffordTResult, Optimized, Rewritten

_MOST_GATES_DRAWN = 40


@click.command()
@click.argument("circuit")
@click.option("--to", required=True, metavar="GATES", help="ncv, ncv-v1 or clifford+t.")
@click.option("--nearest-neighbour", is_flag=True, help="Insert swaps between distant lines.")
@click.option("--measure", is_flag=True, help="For clifford+t: undo an AND by a measurement.")
@click.option(
    "--ancillas", type=int, metavar="N", help="For clifford+t: add at most N lines that start at 0."
)
@options.timeout
@options.reading
@options.output("Write the circuit: .qasm for ncv and clifford+t, .real for ncv and ncv-v1.")
@options.as_json
def command(circuit: str, output: str | None, as_json: bool, **choices: Any) -> int:
    """Map a circuit to elementary quantum gates.

    \b
    Examples:
      revexact map circuit.real --to ncv -o mapped.qasm
      revexact map oracle.real --to clifford+t --measure -o mapped.qasm
    """
    if output is not None and choices["to"].lower() == "clifford+t":
        writers.check_output(output, (".qasm",))
    terminal.check_output(output)
    return present(terminal.watched(map, circuit, **choices), output, as_json)


def present(result: Rewritten, output: str | None, as_json: bool) -> int:
    with terminal.saving(result.circuit, output):
        if as_json:
            own = {name: value for name, value in vars(result).items() if name != "circuit"}
            sizes = {"gates": result.gates, "lines": result.circuit.lines, "depth": result.depth}
            stages = [stage._asdict() for stage in result.stages]
            if isinstance(result, CliffordTResult):
                text = {"qasm": qasm.write(result.circuit, options.qasm_version())}
            else:
                text = {"real": real.write(result.circuit)}
            if isinstance(result, Optimized):
                own["tactics"] = [tactic._asdict() for tactic in result.tactics]
            terminal.print_json({**own, **sizes, "stages": stages, **text})
        else:
            _print(result)
    return terminal.exit_code(result.stopped)


def _print(result: Rewritten) -> None:
    if isinstance(result, CliffordTResult):
        print(f"T count {result.t_count:,}, T depth {result.t_depth:,}.")
    elif result.gates <= _MOST_GATES_DRAWN:
        terminal.print_circuit(result.circuit)
    for name, gates in result.stages:
        print(f"{name:<25}{gates:>10,}")
    swaps = f", including {counted(result.swaps, 'swap')}" if result.swaps else ""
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
    if isinstance(result, Optimized):
        if result.cut_by_compiling:
            print(CUT_BY_COMPILING)
        terminal.print_tactics(result.tactics)
