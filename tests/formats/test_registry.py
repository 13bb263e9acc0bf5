"""The table of formats is whole, lazy, and what the manual lists."""

import re
import subprocess
import sys
from importlib import import_module

import pytest

import revexact
from revexact.formats import guessing
from revexact.formats.registry import FORMATS, READABLE
from tests.formats.samples import SAMPLES
from tests.support import ROOT


@pytest.mark.parametrize("name", FORMATS)
def test_a_row_names_functions_that_exist_and_is_documented(name):
    format = FORMATS[name]
    module = import_module(f"revexact.formats.{format.module}")
    named = list(filter(None, (format.reader, format.gate_reader, format.writer)))
    assert named and all(callable(getattr(module, function)) for function in named)
    overview = (ROOT / "docs/formats.md").read_text().partition("\n## ")[0]
    assert f"`{name if name in READABLE else format.extension}`" in overview


@pytest.mark.filterwarnings("ignore::revexact.InputWarning")
@pytest.mark.parametrize("text", SAMPLES.values(), ids=SAMPLES)
def test_a_guess_ends_in_a_format_that_reads_the_same(text):
    name = guessing.guess(text, "", expects_permutation=True).format
    assert revexact.load(text, format=name) == revexact.load(text)


def test_a_run_imports_only_the_format_that_it_reads():
    script = "import revexact, sys; revexact.load('3_17'); print(*sys.modules)"
    modules = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True)
    assert re.findall(r"revexact\.formats\.(\w+\.\w+)", modules) == ["functions.pla"]
