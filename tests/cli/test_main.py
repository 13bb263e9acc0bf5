import re
import threading
from pathlib import Path

import pytest

from revexact.cli.main import COMMANDS
from revexact.engines.solvers import Solver
from revexact.formats import bundled, writers
from revexact.formats.inline import is_spec
from tests import brute_force
from tests.support import run_process


def test_solve_draws_counts_and_says_what_was_proven(cli):
    ran = cli("solve", "--backend", "sat", "peres")
    assert ran.code == 0
    assert ran.out.startswith("x0 ─⊕───── y0\nx1 ─●──⊕── y1\nx2 ─●──●── y2\n")
    assert "2 gates on 3 lines, quantum cost 6." in ran.out
    assert "no circuit has fewer than 2 gates (library mct, 3 lines, outputs in place)" in ran.out


def test_json_fields(cli):
    fields = cli("solve", "--backend", "sat", "3_17", "--json").json
    contract = {
        "status": "optimal",
        "cost": 6,
        "lower_bound": 6,
        "gates": 6,
        "lines": 3,
        "backend": "sat",
    }
    assert contract.items() <= fields.items()
    assert brute_force.function_of(fields["real"]) == [7, 0, 1, 3, 4, 2, 6, 5]
    verdicts = {step["size"]: step["verdict"] for step in fields["steps"] if step["size"] < 6}
    assert (max(verdicts), set(verdicts.values())) == (5, {"refuted"})


@pytest.mark.parametrize("extension", ["real", "tfc", "qc", "qasm"])
def test_a_written_circuit_verifies(cli, extension):
    assert cli("solve", "--backend", "sat", "rd32", "-o", f"out.{extension}").code == 0
    assert cli("verify", f"out.{extension}", "rd32").code == 0


@pytest.mark.parametrize(
    ("arguments", "code"),
    [
        ("solve --backend mmd hwb4", 0),
        ("solve --backend sat 4b15g_1 --timeout 0", 3),
        ("solve --backend sat decode42 --library nct", 4),
        ("show hwb4", 0),
        ("instances", 0),
        ("solve 3_17 --all", 0),
        ("solve hwb4 --backend tctn", 0),
        ("esop rd32 --not-gates", 0),
        ("oracle 4gt11", 0),
        ("census --lines 2", 0),
        ("census --lines 4 --cost quantum --memory 1M", 3),
        ("--version", 0),
    ],
)
def test_exit_codes(cli, arguments, code):
    ran = cli(*arguments.split())
    assert (ran.code, ran.err, bool(ran.out)) == (code, "", True)


@pytest.mark.parametrize(
    ("arguments", "cost"),
    [
        (["solve", "01234576"], 1),
        (["solve", "0 1 2 7 4 5 6 3", "--bit-order", "lsb"], 1),
        (["solve", "OPENQASM 2.0; qreg q[2]; x q; x q[0];"], 1),
        (["oracle", "(a & b) ^ c"], 2),
        (["esop", "00010111"], 3),
    ],
)
def test_a_spec_as_the_argument(cli, arguments, cost):
    ran = cli(*arguments, "--json")
    assert (ran.code, ran.json["cost"]) == (0, cost)


@pytest.mark.parametrize("name", ["f.pla", "hwb44", "my file", "data/0132", "~/x", "a&b.txt"])
def test_what_looks_like_a_path_is_a_missing_file(cli, name):
    assert "no such file" in cli("show", name).err


def test_no_bundled_name_spells_a_spec():
    assert not [each.name for each in bundled.instances(unproven=True) if is_spec(each.name)]


def test_a_file_wins_over_the_spec_that_its_name_spells(cli):
    Path("0132").write_text("0 1 2 3")
    assert cli("solve", "0132", "--json").json["cost"] == 0


@pytest.mark.parametrize("inputs", [17, 300])
def test_an_esop_of_any_width_becomes_a_cascade(cli, inputs):
    rest = "-" * (inputs - 2)
    Path("f.pla").write_text(f".i {inputs}\n.o 1\n.type esop\n10{rest} 1\n{rest}-1 1\n")
    assert cli("convert", "f.pla", "-o", "f.real").code == 0
    gates = Path("f.real").read_text().partition(".begin\n")[2]
    assert gates == f"t3 x0 -x1 y0\nt2 x{inputs - 1} y0\n.end\n"
    assert cli("verify", "f.real", "f.pla").code == 0


@pytest.mark.parametrize("command", ["solve 0132", "oracle a&b", "esop a|b", "convert c.qasm"])
def test_qasm_2(cli, command):
    Path("c.qasm").write_text("qubit[2] q; negctrl @ x q[0], q[1];")
    assert cli(*command.split(), "-o", "out.qasm", "--qasm", "2").code == 0
    assert Path("out.qasm").read_text().startswith("OPENQASM 2.0;")


def test_differing_circuits_exit_1(cli):
    cli("solve", "--backend", "mmd", "ham3", "-o", "ham3.real")
    ran = cli("verify", "ham3.real", "3_17")
    assert (ran.code, "counterexample" in ran.out) == (1, True)


@pytest.mark.parametrize(
    "arguments",
    [
        "solve missing.pla",
        "solve bad.pla",
        "solve missing/0132",
        "solve a&b.txt",
        "solve c17",
        "solve (a&b",
        "solve 3_17 --bit-order little",
        "solve .",
        "solve 3_17 --backend nonesuch",
        "solve 3_17 --library xyz",
        "solve 3_17 --backend sat --encoding nonesuch",
        "solve 3_17 --lines 2",
        "solve 3_17 --lines many",
        "solve 3_17 --lines 99999999999",
        "solve rd32 --constants 2",
        "solve 3_17 --timeout -1",
        "solve 3_17 --jobs 0",
        "solve 3_17 --nonesuch",
        "convert 3_17",
        "solve 3_17 --memory lots",
        "solve 3_17 --cost nonesuch",
        "solve 3_17 --coupling 0-1",
        "solve 3_17 --coupling grid:2x2",
        "solve 3_17 --backend mmd --coupling line",
        "solve 3_17 --backend mmd --all",
        "solve 3_17 --backend pmh",
        "solve 3_17 --backend sat --encoding words",
        "solve 3_17 --backend smt --proof folder",
        "solve 3_17 --solver maplesat --proof folder",
        "solve 3_17 --backend milp --solver nonesuch",
        "solve alu --backend pidd",
        "esop alu --cost gates",
        "oracle 3_17 --writable 3",
        "map 3_17 --to ncv",
        "optimize 3_17",
        "encode 3_17 --gates 3",
    ],
)
def test_bad_input_gets_one_line_and_keeps_the_output(cli, arguments):
    Path("bad.pla").write_text(".i 2\n.o 1\n0x 1\n")
    Path("out.real").write_text("precious")
    ran = cli(*arguments.split(), "-o", "out.real")
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert Path("out.real").read_text() == "precious"
    assert sorted(path.name for path in Path().iterdir()) == ["bad.pla", "out.real"]


@pytest.mark.parametrize("is_there", [True, False])
@pytest.mark.parametrize("choice", ["--backend milp --solver nonesuch", "--encoding matrix"])
def test_a_refusal_after_an_early_save_undoes_it(cli, monkeypatch, choice, is_there):
    saved, save, run = threading.Event(), writers.save, Solver.run
    monkeypatch.setattr("revexact.cli.terminal._FIRST_SAVE_SECONDS", 0)
    monkeypatch.setattr(writers, "save", lambda *given, qasm: (save(*given), saved.set()))
    monkeypatch.setattr(Solver, "run", lambda *given: saved.wait(60) and run(*given))
    if is_there:
        Path("out.real").write_text("precious")

    def files():
        return [(each.name, each.read_text(), each.stat().st_mtime_ns) for each in Path().iterdir()]

    before = files()
    ran = cli("solve", "3_17", *choice.split(), "--upper-bound", "construction", "-o", "out.real")
    assert (ran.code, saved.is_set(), files()) == (2, True, before)


@pytest.mark.parametrize("output", ["out.xyz", "missing/out.real"])
def test_a_bad_output_path_is_refused_before_the_run(cli, output):
    ran = cli("solve", "--backend", "sat", "4b15g_1", "-o", output)
    assert (ran.code, ran.out) == (2, "")


@pytest.mark.parametrize("command", COMMANDS)
def test_every_help_has_an_example(cli, command):
    assert f"  revexact {command} " in cli(command, "--help").out.partition("Example")[2]


def test_standard_input_and_an_ascii_terminal():
    ran = run_process("solve", "-", input="0 1 3 2", env={"PYTHONIOENCODING": "ascii"})
    assert ran.stdout.startswith("x0 -*-- y0\nx1 -+-- y1\n")


@pytest.mark.parametrize(
    "line",
    [
        "oracle 4gt5 --library ct --read-only --writable 1",
        "oracle 4gt11 --library mcf",
        "oracle 4gt5 --library cnot",
        "oracle 4gt5 --library nc --read-only",
        "census --lines 9",
        "census --lines 5 --backend pidd",
        "encode peres --gates 2 --encoding words -o model.cnf",
        "solve decode42 --library nct",
        "solve peres --library mcf",
    ],
)
def test_advice_names_only_options_that_the_command_has(cli, line):
    ran, offered = cli(*line.split()), cli(line.split()[0], "--help").out
    assert ran.code in (2, 4)
    assert all(option in offered for option in re.findall(r"--[a-z-]+", ran.out + ran.err))
