"""Whatever is done to a certificate, one that is still accepted states the true minimum."""

import hashlib
import json
import random
import shutil
from functools import partial
from itertools import combinations, product

import pytest

import revexact
from revexact.backends import refutations
from revexact.checking import formulas
from revexact.commands.posing import COSTS
from revexact.formats.own import manifest as manifests
from revexact.model.export import model_text
from tests import brute_force, fewest_ands
from tests.support import slow_where, spec_of

TWO_ANDS = ["00", "10", "0-", "01", "-0", "00", "10", "11"]
FREE = (("t1", 0), ("t2", 0), ("f2", 0))
SOLVERS = {"drat": "glucose4", "lrat": "cadical195"}
SOURCES = {
    "permutation": partial(revexact.solve, "fredkin"),
    "garbage": partial(revexact.solve, spec_of("0001"), constants="free"),
    "weighted": partial(revexact.solve, "peres", cost="quantum", library="nct"),
    "toffoli": partial(revexact.solve, "3_17", cost="toffoli"),
    "depth": partial(revexact.solve, "fredkin", cost="depth"),
    "esop": partial(revexact.esop, spec_of("0111")),
    "xag": partial(revexact.xag, spec_of(TWO_ANDS)),
    "plain xag": partial(revexact.xag, spec_of(TWO_ANDS), encoding="plain"),
}
VALUES = [None, True, False, 0, 1, 2, 3, -1, -2, 1.0, "false", "", "-", "1", "nctpf", "nc", "gates"]
VALUES += ["xag", "planes", "toffoli", "depth", "affine", "layers", "blocks", "drat"]
VALUES += ["quantum", "literals", "plain", "matrix", "words", "esop", "---", [], [0], [[0, 1]], {}]


def read_manifest(folder):
    return json.loads((folder / "manifest.json").read_text())


def sealed(folder, manifest):
    """Write the manifest with fresh hashes, as a forger would."""
    files = (path for path in folder.iterdir() if path.name != "manifest.json")
    hashes = {path.name: hashlib.sha256(path.read_bytes()).hexdigest() for path in files}
    (folder / "manifest.json").write_text(json.dumps(manifest | {"sha256": hashes}))


def rebuild(folder, proof_for):
    """Write the formulas that the changed manifest needs, with the best proofs that there are."""
    try:
        manifest = manifests.read((folder / "manifest.json").read_text(), COSTS)
        questions = list(formulas.questions(manifest))
    except revexact.RevexactError:
        return
    for path in (*folder.glob("size-*"), *folder.glob("floor-*")):
        path.unlink()
    for stem, build in questions:
        model = build().model
        (folder / f"{stem}.cnf").write_text(text := model_text(model, ".cnf"))
        proof = folder / f"{stem}.{manifest.proofs}"
        if not refutations.write(model.to_cnf(), SOLVERS[manifest.proofs], proof):
            proof.write_text("\n".join(proof_for(text, manifest.proofs)) + "\n")
    sealed(folder, read_manifest(folder))


def forged_proof(formula, proofs):
    """A RAT step on a new variable, whose reason is deleted, and the opposite RAT step."""
    new, n = (int(word) + 1 for word in formula.partition("p cnf ")[2].split()[:2])
    if proofs == "drat":
        return [f"{new} -1 0", f"d {new} -1 0", f"-{new} 0", "0"]
    unit = [f"{n} {new} -1 0 0", f"{n + 1} {new} 0 1 {n} 0", f"{n + 1} d {n} 0"]
    return [*unit, f"{n + 2} -{new} 0 0", f"{n + 3} 0 {n + 1} {n + 2} 0"]


def bare_claim(formula, proofs):
    return ["0"] if proofs == "drat" else ["999999 0 1 0"]


def against_a_deleted_unit(formula, proofs):
    if proofs == "drat":
        return ["d 1 0", "-1 -1 0", "0"]
    return ["999998 d 1 0", "999998 -1 -1 0 0", "999999 0 1 999998 0"]


def places(node):
    for key in list(node) if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list) and key != "sha256":
            yield from places(node[key])


def change_a_field(folder, source):
    manifest = read_manifest(folder)
    node, key = source.choice(list(places(manifest)))
    if source.random() < 0.1:
        del node[key]
    elif isinstance(node[key], str) and not node[key].strip("01-"):
        node[key] = "".join(source.choice([bit, bit, "-"]) for bit in node[key])
    else:
        node[key] = source.choice(VALUES)
    sealed(folder, manifest)
    rebuild(folder, forged_proof)


def change_a_line(folder, source):
    path = source.choice(sorted(p for p in folder.iterdir() if p.name != "manifest.json"))
    lines = path.read_text().splitlines()
    index = source.randrange(len(lines))
    line = lines[index]
    lines[index : index + 1] = source.choice(
        [[], [line, line], [source.choice(lines)], [line.replace("1", "0")], [f"-{line}"], ["0"]]
    )
    path.write_text("\n".join(lines) + "\n")
    sealed(folder, read_manifest(folder))


def pad(folder, source):
    manifest = read_manifest(folder)
    if (path := folder / "circuit.real").exists():
        # Each gate holds every line, and so adds to a depth too.
        is_counted = manifest["problem"]["cost"] in ("toffoli", "depth")
        gate = "t3 x0 x1 x2\n" if is_counted else "t1 x0\n"
        path.write_text(path.read_text().replace(".end", f"{gate}{gate}.end"))
        manifest["cost_units"] += 2
        if "surcharge" in manifest and manifest["encoding"] == "affine":
            manifest["surcharge"] += 2
        elif manifest["problem"]["cost"] == "quantum" and source.random() < 0.5:
            manifest |= {
                "version": max(manifest["version"], 3),
                "surcharge": manifest["cost_units"],
            }
    elif (path := folder / "network.json").exists():
        network = json.loads(path.read_text())
        network["nodes"].append([1, 2, 4])
        path.write_text(json.dumps(network) + "\n")
        manifest["cost_units"] += 1
    else:
        text = (path := folder / "esop.pla").read_text()
        path.write_text(text[: text.index(".p ")] + ".p 3\n11 1\n10 1\n01 1\n.e\n")
        manifest["cost_units"] = 3
    sealed(folder, manifest)
    rebuild(folder, source.choice([forged_proof, bare_claim, against_a_deleted_unit]))


def true_minimum(problem):
    """From the manifest's own words, by code that the product does not share."""
    rows = problem["spec"]["table"]
    if problem["kind"] == "xag":
        return fewest_ands.minimum(rows)
    if problem["kind"] == "esop":
        cubes = list(product("01-", repeat=2))
        return min(
            sum(2 - c.count("-") if problem["cost"] == "literals" else 1 for c in chosen)
            for count in range(4)
            for chosen in combinations(cubes, count)
            if all(
                wanted
                in (
                    "-",
                    str(
                        sum(
                            all(s in ("-", b) for s, b in zip(c, f"{row:02b}", strict=True))
                            for c in chosen
                        )
                        % 2
                    ),
                )
                for row, wanted in enumerate(rows)
            )
        )
    assert problem["coupling"] is None and problem["weights"] is None
    if problem["cost"] == "depth":
        assert not problem["negative_controls"]
        table = brute_force.depths(problem["library"], 4)
    else:
        weights = {"gates": (), "quantum": brute_force.QUANTUM, "toffoli": FREE}[problem["cost"]]
        table = brute_force.costs(problem["library"], 3, problem["negative_controls"], weights)
    embedding = problem["embedding"]
    fixed = "".join(str(value) for value in embedding["constants"] if value is not None)
    lines = None if problem["permute_outputs"] else [line for _, line in embedding["outputs"]]
    starts = ("0", "1") if problem["free_constants"] else (fixed,)
    return brute_force.minimum(table, rows, 3, lines, starts)


@pytest.mark.parametrize(
    ("kind", "proofs"),
    slow_where(lambda kind, proofs: proofs == "drat", list(product(SOURCES, SOLVERS))),
)
@pytest.mark.parametrize("rounds", slow_where(lambda rounds: rounds > 2, (2, 5)))
def test_an_accepted_mutant_states_the_true_minimum(tmp_path, kind, proofs, rounds):
    SOURCES[kind](proof=(original := tmp_path / "original"), solver=SOLVERS[proofs])
    source, verdicts = random.Random(kind), []
    mutations = [change_a_field] * 24 + [change_a_line] * 10 + [pad]
    for index, mutate in enumerate(mutations * rounds):
        mutate(folder := shutil.copytree(original, tmp_path / str(index)), source)
        try:
            found = revexact.verify_proof(folder)
        except revexact.InputError as error:
            assert "unknown certificate version" in str(error)
            continue
        verdicts.append(found.valid)
        if found.valid:
            assert found.cost == true_minimum(read_manifest(folder)["problem"]), index
    assert set(verdicts) == {True, False}


@pytest.mark.parametrize("proofs", SOLVERS)
@pytest.mark.parametrize("forgery", [forged_proof, bare_claim, against_a_deleted_unit])
def test_a_forged_proof_of_a_longer_minimum_is_rejected(cli, tmp_path, proofs, forgery):
    revexact.solve("fredkin", proof=(folder := tmp_path / "proof"), solver=SOLVERS[proofs])
    pad(folder, random.Random(1))
    rebuild(folder, forgery)
    ran = cli("verify", "--proof", folder)
    assert (ran.code, ran.out) == (1, f"Rejected: size-3.{proofs} does not refute size-3.cnf.\n")


def test_a_negative_output_line_is_no_second_name_for_a_line(tmp_path):
    revexact.solve(spec_of(["00", "11"]), proof=tmp_path)
    text = (circuit := tmp_path / "circuit.real").read_text()
    circuit.write_text(text[: text.index(".begin")] + ".begin\n.end\n")
    for path in tmp_path.glob("size-*"):
        path.unlink()
    sealed(tmp_path, read_manifest(tmp_path) | {"cost_units": 0, "output_lines": [0, -2]})
    assert "an output line cannot be -2" in revexact.verify_proof(tmp_path).reason


@pytest.mark.parametrize(
    ("kind", "name", "old", "new"),
    [
        ("xag", "network.json", '"cares": null', '"cares": [0, 0]'),
        ("xag", "network.json", '"nodes"', '"nodes": [], "nodes"'),
        ("xag", "network.json", "[1, ", "[true, "),
        ("xag", "manifest.json", '"version": 4', '"version": 1'),
        ("esop", "manifest.json", '"version": 4', '"version": 2'),
        ("depth", "manifest.json", '"version": 4', '"version": 1'),
        ("depth", "manifest.json", '"surcharge": 0', '"surcharge": 1'),
        ("toffoli", "manifest.json", '"surcharge": 2', '"surcharge": 1'),
        ("esop", "manifest.json", '"problem"', '"surcharge": 0, "problem"'),
        ("weighted", "manifest.json", '"proofs": "lrat"', '"proofs": "drat"'),
        ("weighted", "manifest.json", '"proofs": "lrat"', '"proofs": "cnf"'),
        ("esop", "esop.pla", ".type esop", ".type f"),
        ("esop", "esop.pla", ".e\n", "11 1\n11 1\n.e\n"),
        ("permutation", "circuit.real", ".begin", ".define t9 a b\nt1 a\n.enddefine\n.begin"),
        ("permutation", "circuit.real", ".version", "t1 x0\n.version"),
        ("permutation", "manifest.json", 'controls": false', 'controls": "false"'),
        ("permutation", "manifest.json", 'controls": false', 'controls": 0'),
        (
            "permutation",
            "manifest.json",
            '"weights": null',
            '"weights": {"units": {"default": 1}, "units_per_one": 1}',
        ),
        (
            "permutation",
            "manifest.json",
            '"table"',
            '"matrix": ["100", "010", "001"], "offset": 0, "table"',
        ),
        ("permutation", "manifest.json", '"version": 4', '"version": true'),
        ("permutation", "manifest.json", '"cost": "gates"', '"cost": "quantum", "cost": "gates"'),
        ("permutation", "manifest.json", '"max_gates"', '"note": "optimal", "max_gates"'),
    ],
)
def test_a_file_with_two_readings_is_rejected(tmp_path, kind, name, old, new):
    SOURCES[kind](proof=tmp_path)
    text = (tmp_path / name).read_text()
    assert old in text
    (tmp_path / name).write_text(text.replace(old, new, 1))
    if name != "manifest.json":
        sealed(tmp_path, read_manifest(tmp_path))
    assert revexact.verify_proof(tmp_path).valid is False
