"""`xag --max-depth`, against a brute force that shares no code with the package."""

import json
from itertools import combinations, count
from random import Random

import pytest

import revexact
from revexact import InputError, Spec
from revexact.core.network import Builder
from tests.support import random_network, slow_where, spec_of

INPUTS = (0xFF00, 0xF0F0, 0xCCCC, 0xAAAA)
SBOXES = ("present", "gift", "skinny", "piccolo", "rectangle", "midori", "prince", "klein")


def reduced(column, basis):
    for member in basis:
        column = min(column, column ^ member)
    return column


def extended(basis, columns):
    basis = list(basis)
    for column in columns:
        if rest := reduced(column, basis):
            basis.append(rest)
    return basis


def is_enough(outputs, basis, ands, depth):
    """Whether so many more ANDs, in so many more levels, bring the outputs into the span."""
    if len(extended(basis, outputs)) == len(basis):
        return True
    if not depth:
        return False
    sums = [0]
    for member in basis[1:]:
        sums += [each ^ member for each in sums]
    products = sorted({reduced(a & b, basis) for a, b in combinations(sums, 2)} - {0})

    def fills_the_level(span, first, left):
        for index in range(first, len(products)):
            wider = extended(span, [products[index]])
            if len(wider) > len(span) and len(extended(wider, outputs)) - len(wider) < left:
                if is_enough(outputs, wider, left - 1, depth - 1):
                    return True
                if fills_the_level(wider, index + 1, left - 1):
                    return True
        return False

    return fills_the_level(basis, 0, ands)


def minimum(outputs, depth):
    return next(k for k in count() if is_enough(outputs, extended([], [0xFFFF, *INPUTS]), k, depth))


def three_ands_in_a_row(seed):
    source, columns = Random(seed), [0xFFFF, *INPUTS]

    def any_sum():
        total = 0
        for column in columns:
            total ^= column if source.getrandbits(1) else 0
        return total

    for _ in range(3):
        columns.append((any_sum() ^ columns[-1]) & any_sum())
    return Spec(tuple("abcd"), tuple("xyz"), tuple(columns[-3:]), (0xFFFF,) * 3)


@pytest.mark.quick(1)
@pytest.mark.parametrize("encoding", ["planes", "plain"])
def test_the_minimum_at_each_depth_agrees_with_brute_force(encoding):
    costs = []
    for seed in range(6 if encoding == "planes" else 2):
        spec = three_ands_in_a_row(seed)
        for depth in (2, 3):
            result = revexact.xag(spec, max_depth=depth, encoding=encoding, backend="sat", jobs=1)
            assert (result.status, result.cost) == ("optimal", minimum(spec.values, depth))
            assert result.and_depth <= depth
            costs.append(result.cost)
    assert costs[::2] != costs[1::2]  # the limit has mattered


@pytest.mark.parametrize("name", slow_where(lambda name: name not in ("gift", "prince"), SBOXES))
def test_sboxes_at_depth_2_agree_with_brute_force(name):
    """PRINCE and KLEIN rest on the floor for a depth, and GIFT on a refutation."""
    result = revexact.xag(name, max_depth=2)
    assert (result.status, result.cost) == ("optimal", minimum(revexact.load(name).values, 2))


@pytest.mark.parametrize(
    "backend", ["sat", "smt", "cpsat", pytest.param("milp", marks=pytest.mark.slow)]
)
def test_every_family_proves_that_a_limit_costs_an_and(backend):
    spec = revexact.load("x = a & b; y = a & b & c; z = a & b & c & d")
    result = revexact.xag(spec, max_depth=2, backend=backend, jobs=1)
    assert (result.status, result.cost, result.and_depth) == ("optimal", 4, 2)
    assert result.steps[0][:2] == (3, "refuted")


def test_a_model_admits_fewer_ands_than_it_has_room_for():
    encoding = revexact.encode_xag("y = a & b ^ c", 3, max_depth=1)
    assert encoding.decode(revexact.solve_model(encoding.model).assignment).and_depth == 1


def test_the_degree_rules_a_depth_out_unless_dont_cares_lower_it():
    assert revexact.xag("present", max_depth=1).status == "infeasible"
    assert revexact.xag("y = a & b", max_depth=0).status == "infeasible"
    assert revexact.xag(spec_of("000000-1"), max_depth=1).cost == 1
    wide = "y = " + " & ".join(f"x{i}" for i in range(40))
    assert revexact.xag(wide, max_depth=3).status == "infeasible"


def test_a_wide_function_with_no_network_found_says_so():
    builder, total = Builder(f"x{i}" for i in range(500)), 1
    for signal in builder.inputs:
        total = builder.conjunction(total, signal)
    with pytest.raises(InputError, match="found no network within --max-depth"):
        revexact.xag(builder.network(["y"], [total]), max_depth=5, effort=0.05)


@pytest.mark.quick(1)
@pytest.mark.parametrize("inputs", [8, 30])
def test_rewriting_saves_ands_within_the_limit(inputs):
    network, seen = random_network(inputs, 150, 1, outputs=20), []
    options = {"backend": "heuristic", "effort": 0.15, "jobs": 1, "on_network": seen.append}
    result = revexact.xag(network, max_depth=network.and_depth, **options)
    assert result.cost < seen[0].and_count
    assert max(each.and_depth for each in seen) <= network.and_depth


def test_a_certificate_holds_for_its_own_limit_alone(tmp_path):
    spec = revexact.load("x = a & b; y = a & b & c; z = a & b & c & d")
    revexact.xag(spec, max_depth=2, proof=tmp_path, jobs=1)
    assert "at an AND depth of at most 2 is 4" in revexact.verify_proof(tmp_path).claim
    manifest = json.loads((tmp_path / "manifest.json").read_text())
    for limit in (1, 3):
        manifest["problem"]["max_depth"] = limit
        (tmp_path / "manifest.json").write_text(json.dumps(manifest))
        assert revexact.verify_proof(tmp_path).valid is False


def test_a_checkpoint_is_for_one_limit(tmp_path):
    revexact.xag("gift", max_depth=2, checkpoint=tmp_path / "saved", jobs=1)
    with pytest.raises(InputError, match="for another problem"):
        revexact.xag("gift", checkpoint=tmp_path / "saved")


def test_bench_takes_the_limit(tmp_path):
    (tmp_path / "chain.txt").write_text("x = a & b\ny = x & c\nz = y & d\nreturn x, y, z\n")
    entries = ", ".join(f'{{spec = "chain.txt", max_depth = {depth}}}' for depth in (2, 3))
    (tmp_path / "suite.toml").write_text(f'problem = "xag"\ninstances = [{entries}]\n')
    sweep = revexact.bench(tmp_path / "suite.toml", tmp_path / "rows.jsonl", backends=["sat"])
    assert [row["cost"] for row in sweep.rows] == [4, 3] and not sweep.disagreements
