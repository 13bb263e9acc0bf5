"""The same problem with more or less freedom, and circuits carried from one such to another."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from revexact.core.circuit import Circuit
from revexact.core.costs import GATE_COUNT
from revexact.core.embed import fewest_lines, with_added_lines
from revexact.core.problem import Oracle, Placement, Problem


def can_be_resized(problem: Problem) -> bool:
    """Whether its last lines are plain spare ones, and its gates do not depend on their number."""
    library = problem.library
    is_plain = library.treats_lines_alike and "full" not in library.name
    return is_plain and not problem.restored and problem.spec.is_table


def holds_circuits_of(wide: Problem, narrow: Problem) -> bool:
    """Whether each circuit on the fewer lines is one on the more, and no dearer there.

    A lower bound for the wide problem is then one for the narrow.
    """
    anywhere = replace(wide.library, read_only=frozenset())
    return all(
        gate in anywhere
        and wide.cost.price(gate, wide.lines) <= narrow.cost.price(gate, narrow.lines)
        for gate in narrow.small_library.shapes()
    )


def sizes_for(circuit: Circuit, problem: Problem) -> set[int]:
    """The size at which the circuit just fits, and those with free lines for its widest gate.

    `problem` is the one of the least size.
    """
    busy = {line for gate in set(circuit.gates) for line in gate.lines}
    embedding, widest = circuit.embedding, max((len(g.lines) for g in circuit.gates), default=0)
    if isinstance(problem, Oracle):
        size = sum(embedding.constants[line] == 0 for line in busy.difference(problem.targets))
    else:
        busy.update(port.line for port in embedding.inputs + embedding.outputs)
        size = max(problem.size, len(busy) - len(problem.restored))
    for_free_lines = (lines - problem.lines + problem.size for lines in (widest + 1, 2 * widest))
    return {size, *(max(size, each) for each in for_free_lines if widest > 4)}


def least_lines(problem: Problem) -> int:
    embedding = problem.embedding
    held = 1 + max(port.line for port in embedding.inputs + embedding.outputs)
    return min(problem.lines, max(held, fewest_lines(problem.spec.tabulated())))


def on_lines(problem: Problem, lines: int) -> Problem:
    """With spare lines added at the end, or taken from it."""
    embedding, library = (
        with_added_lines(problem.embedding, max(0, lines - problem.lines)),
        problem.library,
    )
    embedding = replace(
        embedding,
        names=embedding.names[:lines],
        constants=embedding.constants[:lines],
        garbage_labels=(),
        disputed=(),
    )
    if lines < problem.lines:  # its gates may be fewer than its name says
        library = library.on_lines(lines).within(library)
    else:
        library = library.on_lines(lines)
    free = tuple(line for line in problem.free_constants if line < lines)
    return replace(problem, embedding=embedding, library=library, free_constants=free, given=None)


def narrower(problem: Problem) -> Iterator[Problem]:
    """Problems whose circuits also solve this one, with fewer ways for a search to stray."""
    counted = replace(problem, cost=GATE_COUNT)
    if problem.is_weighted and not problem.library.is_affine:
        yield counted
    plain = replace(problem.library, negative_controls=False)
    if plain.toffoli >= {0, 1, 2}:
        plain = replace(plain, fredkin=frozenset(), peres=False)
    narrowest = replace(counted, library=plain, free_constants=())
    if can_be_resized(problem) and not problem.permutation:
        narrowest = on_lines(narrowest, least_lines(problem))
    elif problem.permutation and not problem.matrix:
        narrowest = replace(narrowest, permute_outputs=False)
    if narrowest != counted and 0 in plain.toffoli:
        yield narrowest


def refitted(circuit: Circuit, problem: Problem) -> Circuit | None:
    """A circuit for the same function on the problem's lines, if those that it uses fit there.

    Only lines after the last input and the last fixed output are renumbered. The circuit may lack
    the lines that the problem restores.
    """
    if isinstance(problem, Oracle):
        return _refitted_oracle(circuit, problem)
    given, asked = circuit.embedding, problem.embedding
    restored = len(problem.restored)
    has_restored = len(given.outputs) == len(asked.outputs)
    own = circuit.lines - restored if has_restored else circuit.lines
    fixed = asked.inputs + (() if problem.permute_outputs else asked.outputs)
    kept = 1 + max((port.line for port in fixed if port.line not in problem.restored), default=-1)
    busy = {line for gate in set(circuit.gates) for line in gate.lines}
    busy.update(port.line for port in given.outputs)
    moving = sorted(line for line in busy if kept <= line < own)
    if own <= problem.restored.start:
        moving = list(range(kept, own))
    if kept > own or kept + len(moving) > problem.restored.start:
        return None
    line_for = dict(enumerate(range(kept))) | {old: kept + i for i, old in enumerate(moving)}
    line_for |= dict(zip(range(own, circuit.lines), problem.restored, strict=False))
    constants = list(asked.constants)
    for old, new in line_for.items():
        if new in problem.free_constants:
            constants[new] = given.constants[old]
        elif old in busy and given.constants[old] != constants[new]:
            return None
    outputs = [line_for[port.line] for port in given.outputs]
    outputs += [port.line for port in asked.outputs[len(outputs) :]]
    if not problem.permute_outputs and outputs != [port.line for port in asked.outputs]:
        return None
    is_moved = any(old != new for old, new in line_for.items())
    gates = [gate.relabelled(line_for) for gate in circuit.gates] if is_moved else circuit.gates
    return problem.circuit(gates, Placement(tuple(outputs), tuple(constants)))


def _refitted_oracle(circuit: Circuit, problem: Oracle) -> Circuit | None:
    """An ancilla needs an ancilla's line, and a borrowed line may take any that is left."""
    kept, constants = problem.targets.stop, circuit.embedding.constants
    busy = sorted({line for gate in set(circuit.gates) for line in gate.lines if line >= kept})
    clean = sum(constants[line] == 0 for line in busy)
    if clean > problem.ancillas or kept + len(busy) > problem.lines:
        return None
    first = max(kept, problem.lines - problem.ancillas - (len(busy) - clean))
    line_for = dict(enumerate(range(kept))) | {old: new for new, old in enumerate(busy, first)}
    is_moved = any(old != new for old, new in line_for.items())
    return problem.circuit(g.relabelled(line_for) if is_moved else g for g in circuit.gates)
