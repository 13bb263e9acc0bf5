import json
import shutil
import subprocess
from contextlib import suppress
from dataclasses import fields

import pytest

import revexact
from revexact.commands.posing import problem
from revexact.core.problem import Problem
from revexact.formats.own import checkpoint as layout
from tests.processes import started, wait_for
from tests.support import ROOT, spec_of


def saved(path):
    return json.loads(path.read_text())


def cases_done(path):
    return sum(cases["done"] for cases in saved(path)["questions"].values())


def has_an_open_question(path):
    questions = saved(path)["questions"].values() if path.exists() else ()
    return any(cases["refuted"] != [[]] for cases in questions)


def in_short_runs(spec, path, turns, **options):
    """Interrupt each run after so many turns, and go on with another number of jobs."""
    for run in range(200):
        seen = set()

        def interrupt(progress, seen=seen):
            if "cases done" in progress.activity and progress.activity not in seen:
                seen.add(progress.activity)
                if len(seen) == turns:
                    raise KeyboardInterrupt

        with suppress(KeyboardInterrupt):
            return run, revexact.solve(
                spec, checkpoint=path, jobs=1 + run % 2, progress=interrupt, **options
            )
    raise AssertionError("the runs do not add up")


@pytest.mark.parametrize(
    ("spec", "options", "minimum"),
    [
        ("mperk", {"upper_bound": "none"}, 9),
        ("3_17", {"cost": "quantum", "upper_bound": "construction"}, 14),
        pytest.param("3_17", {"cost": "quantum", "backend": "smt"}, 14, marks=pytest.mark.slow),
    ],
)
def test_interrupted_runs_add_up(tmp_path, spec, options, minimum):
    path = tmp_path / "proof.json"
    interruptions, result = in_short_runs(spec, path, 10, **options)
    assert interruptions > 0
    assert (result.status, result.cost) == ("optimal", minimum)
    assert saved(path)["lower_bound"] == saved(path)["upper_bound"] == minimum
    again = revexact.solve(spec, checkpoint=path, **options)
    assert (again.status, again.cost, again.steps) == ("optimal", minimum, ())


def test_a_killed_run_keeps_its_cases_and_its_circuit(tmp_path):
    path = tmp_path / "proof.json"
    with started("solve", "gift", "--jobs", 1, "--checkpoint", path):
        wait_for(lambda: has_an_open_question(path))
    before = saved(path)
    stopped = revexact.solve("gift", checkpoint=path, timeout=0, upper_bound="none")
    assert (stopped.cost, stopped.lower_bound) == (10, before["lower_bound"])
    assert saved(path) == before
    result = revexact.solve("gift", checkpoint=path, jobs=2)
    assert (result.status, result.cost) == ("optimal", 10)
    assert result.steps[0].size == before["lower_bound"]


@pytest.mark.slow
def test_eleven_gates_add_up_from_runs_that_are_killed_after_seven_seconds(tmp_path):
    path, done = tmp_path / "proof.json", []
    while len(done) < 100:
        with (
            started("solve", "present", "--jobs", 1, "--checkpoint", path, "--json") as process,
            suppress(subprocess.TimeoutExpired),
        ):
            result = json.loads(process.communicate(timeout=7)[0])
            break
        done.append(cases_done(path) if path.exists() else 0)
    assert 0 < len(done) < 100
    assert done == sorted(done) and done[-1] < cases_done(path)
    assert (result["status"], result["cost"]) == ("optimal", 11)


def test_saved_cases_are_skipped_but_only_for_their_own_formula(tmp_path):
    path, posed = tmp_path / "proof.json", problem("ham3")
    revexact.solve("ham3", checkpoint=path, jobs=1)
    named = layout.identity(posed, None)
    most = layout.Cases(100, [(0,), (1,)])  # two of the three targets of the middle gate
    questions = dict.fromkeys(list(saved(path)["questions"])[-1:], most)
    for encoding, done in (("rows", 101), ("columns", 100)):
        path.write_text(layout.write(layout.Saved(questions=questions), posed, named))
        assert revexact.solve("ham3", checkpoint=path, jobs=1, encoding=encoding).cost == 5
        assert saved(path)["questions"][next(iter(questions))]["done"] == done


@pytest.mark.parametrize("damage", ["empty", "cut", "bound", "case", "other", "binary", "list"])
def test_a_damaged_file_is_refused_and_left_alone(cli, tmp_path, damage):
    path = tmp_path / "proof.json"
    text = (ROOT / "tests/data/checkpoint-v1.json").read_bytes()
    content = {
        "empty": b"",
        "cut": text[:-40],
        "bound": text.replace(b'"lower_bound": ', b'"lower_bound": 1'),
        "case": text.replace(b'"refuted": [', b'"refuted": [[0], '),
        "other": b".i 1\n.o 1\n",
        "binary": bytes(range(256)),
        "list": b"[" * 100_000,
    }[damage]
    path.write_bytes(content)
    ran = cli("solve", "mperk", "--checkpoint", path)
    assert (ran.code, ran.out, ran.err.count("\n")) == (2, "", 1)
    assert "proof.json: this is no checkpoint, or a damaged one" in ran.err
    assert path.read_bytes() == content


@pytest.mark.parametrize(
    "other",
    [
        "imark",
        "mperk --library nct",
        "mperk --negative-controls",
        "mperk --cost quantum",
        "mperk --cost depth",
        "mperk --permute-outputs",
        "mperk --lines 5",
        "mperk --ancillas 1",
        "mperk --coupling line",
        "mperk --max-gates 9",
    ],
)
def test_another_problem_is_refused(cli, tmp_path, other):
    content = (ROOT / "tests/data/checkpoint-v1.json").read_bytes()
    (path := tmp_path / "proof.json").write_bytes(content)
    ran = cli("solve", *other.split(), "--checkpoint", path)
    assert (ran.code, path.read_bytes()) == (2, content)
    assert "for another problem, with '4 lines, library mct, cost gates'" in ran.err


@pytest.mark.parametrize("coding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_stored_checkpoint_opens(tmp_path, coding):
    text = (ROOT / "tests/data/checkpoint-v1.json").read_text()
    (path := tmp_path / "proof.json").write_text(text, coding, newline="\r\n")
    result = revexact.solve("mperk", checkpoint=path, timeout=0)
    assert (result.cost, result.lower_bound, result.found_by) == (9, 8, "beam")


def test_a_later_version_asks_for_an_upgrade(tmp_path):
    (path := tmp_path / "proof.json").write_text('{"format": "revexact checkpoint", "version": 2}')
    with pytest.raises(revexact.InputError, match="Upgrade"):
        revexact.solve("3_17", checkpoint=path)


def test_the_identity_knows_every_field_of_a_problem():
    known = "spec embedding library cost permute_outputs free_constants borrowed ancillas"
    known += " given forms"  # these only help to find a circuit
    assert {each.name for each in fields(Problem)} == set(known.split())


def test_an_oracle_is_not_the_permutation_that_it_computes(tmp_path):
    path = tmp_path / "proof.json"
    result = revexact.oracle(spec_of("0001"), checkpoint=path, read_only=True)
    assert (result.status, result.cost) == ("optimal", 1)
    with pytest.raises(revexact.InputError, match="another problem"):
        revexact.solve([0, 1, 2, 3, 4, 5, 7, 6], checkpoint=path, library="nct")


def test_a_solver_that_cannot_stop_early_is_killed_and_its_case_split(plugin, tmp_path):
    plugin(dawdles="tests.plugins:Dawdles")
    path = tmp_path / "proof.json"
    result = revexact.solve("ham3", backend="dawdles", checkpoint=path, jobs=1)
    assert (result.status, result.cost) == ("optimal", 5)
    assert [cases["done"] for cases in saved(path)["questions"].values()][-2:] == [3, 1]


def test_a_file_that_can_no_longer_be_written_does_not_end_the_proof(tmp_path):
    (folder := tmp_path / "gone").mkdir()

    def remove_the_folder(progress):
        if "cases done" in progress.activity:
            shutil.rmtree(folder, ignore_errors=True)

    with pytest.warns(revexact.InputWarning, match="cannot write it"):
        result = revexact.solve("ham3", checkpoint=folder / "a.json", progress=remove_the_folder)
    assert (result.status, result.cost) == ("optimal", 5)


def test_a_certificate_after_a_resumed_proof(tmp_path):
    path = tmp_path / "proof.json"
    revexact.solve("ham3", checkpoint=path)
    revexact.solve("ham3", checkpoint=path, proof=tmp_path / "certificate")
    assert revexact.verify_proof(tmp_path / "certificate").cost == 5


@pytest.mark.parametrize("option", ["--checkpoint", "--scheduler"])
@pytest.mark.parametrize("other", ["--all", "--encoding plain", "--backend bfs"])
def test_what_cannot_be_split_is_refused_before_any_work(cli, tmp_path, option, other):
    ran = cli("solve", "3_17", option, "unused://", *other.split())
    assert (ran.code, list(tmp_path.iterdir())) == (2, [])
    assert option in ran.err


@pytest.mark.parametrize("name", [".", "absent/proof.json"])
def test_a_path_that_cannot_be_written(cli, name):
    ran = cli("solve", "3_17", "--checkpoint", name)
    assert ran.code == 2 and "folder" in ran.err
