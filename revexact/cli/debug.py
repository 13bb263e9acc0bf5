from __future__ import annotations

from typing import Any

import click

from revexact.base.labels import one_line
from revexact.cli import options, terminal
from revexact.commands.debug import debug
from revexact.formats.circuits import real
from revexact.formats.own.results import STOPS, counted


@click.command()
@click.argument("circuit")
@click.argument("spec")
@options.library
@click.option(
    "--backend",
    default="auto",
    metavar="NAME",
    help="rows (the default), or pidd on up to 6 lines.",
)
@options.timeout
@options.reading
@options.output("Write the circuit with the first repair.")
@options.as_json
def command(circuit: str, spec: str, output: str | None, as_json: bool, **choices: Any) -> int:
    """Find the one missing gate that repairs a circuit.

    The exit code is 1 if no single gate does.

    \b
    Example:
      revexact debug faulty.real spec.pla -o repaired.real
    """
    terminal.check_output(output)
    found = terminal.watched(debug, circuit, spec, **choices)
    names = found.circuit.embedding.names if found.circuit else ()
    repairs = [{"position": position, "gate": gate.text(names)} for position, gate in found.repairs]
    with terminal.saving(found.circuit, output):
        if as_json:
            text = found.circuit and real.write(found.circuit)
            fields = {name: value for name, value in vars(found).items() if name != "circuit"}
            terminal.print_json({**fields, "repairs": repairs, "real": text})
        elif found.is_correct:
            print("The circuit is correct as it is.")
        else:
            for position, gate in found.repairs:
                place = f"after {counted(position, 'gate')}" if position else "at the start"
                print(one_line(f"Insert `{gate.text(names)}` {place}."))
            if found.stopped:
                print(f"{STOPS[found.stopped]}: not every position was tried.")
            elif not found.repairs:
                print(
                    f"No single gate repairs the circuit (library {found.library}, "
                    f"{counted(found.lines, 'line')}, inputs matched by {found.inputs_by}, "
                    f"outputs by {found.outputs_by})."
                )
    return terminal.exit_code(found.stopped) or int(found.circuit is None)
