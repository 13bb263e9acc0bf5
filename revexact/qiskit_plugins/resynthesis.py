"""The work of the pass: find other circuits for the blocks, and keep those that help Qiskit."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from qiskit.transpiler import Target

from revexact.core.circuit import Circuit
from revexact.qiskit_plugins.confirming import confirmed
from revexact.qiskit_plugins.partition import ClassicalBlock, Partition
from revexact.qiskit_plugins.solving import alternatives, cores
from revexact.qiskit_plugins.weighing import Trial, in_use, plain_trial
from revexact.runtime.tracker import Clock, LimitReached

Choices = dict[Circuit, list[Circuit]]  # for a block, the circuits that may replace it
_SEARCH_SHARE = 0.8  # of the time; the rest is for weighing
_MOST_TRIALS = 24
_MOST_SPARE = 4  # idle qubits in the trial of one block


def resynthesised(
    dag: Any, timeout: float | None, cost: Any, jobs: int | None, options: Mapping[str, Any] | None
) -> Any:
    clock = Clock(timeout)
    try:
        partition = Partition(dag, clock)
    except LimitReached:
        return dag
    blocks = {block.circuit: block for block in partition.blocks() if len(block.circuit.gates) > 1}
    if not blocks:
        return dag
    if options is not None:
        return _weighed_whole(dag, partition, blocks.values(), cost, jobs, options, clock)
    choices = _choices(blocks.values(), cost, False, jobs, _SEARCH_SHARE * clock.remaining)
    better = {}
    for circuit, others in confirmed(choices, partition, clock).items():
        # Under any other cost, the caller has named a measure of their own.
        best = _lightest(blocks[circuit], others, dag, clock) if cost == "quantum" else others[-1]
        if best:
            better[circuit] = best
    return partition.rebuilt(better)


def _choices(
    blocks: Collection[ClassicalBlock], cost: Any, is_routed: bool, jobs: int | None, seconds: float
) -> Choices:
    clock, choices = Clock(max(0, seconds)), {}
    # Small blocks end early, and leave their time to the large ones.
    for done, block in enumerate(sorted(blocks, key=lambda block: len(block.circuit.gates))):
        if (left := clock.remaining) <= 0:
            break
        share = None if left == math.inf else left / (len(blocks) - done)
        if found := alternatives(block, cost, is_routed, share, cores(jobs)):
            choices[block.circuit] = found
    return choices


def _lightest(
    block: ClassicalBlock, others: Sequence[Circuit], dag: Any, clock: Clock
) -> Circuit | None:
    """With no target known, a block is weighed alone, as `transpile` treats it by default."""
    if clock.remaining <= 0:
        return None
    lines = block.circuit.lines
    width = max(lines, min(dag.num_qubits(), lines + _MOST_SPARE))
    theirs, *ours = (
        plain_trial(2).weigh(in_use(each, range(lines), width), clock)
        for each in (block.as_given(), *(other.to_qiskit() for other in others))
    )
    fair = {
        other: weight
        for other, weight in zip(others, ours, strict=True)
        if theirs and weight and weight.most <= theirs.least
    }
    return min(fair, key=fair.__getitem__, default=None)


def _weighed_whole(
    dag: Any,
    partition: Partition,
    blocks: Collection[ClassicalBlock],
    cost: Any,
    jobs: int | None,
    options: Mapping[str, Any],
    clock: Clock,
) -> Any:
    """The circuit that Qiskit does best with, the given one included."""
    is_routed = any(_has_map(options.get(name)) for name in ("coupling_map", "target", "backend"))
    seed = options.get("seed_transpiler")
    trial = Trial(options) if is_routed and seed is None else Trial(options, [seed or 0])
    watch = Clock(None)
    given = trial.weigh(dag, clock)
    pace = watch.seconds
    if not given or given.is_estimate or pace > clock.remaining:
        return dag
    left = clock.remaining
    seconds = max(left / 4, min(_SEARCH_SHARE * left, left - 3 * pace))  # room for three trials
    choices = confirmed(_choices(blocks, cost, is_routed, jobs, seconds), partition, clock)
    best, least = dag, given
    chosen: dict[Circuit, Circuit] = {}
    tried = [chosen]
    for change in _changes(choices):
        if len(tried) > _MOST_TRIALS or (len(tried) > 1 and pace > clock.remaining):
            break
        proposal = {old: new for old, new in (chosen | change).items() if new != old}
        if proposal in tried:
            continue
        tried.append(proposal)
        watch, other = Clock(None), partition.rebuilt(proposal)
        weight = trial.weigh(other, clock, reach=len(other.op_nodes()))
        pace = watch.seconds
        # A tie goes to the first proposal, whose blocks are all cheaper by their own cost.
        is_lighter = weight and (weight.most < least.most or best is dag)
        if weight and is_lighter and weight.most <= given.least:
            best, chosen, least = other, proposal, weight
    return best


def _has_map(device: Any) -> bool:
    target = getattr(device, "target", device)
    return bool(target.build_coupling_map() if isinstance(target, Target) else target)


def _changes(choices: Choices) -> Iterator[dict[Circuit, Circuit]]:
    """Every block at once, and then one at a time, the longest first."""
    for index in range(max(map(len, choices.values()), default=0)):
        yield {block: others[min(index, len(others) - 1)] for block, others in choices.items()}
    for block, others in reversed(choices.items()):
        for other in (*others, block):
            yield {block: other}
