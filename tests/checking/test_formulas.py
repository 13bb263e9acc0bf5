"""The formulas and prices of version 1 certificates, against hashes that commit 2f03e0c made."""

import hashlib
import json

import pytest

from revexact.checking.formulas import questions
from revexact.core.library import Library
from revexact.formats.own.manifest import Manifest
from revexact.formats.own.problem_json import problem_from
from revexact.model.export import model_text
from revexact.quantum.prices import COSTS
from tests.support import ROOT

STORED = json.loads((ROOT / "tests/data/formulas-v1.json").read_text())


@pytest.mark.parametrize("case", STORED["problems"])
def test_every_encoding_writes_the_same_clauses(case):
    problem, found = problem_from(case["problem"], COSTS), {}
    for encoding in case["sha256"]:
        manifest = Manifest(problem, case["cost_units"], encoding, case["max_gates"], (), {})
        text = "".join(model_text(build().model, ".cnf") for _, build in questions(manifest))
        found[encoding] = hashlib.sha256(text.encode()).hexdigest()[:24]
    assert found == case["sha256"]


@pytest.mark.parametrize("name", STORED["prices"])
def test_every_cost_has_the_same_prices(name):
    prices = [
        COSTS[name].price(gate, lines)
        for lines in range(1, 13)
        for gate in Library.named("mct+mcf+p", lines, True).shapes()
    ]
    assert hashlib.sha256(str(prices).encode()).hexdigest()[:24] == STORED["prices"][name]
