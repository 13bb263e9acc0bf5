import random
import re
import shutil
import subprocess
from functools import cache
from itertools import product

import numpy as np
import pytest

import revexact
from revexact import InputError, Spec
from revexact.backends.registry import BUILT_IN
from revexact.core.esop import COSTS
from revexact.formats.functions import pla
from revexact.search.esops.table import cubes_lower_bound, single_output_costs
from tests.support import spec_of


def random_rows(inputs, outputs, seed, symbols="01"):
    source = random.Random(seed)
    return ["".join(source.choices(symbols, k=outputs)) for _ in range(1 << inputs)]


@cache
def brute_force_costs(inputs, outputs, cost):
    """The least cost of every function, by trying each cube in or out."""
    best = np.full(1 << (outputs << inputs), 999)
    best[0] = 0
    for cube, chosen in product(product("01-", repeat=inputs), range(1, 1 << outputs)):
        rows = [
            r
            for r in range(1 << inputs)
            if re.fullmatch("".join(cube).replace("-", "."), f"{r:0{inputs}b}")
        ]
        literals = inputs - cube.count("-")
        price = {
            "cubes": 1,
            "literals": literals,
            "cubes, then literals": 50 + literals,
            "quantum": (1, 1, 5, 13)[literals] * chosen.bit_count(),
        }[cost]
        best = np.minimum(
            best, best[np.arange(len(best)) ^ sum(chosen << outputs * r for r in rows)] + price
        )
    return best


def brute_force_minimum(rows, cost):
    text, costs = (
        "".join(reversed(rows)),
        brute_force_costs(len(rows).bit_length() - 1, len(rows[0]), cost),
    )
    care, value = int(text.replace("0", "1").replace("-", "0"), 2), int(text.replace("-", "0"), 2)
    return costs[np.arange(len(costs)) & care == value].min()


def test_the_four_input_distribution():
    assert np.bincount(single_output_costs()).tolist() == [1, 81, 2268, 21744, 37530, 3888, 24]


@pytest.mark.parametrize("cost", COSTS)
def test_the_table_agrees_with_brute_force(cost):
    for seed, symbols in product(range(10), ["01", "01-"]):
        rows = random_rows(3, 2, seed, symbols)
        assert revexact.esop(spec_of(rows), cost=cost).cost == brute_force_minimum(rows, cost)


@pytest.mark.parametrize("encoding", ["bounded", "cover"])
@pytest.mark.parametrize("backend", BUILT_IN)
def test_every_backend_and_encoding(backend, encoding):
    options = {"backend": backend, "encoding": encoding}
    for seed, cost in enumerate(COSTS):
        rows = random_rows(2 + (cost == "cubes"), 2, seed, "01-")
        result = revexact.esop(spec_of(rows), cost=cost, **options)
        assert (result.status, result.cost) == ("optimal", brute_force_minimum(rows, cost))
    for seed in range(2):
        spec = spec_of(random_rows(3 if backend == "milp" else 4, 1, seed))
        assert revexact.esop(spec, **options).cost == revexact.esop(spec, backend="table").cost


@pytest.mark.parametrize(
    ("solver", "symbols"), [(None, "01"), (None, "0011-"), ("cryptominisat", "01")]
)
def test_five_inputs(solver, symbols):
    for seed in range(3):
        spec = spec_of(random_rows(5, 1, seed, symbols))
        assert revexact.esop(spec, backend="sat", solver=solver).cost == revexact.esop(spec).cost


@pytest.mark.parametrize("inputs", [6, 9])
def test_bounds_from_parts_and_lazy_rows_keep_the_minimum(inputs):
    """Inputs that the function ignores cannot change its minimum."""
    rows = random_rows(5 if inputs == 6 else 3, 1, seed=inputs)
    wide = spec_of(rows * ((1 << inputs) // len(rows)))
    for backend in ("auto", "sat"):
        result = revexact.esop(wide, backend=backend, timeout=100, cost="cubes")
        assert (result.status, result.cost) == ("optimal", revexact.esop(spec_of(rows)).cost)


def test_six_inputs():
    spec = spec_of(random_rows(6, 1, seed=0))
    result = revexact.esop(spec)
    assert (result.status, result.backend) == ("optimal", "table")
    assert cubes_lower_bound(spec) <= result.cost == revexact.esop(spec, backend="heuristic").cost


@pytest.mark.quick(1)
@pytest.mark.parametrize(
    ("inputs", "outputs", "symbols"),
    [
        (6, 1, "00000001"),
        (5, 2, "000000000001"),
        *(pytest.param(*shape, "01", marks=pytest.mark.slow) for shape in [(6, 1), (5, 2)]),
    ],
)
def test_the_six_input_search_agrees_with_sat(inputs, outputs, symbols):
    for seed in range(4 if symbols == "01" else 1):
        spec = spec_of(random_rows(inputs, outputs, seed, symbols))
        assert revexact.esop(spec, backend="table").cost == revexact.esop(spec, backend="sat").cost


def test_the_six_input_search_gives_one_minimum_whichever_input_it_splits():
    for seed in range(3):
        rows = random_rows(6, 1, seed)
        turned = ([rows[(r << by | r >> 6 - by) & 63] for r in range(64)] for by in (0, 2, 4))
        assert len({revexact.esop(spec_of(each)).cost for each in turned}) == 1


@pytest.mark.slow
def test_a_hard_six_input_function():
    spec = Spec.from_table([x.bit_count() % 3 != 0 for x in range(64)], 1)
    result = revexact.esop(spec)
    assert (result.status, result.cost) == ("optimal", 15)


@pytest.mark.parametrize("backend", ["auto", "sat"])
def test_fewest_literals_among_the_fewest_cubes(backend):
    for seed, symbols in product(range(4), ["01", "01-"]):
        rows = random_rows(3, 2, seed, symbols)
        result = revexact.esop(spec_of(rows), backend=backend)
        expected = divmod(brute_force_minimum(rows, "cubes, then literals"), 50)
        assert (result.cost, result.esop.literals) == expected


@pytest.mark.parametrize("backend", ["auto", "heuristic", "sat"])
@pytest.mark.parametrize("inputs", [3, 7])
def test_dont_cares_remove_literals(backend, inputs):
    rows = ["-"] * (1 << inputs)
    rows[4:6] = "01"
    result = revexact.esop(spec_of(rows), backend=backend)
    assert (result.status, result.cost, result.esop.literals) == ("optimal", 1, 1)


def test_the_heuristic_stops_at_the_lower_bound():
    activities = []
    spec = Spec.from_table([x.bit_count() % 2 for x in range(1 << 4)], 1)
    result = revexact.esop(spec, backend="heuristic", progress=activities.append)
    assert (result.status, result.cost) == ("optimal", 4)
    assert "rewriting cubes" not in [each.activity for each in activities]


def test_the_lower_bound_never_passes_the_minimum():
    for seed, (inputs, outputs) in product(range(6), [(2, 4), (3, 3), (4, 2), (5, 1)]):
        spec = spec_of(random_rows(inputs, outputs, seed, "0011-" if seed % 2 else "01"))
        assert 0 < cubes_lower_bound(spec) <= revexact.esop(spec).cost


@pytest.mark.parametrize("cost", COSTS)
def test_the_heuristic_with_dont_cares_and_outputs(cost):
    rows = random_rows(3, 2, seed=4, symbols="01-")
    assert revexact.esop(spec_of(rows), backend="heuristic", cost=cost).cost == brute_force_minimum(
        rows, cost
    )


@pytest.mark.slow
def test_sixteen_inputs_get_an_answer():
    spec = Spec.from_table([x.bit_count() % 3 == 0 for x in range(1 << 16)], 1)
    result = revexact.esop(spec, timeout=3)
    assert (result.status, result.stopped) == ("feasible", "timeout")
    assert 0 < result.lower_bound < result.cost


def test_past_the_limit():
    with pytest.raises(InputError, match="limit of 16 inputs for an ESOP"):
        revexact.esop(pla.read(".i 17\n.o 1\n"))


def test_each_form_of_output_is_the_function(cli):
    rows = random_rows(4, 2, seed=1)
    revexact.save(spec_of(rows), "f.pla")
    fields = cli("esop", "f.pla", "--json", "-o", "out.pla").json
    assert (
        pla.output_words(revexact.load("out.pla"))
        == pla.output_words(pla.read(fields["pla"]))
        == rows
    )
    for row, word in enumerate(rows):
        values = {f"x{i}": int(bit) for i, bit in enumerate(f"{row:04b}")}
        exec(fields["expression"], values)
        assert f"{values['y0'] & 1}{values['y1'] & 1}" == word
    for flags in ([], ["--not-gates"]):
        cli("esop", "f.pla", *flags, "-o", "out.real")
        assert cli("verify", "out.real", "f.pla").code == 0
        assert any(gate.negative for gate in revexact.load("out.real").gates) != bool(flags)


def test_cross_check():
    result = revexact.esop(spec_of("01101011"), cross_check=True)
    assert [row.cost for row in result.cross_check] == [result.cost] * 6


@pytest.mark.skipif(not shutil.which("berkeley-abc"), reason="ABC is not installed")
def test_abc_reads_our_pla(tmp_path):
    spec = spec_of(random_rows(4, 2, seed=2))
    revexact.save(revexact.esop(spec).esop, tmp_path / "ours.pla")
    subprocess.run(
        ["berkeley-abc", "-c", "&exorcism ours.pla theirs.pla"], cwd=tmp_path, check=True
    )
    assert revexact.load(tmp_path / "theirs.pla").values == spec.values
