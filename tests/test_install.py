"""A wheel and a git install work outside the checkout. Each needs the package index."""

import json
import shutil
import subprocess
import sys

import pytest

from tests.support import ROOT


@pytest.mark.slow
@pytest.mark.parametrize("source", ["wheel", "git"])
@pytest.mark.parametrize("version", ["3.11", "3.13"])
def test_a_clean_install(tmp_path, version, source):
    def run(*command):
        return subprocess.check_output(command, cwd=tmp_path, text=True)

    python = shutil.which(f"python{version}")
    if not python or subprocess.run([python, "-V"], capture_output=True).returncode:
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
