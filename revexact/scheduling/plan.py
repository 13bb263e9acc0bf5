"""What runs for a problem. That depends on the problem and the settings alone.

A plan has goals: the problem itself, and related ones whose circuits may serve it. Each goal has
constructions to start from, and tactics with their shares of its effort. The shares come from
`scripts/benchmarks/ablation.py`. None of this decides whether a circuit is right.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from revexact.base import limits
from revexact.core.circuit import constant_count
from revexact.core.network import Network
from revexact.core.problem import Oracle, Polishing, Problem
from revexact.core.resizing import narrower
from revexact.core.spec import Function
from revexact.core.xag import XagProblem
from revexact.engines import registry
from revexact.engines.base import Engine
from revexact.engines.finders import Beam, Networks, Rewriting
from revexact.heuristics import tuning
from revexact.heuristics.matrices.blocks import blocks_of, different
from revexact.heuristics.matrices.symmetry import symmetries
from revexact.runtime.settings import Settings
from revexact.scheduling.goals import Ending, Goal, Plan, Role, Shares

Rows = Sequence[tuple[Problem, float]]  # one function on ever more lines, each with its share
_LARGE_INPUTS, SLOW_INPUTS = 10, 14  # from here on mmd's circuit is huge, and then slow to make
_PROVABLE_LINES = 5
_QUICK_LINES = 128  # a second elimination takes no time to speak of
_FOR_ANDS = {"diagrams": 0.02, "rewrite": 1}
_FOR_QUADRATICS = {"interpolation": 0.02, "diagrams": 0.02, "flips": 1, "rewrite": 0.25}
_ENDINGS: dict[type, Ending] = {
    Beam: Ending(10, takes_the_time=True),
    Networks: Ending(6, stalls=True, takes_the_time=True),
}


def plan(
    rows: Rows,
    engine: Engine,
    settings: Settings,
    advice: Problem | None = None,
    rows_compete: bool = False,
) -> Plan:
    """For circuits. If the `rows_compete`, only the cheapest of their circuits is wanted."""
    prover, problems = engine if engine.proves else None, [problem for problem, _ in rows]
    if not prover and not isinstance(engine, Beam | Networks):
        return Plan((), Ending())
    fewest, scout, most = problems[0], max(rows, key=lambda row: row[1])[0], problems[-1]
    finder: Engine | None = engine
    if not isinstance(engine, Beam) and settings.first_circuit != "best":
        finder = None
    elif prover:
        finder = registry.finder(fewest) if len(rows) == 1 else Beam()
    has_tactics, goals = isinstance(finder, Beam | Networks), list[Goal]()
    for problem, share in rows:
        is_far = problem is not fewest and problem.lines > limits.SYNTHESIS_LINES.most
        by_networks = isinstance(engine, Networks) or (is_far and not problem.leading_matrix)
        row = (_row_by_networks if by_networks else _row)(problem, share if has_tactics else 0)
        is_bare = prover and settings.first_circuit == "none" and len(rows) == 1
        if is_bare or (has_tactics and all(problem is not each for each in (fewest, scout, most))):
            row = replace(row, starts=(), resorts=())  # other rows hand it their circuits
        goals += _with_parts(replace(row, is_judged=rows_compete and problem is not scout))
    if not has_tactics:
        return Plan(goals, ending_for(settings, engine), prover, finder)
    if isinstance(finder, Beam):
        goals += _relatives(scout, problems)
        if advice:
            label = f"advice on {advice.lines} lines"
            goals.append(Goal(label, Role.ADVICE, advice, 0.06, _tactics(advice)))
    if _has_room_for_ands(most):
        has_rivals = isinstance(finder, Beam) and scout.lines <= tuning.MOST_ANNEALED_LINES
        goals += _networks(most, has_rivals, has_any_lines=rows_compete)
    return Plan(_switched(goals, settings), ending_for(settings, engine), prover)


def plan_to_optimize(problem: Problem | Polishing, engine: Engine, settings: Settings) -> Plan:
    ending = ending_for(settings, Ending(60, stalls=True))
    if isinstance(problem, Polishing):
        return Plan([Goal("the circuit", Role.ROW, problem, 1, {"windows": 1})], ending)
    return plan([(problem, 1)], engine, settings)._replace(ending=ending)


def plan_for_ands(problem: XagProblem, engine: Engine, settings: Settings) -> Plan:
    is_helped = engine.proves and settings.first_circuit == "best"
    tactics = _for_ands(problem.function) if is_helped or isinstance(engine, Rewriting) else {}
    goal = Goal("the network", Role.NETWORK, problem, 1, tactics, max_depth=problem.max_depth)
    goals = _switched([goal], settings)
    if settings.timeout is not None or settings.proof or settings.checkpoint or settings.scheduler:
        ending = Ending()
    else:
        ending = Ending(30) if settings.is_automatic else Ending(stalls=not engine.proves)
    return Plan(goals, ending_for(settings, ending), engine if engine.proves else None)


def ending_for(settings: Settings, usual: Engine | Ending | None = None) -> Ending:
    """`--effort` decides alone, and `--timeout` takes the place of a usual effort."""
    if not isinstance(usual, Ending):
        usual = _ENDINGS.get(type(usual), Ending())
    if settings.effort is not None:
        return usual._replace(effort=settings.effort, stalls=False)
    return usual if settings.timeout is None else usual._replace(effort=math.inf)


def _row(problem: Problem, share: float) -> Goal:
    tactics = _tactics(problem) if share else {}
    starts, resorts = _starts(problem, bool(tactics))
    is_slow = "place" in tactics and len(problem.spec.inputs) >= SLOW_INPUTS
    return Goal(
        f"{problem.lines:,} lines", Role.ROW, problem, share, tactics, starts, resorts, is_slow
    )


def _row_by_networks(problem: Problem, share: float) -> Goal:
    # With free CNOTs, windows would only trade ANDs on clean lines for fewer of those.
    tactics = {"windows": 1} if share and (problem.given or not problem.has_free_gates) else {}
    starts = ["given", "network"] if problem.given else ["network"]
    if _is_looked_up(problem):
        starts.insert(0, "lookup")
    return Goal(f"{problem.lines:,} lines", Role.ROW, problem, share, tactics, starts)


def _networks(problem: Problem, has_rivals: bool, has_any_lines: bool) -> Iterator[Goal]:
    """Their rivals are the tactics for tables."""
    for_ands = _for_ands(problem.forms[-1])
    is_quadratic, is_oracle = "flips" in for_ands, isinstance(problem, Oracle)
    tactics = dict[str, float]()
    if (is_oracle or problem.is_wide) and not (is_quadratic or has_any_lines):
        # These go first, as rewriting may blur the source's own parts.
        tactics |= {"in-place": 0.3, "lookup": 0.3, "split": 0.6}
    tactics |= {**for_ands, "build": 0.5}
    if isinstance(problem, Oracle) and problem.clean_targets and not is_quadratic:
        tactics["on-targets"] = 0.3
    if problem.cost.depends_on_order:
        tactics["levels"] = 0.5
    goal = Goal("the network", Role.NETWORK, problem, 0.5, tactics)
    if problem.has_free_gates:  # so that only the ANDs count
        goal = replace(goal, share=3)
    elif has_rivals:
        goal = replace(goal, share=0.3 if problem.is_weighted else 0.1, is_judged=True)
    if is_quadratic:  # a second level of ANDs would need lines
        goal = replace(goal, max_depth=1)
    elif problem.cost.depends_on_order and problem.has_free_gates:
        shallow, depth = {"levels": 0.5, **for_ands}, least_and_depth(problem.forms)
        yield replace(goal, label="a shallow network", tactics=shallow, max_depth=depth)
    yield goal


def _for_ands(function: Function) -> Shares:
    return _FOR_QUADRATICS if quadratic_network(function) else _FOR_ANDS


def least_and_depth(forms: Sequence[Function]) -> int:
    """That of the source's gates if it has any, and else what the table's degree allows."""
    from revexact.heuristics.networks.shallow import shallow_network

    if isinstance(forms[0], Network):
        return forms[0].and_depth
    depths = range(len(forms[0].inputs).bit_length() + 1)
    return next((d for d in depths if shallow_network(forms[0], d, lambda: None)), depths[-1])


def quadratic_network(function: Function) -> Network | None:
    """Some network for a function that is proven to have degree 2."""
    from revexact.checking.polynomials import polynomials
    from revexact.heuristics.networks.shallow import shallow_network

    if isinstance(function, Network):
        inputs = len(function.inputs)
        gates = [*[None] * (1 + inputs), *function.nodes]
        found = polynomials(inputs, gates, function.signals, lambda: None) or ()
        return replace(function, cares=None) if any(each.quadratic for each in found) else None
    network = None if function.is_affine else shallow_network(function, 1, lambda: None)
    return network if network and network.and_count else None


def _has_room_for_ands(problem: Problem) -> bool:
    """An oracle can borrow its lines, and a quadratic function's ANDs need none."""
    if not problem.forms or (not problem.is_wide and problem.leading_matrix):
        return False
    if constant_count(problem.embedding) >= 2:
        return True
    if problem.lines <= _PROVABLE_LINES:
        return False
    return isinstance(problem, Oracle) or quadratic_network(problem.forms[-1]) is not None


def _is_looked_up(problem: Problem) -> bool:
    """Whether it is an oracle that has a table, and is too large to prove."""
    is_table = all(form.is_table for form in problem.forms[-1:])
    return isinstance(problem, Oracle) and is_table and problem.lines > _PROVABLE_LINES


def _starts(problem: Problem, has_tactics: bool) -> tuple[list[str], list[str]]:
    """The constructions that always run, and those for want of any circuit."""
    library, is_oracle = problem.library, isinstance(problem, Oracle)
    is_large = len(problem.spec.inputs) >= _LARGE_INPUTS
    has_cascade = is_large and not problem.leading_permutation and problem.clean_placement
    has_room = is_oracle or (
        problem.lines > len(problem.spec.inputs) and not problem.leading_matrix
    )
    is_slow = len(problem.spec.inputs) >= SLOW_INPUTS and not is_oracle and not has_cascade
    is_coupled, is_matrix = library.coupling is not None, bool(problem.leading_matrix)
    has_better = is_matrix or (is_large and (problem.given or not problem.leading_permutation))
    runs = {
        "given": problem.given,
        "lookup": _is_looked_up(problem),
        "xor": is_oracle,
        "pmh": is_matrix and not is_coupled,
        "greedy": is_matrix and (is_coupled or has_tactics or problem.lines <= _QUICK_LINES),
        "kms": is_matrix and is_coupled and problem.cost.depends_on_order,
        "cascade": has_cascade and not is_matrix,
        "mmd": not library.read_only and not has_better,
    }
    starts = [name for name, is_run in runs.items() if is_run]
    if has_room and problem.forms and not is_slow:
        # An oracle's network is both the quickest and the best of these.
        starts.insert(starts.index("xor") if is_oracle else len(starts), "network")
    resorts = ["tctn"] if runs["mmd"] or library.read_only else ["mmd", "tctn"]
    return starts, resorts


def _tactics(problem: Problem) -> Shares:
    library, lines, inputs = problem.library, problem.lines, len(problem.spec.inputs)
    tactics = {
        "windows": 0.6 if problem.given or problem.is_weighted else 0.3,
        "fresh-windows": 0.2,
    }
    if problem.is_for_cnots:
        if library.is_affine and problem.matrix:
            return _tactics_for_cnots(problem)
        tactics |= _tactics_for_cnots(problem)
        if lines > 7:
            return tactics
    fits = 0 < inputs <= limits.SYNTHESIS_INPUTS.most and lines <= tuning.MOST_ANNEALED_LINES
    has_freedom = not problem.permutation and not problem.leading_matrix
    if fits and has_freedom and any(problem.full_table.cares):
        tactics |= {"place": 6, "anneal": 3}
        has_cubes = inputs > _LARGE_INPUTS and len(problem.spec.outputs) <= limits.ESOP_OUTPUTS.most
        if has_cubes and problem.clean_placement:  # placing is slow there
            tactics["esop"] = 3
    is_permutation = bool(problem.leading_permutation) and lines <= limits.SYNTHESIS_INPUTS.most
    if is_permutation or lines <= 7:  # a function with garbage is completed to one
        tactics["both-ends"] = 1
        if problem.cost.depends_on_order and 5 <= lines <= 8:
            tactics |= {"both-ends": 0.3, "table-layers": 1}
    if not problem.permutation and (is_permutation or lines <= 12):
        tactics["forwards"] = 1
    has_pieces = is_permutation and lines > tuning.PIECE_LINES
    if has_pieces and library.treats_lines_alike and not library.is_affine:
        tactics["pieces"] = 1
    return tactics


def _tactics_for_cnots(problem: Problem) -> Shares:
    assert problem.leading_matrix is not None
    rows, is_deep = problem.leading_matrix.rows, problem.cost.depends_on_order
    if problem.library.coupling is not None:
        if not len(rows) == problem.lines <= tuning.MOST_COUPLED_LINES:
            return {"windows": 1}
        return {"layers": 4, "sat-windows": 0.5} if is_deep else {"cnots": 1}
    tactics = {"windows": 0.3, "walk": 2}
    if is_deep:
        tactics["sat-windows"] = 0.1
    beams = {"cnots": 0.15, "layers": 4} if is_deep else {"cnots": 1, "layers": 0.15}
    if len(rows) > tuning.MOST_MATRIX_LINES:
        return tactics
    if not symmetries(rows):
        return tactics | beams
    # A fold is good at once and gains little from a wider beam, so the kinds do not compete.
    for name, share in beams.items():
        tactics[name] = tactics[f"folded-{name}"] = 0.4 * share
        tactics[f"symmetric-{name}"] = 0.2 * share
    return tactics


def _with_parts(goal: Goal) -> Iterator[Goal]:
    """The goal or, for a block-diagonal matrix, its blocks and the goal of joining them."""
    if not goal.tactics or goal.problem.is_wide or not (blocks := blocks_of(goal.problem)):
        yield goal
        return
    parts, problems = [], different(blocks)
    total = sum(block.lines**3 for block in problems)
    for number, block in enumerate(problems, 1):
        share = goal.share * block.lines**3 / total
        parts.append(Goal(f"block {number}", Role.PART, block, share, _tactics(block)))
    yield from parts
    yield replace(goal, share=0.1 * goal.share, tactics={"blocks": 1}, parts=parts)


def _relatives(problem: Problem, rows: Sequence[Problem]) -> Iterator[Goal]:
    posed = [(row.library, row.cost, row.permute_outputs, row.free_constants) for row in rows]
    for each in narrower(problem):
        if (each.library, each.cost, each.permute_outputs, each.free_constants) in posed:
            continue
        traits = {
            f"{each.lines:,} lines": True,
            "by gates": each.cost is not problem.cost,
            f"library {each.library}": str(each.library) != str(problem.library),
            "outputs in place": each.permute_outputs != problem.permute_outputs,
            "fixed constants": each.free_constants != problem.free_constants,
        }
        label = ", ".join(trait for trait, differs in traits.items() if differs)
        yield from _with_parts(
            Goal(label, Role.RELATIVE, each, 0.12, _tactics(each), is_judged=True)
        )


def _switched(goals: Sequence[Goal], settings: Settings) -> list[Goal]:
    """Without the tactics, and the roles, that an ablation has switched off."""
    kept = dict[Goal, Goal]()
    for goal in goals:
        is_off = goal.role.name.lower() in settings.without
        tactics = {
            n: s for n, s in goal.tactics.items() if not is_off and n not in settings.without
        }
        starts = [name for name in goal.starts if name != "lookup" or name not in settings.without]
        parts = [kept[part] for part in goal.parts]
        kept[goal] = replace(goal, tactics=tactics, starts=starts, parts=parts)
    return list(kept.values())
