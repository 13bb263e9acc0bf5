"""Circuits from networks: oracles and their T count, pebbling, a folder of PLAs, and growth.

oracles.py oracle aes-sbox.slp adder.aig     the Toffoli and T counts beside the file's ANDs
oracles.py pebbles aes-sbox.slp              the Toffoli count on 8 ancillas down to none
oracles.py solve pla/*.pla --timeout 10      when each file has its first checked circuit
oracles.py revlib                            rd73 and rd84 on RevLib's lines
oracles.py tables                            random tables, and one AND, on few ancillas
oracles.py depth chi aes-sbox-28.slp         the Toffoli depth on as many ancillas as lower it
oracles.py products                          fields modulo random polynomials, and 3 by 3 matrices
oracles.py growth                            a first circuit for 10,000 and 100,000 gates
"""

import argparse
import random
import resource
import time
from pathlib import Path

import sets

import revexact
from revexact.core.network import Builder
from revexact.formats.sources import load_network
from revexact.heuristics.quadratic.fields import is_irreducible

REVLIB = ((7, 10, {"gates": 20, "quantum": 76}), (8, 15, {"gates": 28, "quantum": 112}))


class FoundError(Exception):
    """Ends a run at its first circuit."""


def row(*cells):
    print("| " + " | ".join(f"{c:.2f}" if isinstance(c, float) else str(c) for c in cells) + " |")


def oracle(files, **options):
    row("file", "ANDs", "ancillas", "Toffoli gates", "T count", "with --measure", "seconds")
    for file in files:
        found = revexact.oracle(file, ancillas="auto", cost="toffoli", **options)
        mapped = [revexact.map(found.circuit, "clifford+t", measure=m) for m in (False, True)]
        counts = (each.t_count if each.verified else "unchecked" for each in mapped)
        ands = load_network(file).and_count
        row(Path(file).name, ands, found.ancillas, found.cost, *counts, found.seconds)


def pebbles(files, **options):
    row("file", "ancillas", "Toffoli gates", "with clean targets", "seconds")
    for file in files:
        for ancillas in range(8, -1, -1):
            posed = {"ancillas": ancillas, "cost": "toffoli", **options}
            plain, clean = (revexact.oracle(file, clean_targets=c, **posed) for c in (False, True))
            row(Path(file).name, ancillas, plain.cost, clean.cost, plain.seconds)


def tables(files, seed, **options):
    row("function", "ancillas", "Toffoli gates", "a word", "seconds")
    for inputs in (6, 7, 8, 9, 10):
        for ancillas in (inputs - 1, 2, 1, 0):
            table = sets.random_table(inputs, 8, seed)
            found = revexact.oracle(table, ancillas=ancillas, cost="toffoli", **options)
            row(f"{2**inputs} bytes", ancillas, found.cost, found.cost / 2**inputs, found.seconds)
    for inputs in (7, 30):
        product = "y = " + " & ".join(f"x{index}" for index in range(inputs))
        found = revexact.oracle(product, ancillas=1, cost="toffoli", **options)
        row(f"AND of {inputs}", 1, found.cost, "", found.seconds)


def depth(files, **options):
    row("file", "Toffoli depth", "Toffoli gates", "lines", "seconds")
    for file in files:
        found = revexact.oracle(file, ancillas="auto", cost="toffoli-depth", **options)
        row(Path(file).name, found.cost, found.toffoli_count, found.lines, found.seconds)


def products(files, seed, **options):
    row("product", "Toffoli gates with no ancilla", "gates", "seconds")
    source, functions = random.Random(seed), {"3 by 3 matrices": sets.matrix_product(3)}
    for degree in (4, 5, 6, 7, 8, 9, 10, 16, 32):
        drawn = (1 << degree | source.getrandbits(degree) for _ in range(10_000))
        modulus = next(filter(is_irreducible, drawn))
        functions[f"GF(2^{degree}), {modulus:#x}"] = sets.field_product(modulus)
    for name, function in functions.items():
        found = revexact.oracle(function, ancillas=0, cost="toffoli", **options)
        row(name, found.cost, found.gates, found.seconds)


def solve(files, **options):
    row("file", "lines", "gates", "lower bound", "first circuit after", "seconds")
    for file in files:
        started, times = time.monotonic(), []

        def note(circuit, started=started, times=times):
            times.append(time.monotonic() - started)

        try:
            found = revexact.solve(file, on_circuit=note, **options)
        except revexact.InputError as error:
            row(Path(file).name, error.cause)
            continue
        first = min(times, default="none")
        row(Path(file).name, found.lines, found.gates, found.lower_bound, first, found.seconds)


def revlib(files, **options):
    row("function", "lines", "cost", "RevLib", "revexact", "from")
    for inputs, lines, published in REVLIB:
        weights = [word.bit_count() for word in range(2**inputs)]
        spec = revexact.Spec.from_table(weights, outputs := inputs.bit_length())
        for cost, figure in published.items():
            found = revexact.solve(spec, lines=lines, cost=cost, **options)
            row(f"rd{inputs}{outputs}", lines, cost, figure, found.cost, found.found_by)


def random_network(gates, seed):
    """Half ANDs and half XORs: each adds a product of two of 64 signals to a third."""
    source, builder = random.Random(seed), Builder(f"x{i}" for i in range(64))
    layer = list(builder.inputs)
    for _ in range(gates // 64):
        others = source.sample(layer, len(layer))
        for index in range(0, 64, 2):
            product = builder.conjunction(others[index] ^ source.getrandbits(1), others[index + 1])
            place = source.choice(
                [i for i in range(64) if layer[i] not in others[index : index + 2]]
            )
            layer[place] = builder.xor(layer[place], product)
    return builder.network([f"y{i}" for i in range(64)], layer)


def growth(files, seed, **options):
    row("command", "network's gates", "circuit's gates", "lines", "CPU to a first circuit")
    for gates in (10_000, 100_000):
        network = random_network(gates, seed)
        for command in (revexact.solve, revexact.oracle):
            started = time.process_time()

            def stop(circuit):
                raise FoundError(circuit)

            try:
                command(network, on_circuit=stop)
            except FoundError as first:
                seconds, (circuit,) = time.process_time() - started, first.args
                used = len({line for gate in circuit.gates for line in gate.lines})
                row(command.__name__, len(network.nodes), len(circuit.gates), used, seconds)


if __name__ == "__main__":
    parts = (oracle, pebbles, tables, depth, products, solve, revlib, growth)
    by_name = {each.__name__: each for each in parts}
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("table", choices=by_name)
    parser.add_argument("files", nargs="*")
    parser.add_argument("--timeout", type=float)
    parser.add_argument("--effort", type=float, help="4 unless there is a --timeout")
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--seed", type=int, default=0)
    arguments = vars(parser.parse_args())
    if arguments["timeout"] is None and arguments["effort"] is None:
        arguments["effort"] = 4
    by_name[arguments.pop("table")](**arguments)
    print(f"At most {resource.getrusage(resource.RUSAGE_SELF).ru_maxrss // 1024} MB.")
