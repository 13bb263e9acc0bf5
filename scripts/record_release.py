"""Have a release record what it offers and writes, for tests/test_released.py.

PYTHONPATH=CHECKOUT_OF_THE_RELEASE python scripts/record_release.py COMMIT
"""

import dataclasses
import inspect
import json
import subprocess
import sys
import tempfile
import typing
from contextlib import chdir, suppress
from importlib import import_module
from pathlib import Path

import revexact
from revexact.cli.main import revexact as commands

INPUTS = {
    "weights.toml": "version = 1\nnot = 0.5\ncnot = 1\ndefault = 5\n",
    "durations.toml": "toffoli = 3\ndefault = 1\n",
    "linear.mat": "110\n011\n001\n",
    "suite.toml": """\
version = 1
backends = ["auto", "sat"]
timeout = 30
instances = [
    { spec = "peres", cost = "weights.toml", ancillas = 1 },
    { spec = "peres", cost = "depth", durations = "durations.toml" },
    { spec = "linear.mat", problem = "linear", coupling = "line" },
    { spec = "rd32", problem = "esop" },
    { spec = "rd32", problem = "xag" },
    { random = "permutation", size = 2, seed = 1 },
]
""",
}
# Each file, the command that writes it, and the function that it has.
CIRCUITS = {
    **{f"rd32.{end}": ("solve rd32", "rd32") for end in ("real", "tfc", "qc", "qasm")},
    **{f"3_17.{end}": ("convert 3_17", "3_17") for end in ("pla", "spec", "perm")},
    **{
        f"signed.{end}": ("solve 3_17 --negative-controls", "3_17")
        for end in ("real", "tfc", "qasm")
    },
    "version-2.qasm": ("solve hwb4 --backend mmd --qasm 2", "hwb4"),
    "peres.real": ("solve 3_17 --library nctpf", "3_17"),
    "ancilla.real": ("solve peres --ancillas 1", "peres"),
    "ncv.real": ("map signed.real --to ncv", "3_17"),
    "ncv-v1.real": ("map signed.real --to ncv-v1", "3_17"),
    "esop.pla": ("esop rd32", "rd32"),
    "matrix.mat": ("convert graycode6", "graycode6"),
    **{f"network.{end}": ("xag rd32", "rd32") for end in ("v", "blif", "eqn", "txt")},
}
CERTIFICATES = {
    "weighted": "solve peres --cost weights.toml --ancillas 1",
    "permuted": "solve fredkin --permute-outputs --negative-controls",
    "coupled": "solve linear.mat --library cnot --coupling line",
    "esop": "esop 4gt10-v1 --cost literals",
    "xag": "xag a&b&c^d --encoding plain",
    "toffoli": "solve 0,1,2,3,4,6,7,5 --cost toffoli",
    "depth": "solve peres --cost depth --durations durations.toml",
}
CHECKPOINTS = {
    "halfway": "solve 3_17 --library nct --upper-bound construction",
    "weighted": "solve peres --cost weights.toml --ancillas 1",
    "quantum": "solve fredkin --cost quantum --negative-controls --max-gates 4",
    "depth": "solve peres --cost depth --durations durations.toml --borrowed 1",
    "embedded": "solve rd32 --constants free --permute-outputs --library nctpf",
    "coupled": "solve linear.mat --library cnot --coupling line",
    "xag": "xag 0x6ac8 --backend sat",
}
RUNS = [
    "solve 3_17 -o a.real",
    "solve peres --backend sat --all",
    "solve peres --backend sat --encoding plain",
    "solve peres --backend sat --proof proof",
    "solve peres --cross-check --timeout 0.5",
    "solve 3_17 --backend tctn",
    "solve hwb5 --backend beam --timeout 0.3 --jobs 1",
    "solve 4b15g_1 --backend sat --timeout 0.2",
    "solve decode42 --library nct",
    "solve 3_17 --max-gates 2",
    "solve peres --cost toffoli --library nct",
    "solve peres --cost depth --durations durations.toml",
    "solve 1,0,3,2 --format perm --bit-order lsb",
    "solve missing.pla",
    "solve 3_17 --backend nonesuch",
    "solve 3_17 --backend pmh",
    "esop rd32",
    "oracle 4gt11 --backend xor",
    "oracle a&b --ancillas 1",
    "xag rd32 -o a.v",
    "verify a.v rd32",
    "tradeoff peres --lines 4",
    "verify --proof proof",
    "verify a.real 3_17",
    "verify a.real ham3",
    "optimize a.real",
    *(f"map a.real --to {target}" for target in ("ncv", "ncv-v1", "clifford+t")),
    "census --lines 2",
    "debug a.real ham3",
    "debug a.real 3_17",
    "bench peres.toml -o new.jsonl",
    "report new.jsonl",
    "instances",
]
RETURNED = [
    'esop("rd32")',
    'esop("rd32").esop.cubes[0]',
    'optimize(solve("peres").circuit)',
    'map(solve("peres").circuit, "ncv").stages[0]',
    'solve("peres", backend="sat", encoding="plain").steps[0]',
    'solve("peres").circuit.embedding',
    'xag("rd32")',
    'tradeoff("peres", lines=4)',
    "census(2)",
    'debug(solve("peres").circuit, "peres")',
    'verify_proof("certificate-coupled")',
    'bench("suite.toml", "runs.jsonl")',
    'report("runs.jsonl")',
    "instances()[0]",
    "xor_set_cover([1, 2], [[1], [1, 2]])",
]


def run(line):
    command = [sys.executable, "-m", "revexact", *line.split()]
    done = subprocess.run(command, capture_output=True, text=True)
    print(done.returncode, line, done.stderr, file=sys.stderr)
    return done.returncode, json.loads(done.stdout or "{}") if "--json" in line else None


def written(line):
    code, fields = run(line)
    assert code == 0, line
    return fields


def members(kind):
    own = [each for each in kind.__mro__ if each.__module__.startswith("revexact")]
    names = {name for each in own for name in [*vars(each), *inspect.get_annotations(each)]}
    return sorted(name for name in names if not name.startswith("_"))


def arguments(function):
    parameters, keywords = [], []
    for each in inspect.signature(function).parameters.values():
        if each.kind is each.VAR_KEYWORD and "Unpack" in each.annotation:
            [options] = typing.get_args(eval(each.annotation, function.__globals__))
            keywords += options.__annotations__
        elif each.kind in (each.POSITIONAL_OR_KEYWORD, each.KEYWORD_ONLY):
            (keywords if each.kind is each.KEYWORD_ONLY else parameters).append(each.name)
    return {"parameters": parameters, "keywords": keywords}


def described(value):
    if not isinstance(value, type):
        return arguments(value) if callable(value) else {}
    methods = {name: getattr(value, name, None) for name in members(value)}
    methods = {name: arguments(each) for name, each in methods.items() if callable(each)}
    is_data = dataclasses.is_dataclass(value) or issubclass(value, tuple)
    return (arguments(value) if is_data else {}) | {"members": members(value), "methods": methods}


def fields_of(value, prefix=""):
    """Such as `steps` and `steps.size`."""
    if isinstance(value, list):
        return fields_of(value[0], prefix) if value else []
    items = value.items() if isinstance(value, dict) else ()
    return [path for k, v in items for path in (prefix + k, *fields_of(v, f"{prefix}{k}."))]


def stop_halfway(progress):
    if progress.lower_bound == 5:
        raise KeyboardInterrupt


def write_files():
    for name, text in INPUTS.items():
        Path(name).write_text(text)
    Path("peres.toml").write_text('instances = ["peres"]\n')
    for name, (line, _) in CIRCUITS.items():
        written(f"{line} -o {name}")
    written("bench suite.toml -o runs.jsonl")
    rows = [json.loads(line) for line in Path("runs.jsonl").read_text().splitlines()]
    for row in rows:
        row["machine"] |= {"host": "example", "system": "Linux"}
    Path("runs.jsonl").write_text("".join(f"{json.dumps(row)}\n" for row in rows))
    certificates = {
        f"certificate-{name}": written(f"{line} --proof certificate-{name} --json")["cost"]
        for name, line in CERTIFICATES.items()
    }
    checkpoints = {}
    for name, line in CHECKPOINTS.items():
        line += f" --checkpoint checkpoint-{name}.json"
        minimum = written(f"{line} --json")["cost"]
        if name == "halfway":
            Path("checkpoint-halfway.json").unlink()
            options = {"library": "nct", "upper_bound": "construction", "progress": stop_halfway}
            with suppress(revexact.Interrupted):
                revexact.solve("3_17", checkpoint="checkpoint-halfway.json", **options)
        saved = run(f"{line} --timeout 0 --json")[1]
        checkpoints[line] = [saved["lower_bound"], minimum, saved["cost"]]
    return {
        "circuits": {name: spec for name, (_, spec) in CIRCUITS.items()},
        "certificates": certificates,
        "checkpoints": checkpoints,
    }


def record(folder):
    plugins = import_module("revexact.qiskit_plugins")
    names = {name: described(getattr(revexact, name)) for name in revexact.__all__}
    for name in plugins.__all__:
        names[f"qiskit_plugins.{name}"] = arguments(getattr(plugins, name).__init__)
        names[f"qiskit_plugins.{name}"]["parameters"].remove("self")
    flags = {
        name: sorted(f for p in commands.get_command(None, name).params for f in p.opts if "-" in f)
        for name in commands.list_commands(None)
    }
    with chdir(folder):
        files = write_files()
        returned = {
            call: members(type(eval(call, {n: getattr(revexact, n) for n in revexact.__all__})))
            for call in RETURNED
        }
    runs = {}
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        for path in folder.glob("*.toml"):
            Path(path.name).write_text(path.read_text())
        for line in RUNS:
            code, fields = run(f"{line} --json")
            runs[line] = {"exit": code, "fields": fields_of(fields)}
    return {"names": names, "returned": returned, "flags": flags, "runs": runs, **files}


if __name__ == "__main__":
    target = Path(__file__).resolve().parents[1] / "tests" / "data" / f"released-{sys.argv[1]}"
    target.mkdir()
    sections = (
        f'"{title}": {{\n'
        + ",\n".join(f" {json.dumps(k)}: {json.dumps(v)}" for k, v in rows.items())
        for title, rows in record(target).items()
    )
    target.with_suffix(".json").write_text("{" + "},\n".join(sections) + "}}\n")
