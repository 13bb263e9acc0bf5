"""Add a constraint on a named variable, hand the clauses to your own solver, and decode."""

from pysat.solvers import Glucose4

import revexact

encoding = revexact.encode("3_17", gates=7, exact=True)
model = encoding.model
model.add_clause(model["gate[0].target[1]"])  # the first gate acts on line 1

with Glucose4(bootstrap_with=model.to_cnf()) as solver:
    assert solver.solve()
    circuit = encoding.decode(solver.get_model())

assert revexact.verify(circuit, "3_17")
assert circuit.gates[0].targets == (1,)
print(revexact.show(circuit))
