"""A seeded sweep of odd options under a time limit, to find loops that never look at the clock.

python scripts/benchmarks/time_limits.py [--seed N] [--calls N] [--only I,J,...] [--known]

Each call runs in a process of its own. It overruns if it spends more than --slack seconds of CPU
time after its limit, so a busy machine raises no false alarm. An overrun or a crash is printed as
the call, in terms of the functions below, and the place where it was.
"""

import argparse
import os
import random
import signal
import sys
import threading
import time
import traceback
from contextlib import suppress
from dataclasses import replace

import revexact
from revexact.core.four_valued import tabulate
from revexact.core.gates import Gate
from revexact.core.problem import Problem
from revexact.engines.registry import BUILT_IN
from revexact.sweeps.random_specs import random_matrix

HUNG_SECONDS = 30
LIBRARIES = ("mct", "nct", "mct+mcf", "mcf", "nctpf", "ncp", "full", "ct", "nt", "ncts", "nc", "t")
PRICES = (0, 0.000001, 0.37, 1, 1, 1.000001, 2, 7, 13, 300, 2000, 999_983)
BACKENDS = ["auto", "bfs", "sat"] * 6 + [
    engine.name for engine in BUILT_IN if Problem in engine.problems
]
# Calls that once overran, each with its own limit.
KNOWN = (
    ("solve", "table(16, 7, 0.3, 0)", {"timeout": 1}),
    ("esop", "table(16, 40, 0, 0)", {"timeout": 1}),
    ("tradeoff", "circuit(15, 60, 0)", {"timeout": 0.6}),
)


def permutation(lines, seed):
    return revexact.Spec.from_permutation(random.Random(seed).sample(range(1 << lines), 1 << lines))


def matrix(lines, seed):
    return random_matrix(lines, random.Random(seed))


def table(inputs, outputs, open_share, seed):
    draw, rows = random.Random(seed), range(1 << inputs)
    spec = revexact.Spec.from_table([draw.getrandbits(outputs) for _ in rows], outputs)
    marks = (("01"[draw.random() >= open_share] for _ in rows) for _ in range(outputs))
    return replace(spec, cares=tuple(int("".join(column), 2) for column in marks))


def circuit(lines, gates, seed):
    draw = random.Random(seed)
    touched = (draw.sample(range(lines), draw.randint(1, min(lines, 5))) for _ in range(gates))
    return revexact.Circuit.from_gates(lines, [Gate.toffoli(t, rest) for t, *rest in touched])


def short(lines, gates, seed):
    return tabulate(circuit(lines, gates, seed))


def odd_cost(draw):
    keys = ("not", "cnot", "toffoli", "t4", "default")
    prices = {key: draw.choice(PRICES) for key in keys}
    named = [{"cost": name} for name in ("quantum", "toffoli", "depth", "ncv")]
    weighted = [{"cost": prices}, {"cost": "depth", "durations": prices}]
    return draw.choice([{}, {}, *named, *weighted * 3])


def some_of(draw, share, **choices):
    return {name: draw.choice(each) for name, each in choices.items() if draw.random() < share}


def odd_gates(draw):
    chosen = some_of(draw, 0.4, library=LIBRARIES) | some_of(draw, 0.2, negative_controls=[True])
    return chosen | odd_cost(draw)


def odd_call(draw):
    """A command, its arguments as text, and its options."""
    seed, lines = (
        draw.randrange(1000),
        draw.choice((2, 3, 3, 4, 4, 4, 5, 5, 6, 7, 8, 8, 10, 13, 16)),
    )
    inputs, open_share = draw.choice((2, 3, 4, 5, 6, 8, 11, 14, 16)), draw.choice((0, 0, 0.3, 0.9))
    long = f"circuit({draw.choice((3, 4, 6, 12, 16, 40))}, {draw.choice((5, 60, 3000))}, {seed})"
    extra = some_of(draw, 0.15, ancillas=(1, 2, 9), borrowed=(1, 3), max_gates=(2, 5, 12, 400))
    coupling = some_of(draw, 0.15, coupling=("line", "ring"))
    commands = {
        "solve": 14,
        "oracle": 2,
        "tradeoff": 2,
        "xag": 2,
        "esop": 2,
        "census": 2,
        "optimize": 1,
        "debug": 1,
        "map": 1,
    }
    match command := draw.choices(list(commands), list(commands.values()))[0]:
        case "solve":
            specs = (
                f"permutation({lines}, {seed})",
                f"short({lines}, {draw.choice((1, 3, 6))}, {seed})",
                f"matrix({draw.choice((3, 5, 6, 8, 12, 40, 300))}, {seed})",
                f"table({inputs}, {draw.choice((1, 2, 4, 7))}, {open_share}, {seed})",
            )
            options = some_of(draw, 0.25, permute_outputs=[True], constants=["free"])
            options |= some_of(draw, 0.1, all=[True], upper_bound=["none"], lines=(8, 12, 30))
            options |= some_of(draw, 0.15, lines=["auto"])
            options |= {"backend": draw.choice(BACKENDS)} | odd_gates(draw) | extra | coupling
            return command, draw.choice(specs), options
        case "oracle":
            options = some_of(draw, 0.3, read_only=[True], writable=(1, 2), backend=BACKENDS)
            spec = f"table({inputs}, 1, {open_share}, {seed})"
            return command, spec, options | odd_gates(draw) | extra
        case "tradeoff" | "xag":
            specs = (long, f"table({inputs}, {draw.choice((1, 2, 4, 7))}, {open_share}, {seed})")
            if command == "xag":
                options = some_of(draw, 0.3, backend=("chains", "heuristic", "sat"))
            else:
                options = some_of(draw, 0.3, oracle=[True]) | odd_gates(draw)
            return command, draw.choice(specs), options
        case "esop":
            backends = ("sat", "cpsat", "milp", "smt", "table", "heuristic")
            options = some_of(draw, 0.5, backend=backends, cost=("literals", "quantum"))
            outputs = draw.choice((1, 8, 40))
            return command, f"table({lines}, {outputs}, {open_share}, {seed})", options
        case "census":
            options = some_of(draw, 0.3, backend=["pidd"]) | odd_gates(draw) | coupling
            return command, str(min(lines, 8)), options
        case "optimize":
            return command, long, odd_gates(draw)
        case "debug":
            options = some_of(draw, 0.4, backend=["pidd"], library=LIBRARIES)
            gates = draw.choice((5, 60, 3000))
            pair = f"circuit({lines}, {gates}, {seed}), short({lines}, {gates + 1}, {seed})"
            return command, pair, options | some_of(draw, 0.3, negative_controls=[True])
    # The limit of `map` is for its check alone, so the mapping itself is kept short.
    options = some_of(draw, 0.5, to=["ncv-v1"], nearest_neighbour=[True])
    return command, f"circuit({draw.choice((6, 16, 20, 40))}, 20, {seed})", options


def watch(command, arguments, options, slack):
    """Make the call, and end this process with 1 if it overruns or crashes."""
    given = eval(f"[{arguments}]")

    def fail(what, stack):
        places = [f"{f.filename.rpartition('revexact/')[2]}:{f.lineno} {f.name}" for f in stack]
        print(f"{what} in", " < ".join(places[:-8:-1]), flush=True)
        os._exit(1)

    signal.signal(signal.SIGPROF, lambda _, frame: fail("overran", traceback.extract_stack(frame)))
    signal.signal(signal.SIGALRM, lambda _, frame: fail("hung", traceback.extract_stack(frame)))
    signal.alarm(HUNG_SECONDS)
    threading.Timer(options["timeout"], signal.setitimer, (signal.ITIMER_PROF, slack)).start()
    try:
        with suppress(revexact.InputError):
            getattr(revexact, command)(*given, **options)
    except Exception as error:
        fail(repr(error), traceback.extract_tb(error.__traceback__))
    os._exit(0)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--calls", type=int, default=300)
    parser.add_argument("--only", type=lambda text: list(map(int, text.split(","))))
    parser.add_argument("--known", action="store_true", help="only the calls that once overran")
    parser.add_argument("--timeout", type=float, default=1)
    parser.add_argument("--slack", type=float, default=0.5)
    parser.add_argument("--warm-up", type=float, default=1, help="raise it on an empty cache")
    flags, started, failures = parser.parse_args(), time.monotonic(), 0
    for spec in ("hwb4", matrix(6, 0)):  # so that no call waits for compiled code
        revexact.solve(spec, backend="bfs", upper_bound="construction")
    for spec in (permutation(6, 0), matrix(12, 0)):
        revexact.solve(spec, backend="beam", timeout=flags.warm_up)
    numbers = flags.only or range(len(KNOWN) if flags.known else flags.calls)
    for number in numbers:
        draw = random.Random(f"{flags.seed} {number}")
        command, arguments, options = KNOWN[number] if flags.known else odd_call(draw)
        options = {"timeout": flags.timeout} | options
        if not (child := os.fork()):
            watch(command, arguments, options, flags.slack)
        if os.waitpid(child, 0)[1]:
            failures += 1
            keywords = ", ".join(f"{name}={value!r}" for name, value in options.items())
            print(f"    {number}: {command}({arguments}, {keywords})", flush=True)
    print(f"{failures} of {len(numbers)} calls failed, in {time.monotonic() - started:.0f} s")
    sys.exit(bool(failures))


if __name__ == "__main__":
    main()
