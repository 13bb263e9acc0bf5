import hashlib
import json
import shutil
import sys

import pysolvers
import pytest

import revexact
from revexact.backends import refutations
from revexact.proving.surcharge import Surcharge
from tests.support import ROOT

# It takes four Toffoli gates, and algebra shows only three.
NEEDS_A_FLOOR = [0, 3, 2, 1, 4, 14, 6, 5, 8, 10, 11, 9, 15, 12, 13, 7]


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("certificate")
    revexact.solve("3_17", backend="sat", proof=folder)
    return folder


@pytest.mark.parametrize(
    "arguments",
    [
        "solve 3_17",
        "solve rd32 --constants free --solver glucose4",
        "solve peres --cost quantum --library nctf --negative-controls",
        "solve fredkin --coupling line --encoding gate-ilp",
        "solve graycode6 --library cnot",
        "solve 4gt11",
        "solve 3_17 --cost depth",
        "solve fredkin --cost depth --coupling line --max-gates 4",
        "solve 3_17 --cost toffoli",
        "solve 3_17 --cost toffoli --max-gates 7",
        "solve fredkin --cost toffoli --encoding blocks",
        "solve 03214e658ab9fcd7 --cost toffoli",
        "esop rd32",
        "esop 4gt5 --encoding cover",
        "esop peres --cost literals",
    ],
)
def test_a_certificate_verifies(cli, arguments):
    written = cli(*arguments.split(), "--proof", "proof", "--json")
    checked = cli("verify", "--proof", "proof", "--json")
    assert (written.code, written.json["proof"], checked.code) == (0, "proof", 0)
    assert (checked.json["valid"], checked.json["cost"]) == (True, written.json["cost"])


@pytest.mark.parametrize(
    "folder", sorted((ROOT / "tests/data").glob("certificate-*")), ids=lambda p: p.name
)
def test_stored_certificates_keep_verifying(folder):
    assert revexact.verify_proof(folder)


def test_a_weighted_certificate_refutes_its_floors(tmp_path, monkeypatch):
    monkeypatch.setattr(Surcharge, "sharpen", lambda self, *rest: self.settle(*rest[:2], 8))
    result = revexact.solve(NEEDS_A_FLOOR, cost="quantum", library="nct", proof=tmp_path)
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    assert (manifest["version"], manifest["surcharge"]) == (4, 16)
    assert (
        revexact.verify_proof(tmp_path).cost
        == revexact.solve(NEEDS_A_FLOOR, cost="quantum", library="nct").cost
    )
    assert not (tmp_path / f"size-{result.cost - 16}.cnf").exists()
    (tmp_path / "floor-3-12.lrat").write_text("0\n")
    manifest["sha256"]["floor-3-12.lrat"] = hashlib.sha256(b"0\n").hexdigest()
    (tmp_path / "manifest.json").write_text(json.dumps(manifest))
    assert (
        revexact.verify_proof(tmp_path).reason == "floor-3-12.lrat does not refute floor-3-12.cnf"
    )


def edited(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def with_a_longer_circuit(folder):
    edited(folder / "circuit.real", ".end", "t1 x0\nt1 x0\n.end")
    edited(folder / "manifest.json", '"cost_units": 6', '"cost_units": 8')


CHANGES = {
    "spec": (lambda f: edited(f / "manifest.json", '"111"', '"110"'), "fails simulation"),
    "looser spec": (lambda f: edited(f / "manifest.json", '"111"', '"---"'), "not the formula"),
    "library": (lambda f: edited(f / "manifest.json", '"mct"', '"nctpf"'), "not the formula"),
    "circuit": (lambda f: edited(f / "circuit.real", ".end", "t1 x0\n.end"), "fails simulation"),
    "longer circuit": (with_a_longer_circuit, "size-6 is missing"),
    "formula": (lambda f: edited(f / "size-5.cnf", "\n1 0\n", "\n-1 0\n"), "not the formula"),
    "proof": (lambda f: (f / "size-5.lrat").write_text("0\n"), "does not refute"),
    "unreadable proof": (lambda f: (f / "size-5.lrat").write_text("x y\n"), "does not refute"),
    "missing proof": (lambda f: (f / "size-3.lrat").unlink(), "missing"),
    "manifest": (lambda f: edited(f / "manifest.json", '"encoding"', '"x"'), "malformed"),
}


@pytest.mark.parametrize("name", CHANGES)
def test_a_change_is_rejected_even_with_fresh_hashes(cli, original, tmp_path, name):
    folder, (change, reason) = shutil.copytree(original, tmp_path / "copy"), CHANGES[name]
    change(folder)
    assert cli("verify", "--proof", folder).code == 1
    manifest = json.loads((folder / "manifest.json").read_text())
    files = (path for path in folder.iterdir() if path.name != "manifest.json")
    manifest["sha256"] = {
        path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in files
    }
    (folder / "manifest.json").write_text(json.dumps(manifest))
    ran = cli("verify", "--proof", folder)
    assert (ran.code, reason in ran.out) == (1, True)


def program(path, body):
    path.write_text(f"#!{sys.executable}\nimport sys\n{body}")
    path.chmod(0o755)
    return path


@pytest.mark.parametrize(
    ("name", "out", "err", "code"),
    [
        ("drat-trim", "s VERIFIED", "", 0),
        ("drat-trim", "s NOT VERIFIED", "", 1),
        ("drat-trim", "s TIMEOUT", "", 3),
        ("drat-trim", "c MEMOUT: malloc", "", 3),
        ("drat-trim", "", "", 3),
        ("cake_lpr", "s VERIFIED UNSAT", "", 0),
        ("cake_lpr", "", "c Checking failed at line: 1. Reason: clause index unavailable", 1),
        ("cake_lpr", "", "c empty clause not derived at end of proof", 1),
        ("cake_lpr", "", "CakeML heap space exhausted.", 3),
        ("cake_lpr", "s VERIFIED TRANSFORMATION", "", 3),
    ],
)
def test_a_named_checkers_verdict_line_decides(cli, original, tmp_path, name, out, err, code):
    """Each of these mocks exits with 0, if it gets a proof in the format that it reads."""
    body = f"""
words = open(sys.argv[2]).readlines()[-1].split()
assert (words == ['0']) == {name == "drat-trim"}
print({out!r})
print({err!r}, file=sys.stderr)"""
    ran = cli("verify", "--proof", original, "--checker", program(tmp_path / name, body), "--json")
    assert (ran.code, ran.json["valid"]) == (code, {0: True, 1: False, 3: None}[code])


def test_cake_lpr_is_not_asked_about_drat(cli, tmp_path):
    checker = program(tmp_path / "cake_lpr", "print('s VERIFIED UNSAT')")
    ran = cli("verify", "--proof", ROOT / "tests/data/certificate-v1-rows", "--checker", checker)
    assert (ran.code, "has DRAT proofs" in ran.err) == (2, True)


@pytest.mark.parametrize("solver", ["cd", "cdl15", "CD19", "cd300", "g3", "g4", "glucose421"])
def test_a_solvers_alias_writes_proofs(tmp_path, solver):
    revexact.solve("3_17", solver=solver, proof=tmp_path)
    assert revexact.verify_proof(tmp_path).cost == 6
    expected = (4, True) if solver in ("CD19", "cd300") else (1, False)
    version = json.loads((tmp_path / "manifest.json").read_text())["version"]
    assert (version, (tmp_path / "size-5.lrat").exists()) == expected


@pytest.mark.parametrize("name", ["cadical195_tracepr", "flushpr"])
def test_without_pysats_private_names_proofs_are_drat(monkeypatch, name):
    assert refutations.best_format("cadical195") == "lrat"
    monkeypatch.delattr(pysolvers, name)
    assert refutations.best_format("cadical195") == "drat"


def test_the_claim_names_the_problem(cli):
    cli(
        "solve",
        "peres",
        "--library",
        "nct",
        "--cost",
        "quantum",
        "--coupling",
        "line",
        "--proof",
        "p",
    )
    assert cli("verify", "--proof", "p").out.splitlines()[0] == (
        "Valid: the minimum is 6 (quantum, library nct (gates on coupled lines), coupling 0-1,1-2, "
        "3 lines, outputs in place) for the permutation 0 3 2 5 4 7 6 1."
    )


def test_an_unfinished_run_or_a_strangers_folder_is_left_alone(cli, original, tmp_path):
    folder = shutil.copytree(original, tmp_path / "copy")
    assert cli("solve", "4b15g_1", "--proof", folder, "--timeout", 0.5).code == 3
    assert revexact.verify_proof(folder).cost == 6
    assert cli("solve", "peres", "--proof", folder).code == 0
    assert len(list(folder.iterdir())) == 6
    (tmp_path / "circuit.real").write_text("precious")
    assert cli("solve", "peres", "--proof", tmp_path).code == 2


def test_a_limit_on_length_is_part_of_the_claim(cli):
    cli("solve", "peres", "--cost", "quantum", "--max-gates", 2, "--proof", "proof")
    assert "the minimum within 2 gates is 6" in cli("verify", "--proof", "proof").out
