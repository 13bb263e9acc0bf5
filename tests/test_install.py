"""Clean installs work, with the newest dependencies and the oldest. They need the package index."""

import json
import shutil
import subprocess
import sys
import tomllib

import pytest

from tests.support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]
FOR_USERS = [
    *PROJECT["dependencies"],
    *(each for name in EXTRAS if name not in ("docs", "test", "lint") for each in EXTRAS[name]),
]
# Between them, these use every dependency and every extra.
AT_THE_FLOORS = [
    "backends",
    "checking/test_certificates.py",
    "cli/test_main.py",
    "commands/test_esop.py::test_five_inputs",
    "formats/circuits/test_qasm.py",
    "heuristics/test_tactics.py",
    "qiskit_plugins",
    "runtime/test_cluster.py",
    "search/classes/test_tables.py",
    "search/diagrams/test_pidd.py",
    "search/classes/test_table_cache.py",
    "sweeps/test_reports.py",
]


def test_every_dependency_has_a_floor():
    assert not [each for each in FOR_USERS if ">=" not in each.partition(";")[0]]


def test_the_tests_for_the_floors_exist():
    paths = (ROOT / "tests" / name.partition("::")[0] for name in AT_THE_FLOORS)
    assert not [path for path in paths if not path.exists()]


@pytest.mark.slow
@pytest.mark.timeout(3600)
def test_the_floors(tmp_path):
    """Each floor is a release, and the tests pass with all of them, on the oldest Python."""
    if not (python := interpreter(PROJECT["requires-python"].removeprefix(">="))):
        pytest.skip("the oldest supported Python is not installed")
    subprocess.run([python, "-m", "venv", tmp_path / "env"], check=True)
    floors = [each.replace(">=", "==", 1) for each in FOR_USERS]
    module = [tmp_path / "env/bin/python", "-m"]
    subprocess.run([*module, "pip", "install", "--quiet", f"{ROOT}[test]", *floors], check=True)
    tests = [ROOT / "tests" / name for name in AT_THE_FLOORS]
    subprocess.run([*module, "pytest", "-q", *tests], cwd=ROOT, check=True)


def interpreter(version):
    python = shutil.which(f"python{version}")
    works = python and not subprocess.run([python, "-V"], capture_output=True).returncode
    return python if works else None


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.parametrize("version", ["3.11", "3.13"])
def test_a_clean_install(tmp_path, version, source):
    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    if not (python := interpreter(version)):
        pytest.skip(f"Python {version} is not installed")
    run(python, "-m", "venv", "env")
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", ROOT)
    wanted = (
        next(tmp_path.glob("*-py3-none-any.whl")) if source == "wheel" else f"git+file://{ROOT}"
    )
    run("env/bin/pip", "install", "--quiet", wanted)
    for backend in ("sat", "smt", "cpsat", "milp", "auto"):
        fields = json.loads(
            run("env/bin/revexact", "solve", "--backend", backend, "miller", "--json")
        )
        assert (fields["status"], fields["cost"]) == ("optimal", 5)
    assert "6 of 6" in run(
        "env/bin/revexact", "bench", "smoke", "--backends", "auto", "-o", "runs.jsonl"
    )
    assert list(tmp_path.glob("env/lib/*/site-packages/revexact/py.typed"))
