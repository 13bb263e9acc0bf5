"""What commit 2f03e0c offered, as that commit itself recorded it, still works."""

import inspect
import json
from importlib import import_module

import pytest

import revexact
from revexact.cli.main import revexact as commands
from tests.support import ROOT

RELEASED = json.loads((ROOT / "tests/data/released-2f03e0c.json").read_text())


@pytest.mark.parametrize("name", RELEASED["names"])
def test_a_public_name(name):
    then, now = RELEASED["names"][name], getattr(revexact, name)
    assert name in revexact.__all__
    assert getattr(import_module(then["home"]), name) is now
    assert [member for member in then.get("members", ()) if not hasattr(now, member)] == []
    if "parameters" in then:
        signature = inspect.signature(now)
        assert list(signature.parameters)[: len(then["parameters"])] == then["parameters"]
        assert set(then["keywords"]) <= set(signature.parameters)
        signature.bind(*then["parameters"], **dict.fromkeys(then["keywords"]))


def test_every_import_path():
    assert [import_module(name).__name__ for name in RELEASED["modules"]] == RELEASED["modules"]
    with pytest.raises(ModuleNotFoundError):
        import_module("revexact.synthesis.absent")


@pytest.mark.parametrize("command", RELEASED["flags"])
def test_the_flags(command):
    offered = {flag for each in commands.get_command(None, command).params for flag in each.opts}
    assert set(RELEASED["flags"][command]) <= offered


def test_json_fields_and_exit_codes(cli):
    for line, then in RELEASED["runs"].items():
        ran = cli(*line.split(), "--json")
        assert ran.code == then["exit"], line
        assert set(then["fields"]) <= set(json.loads(ran.out or "{}")), line
