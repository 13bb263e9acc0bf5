"""What the releases offered and wrote, as each recorded it itself, still works.

scripts/record_release.py makes such a record.
"""

import inspect
import json
import shutil
from importlib import import_module
from pathlib import Path

import pytest

import revexact
from revexact.cli.main import revexact as commands
from tests.support import DATA

RELEASES = {
    path.stem: json.loads(path.read_text()) for path in sorted(DATA.glob("released-*.json"))
}
FIRST = RELEASES["released-2f03e0c"]


def each_of(section):
    """What two releases say alike is tested once, unless it is about each one's own files."""
    has_files = section in ("circuits", "certificates", "checkpoints")
    cases = {}
    for release, record in RELEASES.items():
        for key, then in record.get(section, {}).items():
            case = pytest.param(release, key, then, id=f"{release[-7:]}-{key}")
            cases.setdefault(case.id if has_files else (key, json.dumps(then)), case)
    return pytest.mark.parametrize(("release", "key", "then"), list(cases.values()))


@pytest.fixture
def files(release, tmp_path, monkeypatch):
    """Work in a copy of the release's files."""
    shutil.copytree(DATA / release, tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


def assert_takes(function, parameters, keywords):
    signature = inspect.signature(function)
    assert list(signature.parameters)[: len(parameters)] == parameters
    signature.bind(*parameters, **dict.fromkeys(keywords))
    named = set(signature.parameters)
    for each in signature.parameters.values():
        if each.kind is each.VAR_KEYWORD and "Unpack" in each.annotation:
            named |= set(eval(each.annotation, function.__globals__).__args__[0].__annotations__)
    assert set(keywords) <= named


@each_of("names")
def test_a_public_name(release, key, then):
    package, _, name = f"revexact.{key}".rpartition(".")
    assert name in import_module(package).__all__
    now = getattr(import_module(package), name)
    fields = {
        name for kind in getattr(now, "__mro__", ()) for name in inspect.get_annotations(kind)
    }
    assert set(then.get("members", ())) <= {*dir(now), *fields}
    for method, arguments in then.get("methods", {}).items():
        assert_takes(getattr(now, method), **arguments)
    if "parameters" in then:
        is_pass = package != "revexact"  # Qiskit's metaclass hides the signature
        function = now.__init__.__get__(object()) if is_pass else now
        assert_takes(function, then["parameters"], then["keywords"])


@each_of("returned")
def test_the_members_of_what_a_function_returns(files, release, key, then):
    returned = eval(key, {name: getattr(revexact, name) for name in revexact.__all__})
    assert [member for member in then if not hasattr(returned, member)] == []


def test_what_an_engine_gets(monkeypatch):
    promised = [
        "spec lines library cost permutation matrix circuit",
        "seed cores memory max_gates",
        "offer conclude keep_alive remaining lower_bound upper_bound",
    ]
    missing = ["it did not run"]

    class Inspects(revexact.Engine):
        name = help = "inspects"

        def run(self, *given):
            pairs = zip(given, promised, strict=True)
            missing[:] = [n for each, names in pairs for n in names.split() if not hasattr(each, n)]
            given[2].offer(given[0].circuit([revexact.Gate.toffoli(0)]))

    monkeypatch.setattr("revexact.engines.registry.registered", {})
    revexact.register_engine(Inspects)
    assert (revexact.solve([1, 0], backend="inspects").cost, missing) == (1, [])


def test_the_import_paths_that_were_kept():
    assert [import_module(name).__name__ for name in FIRST["moved"]] == FIRST["moved"]
    for name, then in FIRST["names"].items():
        if then["home"] in FIRST["moved"]:
            assert getattr(import_module(then["home"]), name) is getattr(revexact, name)
    with pytest.raises(ModuleNotFoundError):
        import_module("revexact.synthesis.absent")


@each_of("flags")
def test_the_flags(release, key, then):
    offered = {flag for each in commands.get_command(None, key).params for flag in each.opts}
    assert set(then) <= offered


def has_field(value, path):
    if isinstance(value, list) and path:
        return all(has_field(item, path) for item in value)
    return not path or (path[0] in value and has_field(value[path[0]], path[1:]))


def test_json_fields_and_exit_codes(cli, tmp_path):
    runs = {}
    for release, record in RELEASES.items():
        for path in (DATA / release).glob("*.toml"):
            shutil.copy(path, tmp_path)
        for line, then in record["runs"].items():
            runs.setdefault(line, []).append(then)
    for line, records in runs.items():
        ran = cli(*line.split(), "--json")
        for then in records:
            assert ran.code == then["exit"], line
            assert [f for f in then["fields"] if not has_field(ran.json, f.split("."))] == [], line


@pytest.mark.filterwarnings("error::revexact.InputWarning")
@each_of("circuits")
def test_a_stored_circuit_or_table_has_its_function(files, release, key, then):
    stored = revexact.load(key)
    is_circuit = isinstance(stored, revexact.Circuit)
    assert revexact.verify(stored if is_circuit else revexact.solve(stored).circuit, then)


@each_of("certificates")
def test_a_stored_certificate_is_accepted(files, release, key, then):
    found = revexact.verify_proof(key)
    assert (found.valid, found.cost) == (True, then)


@each_of("checkpoints")
def test_a_stored_checkpoint_resumes(cli, files, release, key, then):
    lower_bound, minimum, cost = then
    saved = cli(*key.split(), "--timeout", 0, "--json").json
    assert lower_bound <= saved["lower_bound"] <= minimum <= saved["cost"] <= cost
    resumed = cli(*key.split(), "--json").json
    assert (resumed["status"], resumed["cost"]) == ("optimal", minimum)


@pytest.mark.parametrize("release", RELEASES)
def test_a_stored_sweep_resumes_with_no_run_repeated(files, release):
    lines = Path("runs.jsonl").read_text().splitlines(keepends=True)
    Path("runs.jsonl").write_text("".join(lines[:-1]))
    sweep, then = revexact.bench("suite.toml", "runs.jsonl"), json.loads(lines[-1])
    assert (sweep.new_rows, len(sweep.rows), sweep.disagreements) == (1, len(lines), ())
    assert (sweep.rows[-1]["id"], sweep.rows[-1]["cost"]) == (then["id"], then["cost"])
    assert set(then) <= set(sweep.rows[-1])
    assert revexact.report("runs.jsonl").body
