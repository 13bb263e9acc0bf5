"""Guessing is frozen: each typed input keeps its outcome. The data file explains its columns."""

import json
import warnings

import pytest

import revexact
from revexact.formats.functions import pla
from tests.support import DATA

LINES = (DATA / "typed-inputs.tsv").read_text(encoding="utf-8").splitlines()
CASES = [line.split("\t") for line in LINES if not line.startswith("#")]


def outcome_of(path, intended):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            words = " ".join(pla.output_words(revexact.load(path).tabulated()))
        except revexact.InputError:
            return "refused"
    if words == intended:
        return "warned" if caught else "read"
    return "doubted" if any("--" in str(each.message) for each in caught) else f"misread: {words}"


@pytest.mark.parametrize("outcome", ["read", "warned", "doubted", "refused"])
def test_each_input_keeps_its_outcome(tmp_path, outcome):
    found = {}
    for _, extension, intended, text in (case for case in CASES if case[0] == outcome):
        (path := tmp_path / f"f.{extension}").write_text(json.loads(text) + "\n", encoding="utf-8")
        found[text] = outcome_of(path, intended)
    assert found
    assert {text: seen for text, seen in found.items() if seen != outcome} == {}
