"""Whether a certificate can be had for a proven minimum.

A certificate needs a SAT solver's refutations, and a search proves minima far beyond those. The
sizes here estimate what takes no more than minutes, and `scripts/benchmarks/proofs.py reach` tries
them. They only inform: `--proof` tries whatever it is asked.
"""

from __future__ import annotations

import math

from revexact.base import limits
from revexact.core.circuit import Circuit
from revexact.core.esop import Esop, EsopProblem
from revexact.core.network import Network
from revexact.core.problem import Oracle, Problem
from revexact.core.xag import XagProblem
from revexact.runtime.result import Certificate

_MOST_LINES = 8  # or inputs; but a matrix's formulas have no rows
_MOST_CHOICE_BITS = 50  # to choose all but one of the gates: 11 Toffoli gates on four lines
_MOST_CUBES = 10
# Non-linear gates among free ones by the lines, and ANDs by the inputs. More lines reach 4.
_MOST_PRODUCTS, _MOST_ANDS, _FEW_PRODUCTS = {4: 5}, {4: 5, 5: 5}, 4


def for_circuit(problem: Problem, minimal: Circuit) -> Certificate:
    if problem.is_wide or isinstance(problem, Oracle):
        return Certificate.NONE
    if problem.lines > limits.SYNTHESIS_LINES.most:
        return Certificate.NONE
    if problem.lines > _MOST_LINES and not (problem.library.is_cnot and problem.matrix):
        return Certificate.UNLIKELY
    if problem.has_free_gates and not problem.cost.depends_on_order:
        priced = sum(problem.cost.price(gate, problem.lines) > 0 for gate in minimal.gates)
        return _likely_if(priced <= _MOST_PRODUCTS.get(problem.lines, _FEW_PRODUCTS))
    choices = max(sum(1 for _ in problem.library.gates()), 1)
    return _likely_if((len(minimal.gates) - 1) * math.log2(choices) <= _MOST_CHOICE_BITS)


def for_esop(problem: EsopProblem, minimal: Esop) -> Certificate:
    return _likely_if(problem.inputs <= _MOST_LINES and len(minimal.cubes) <= _MOST_CUBES)


def for_network(problem: XagProblem, minimal: Network) -> Certificate:
    if problem.inputs > limits.SYNTHESIS_INPUTS.most or problem.outputs > limits.TABLE_OUTPUTS.most:
        return Certificate.NONE
    most = _MOST_ANDS.get(problem.inputs, _FEW_PRODUCTS)
    return _likely_if(problem.inputs <= _MOST_LINES and minimal.and_count <= most)


def _likely_if(is_in_reach: bool) -> Certificate:
    return Certificate.LIKELY if is_in_reach else Certificate.UNLIKELY
