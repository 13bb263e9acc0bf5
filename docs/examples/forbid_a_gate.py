"""Find the shortest circuit for the Fredkin function that avoids two Toffoli gates."""

from itertools import count

import revexact

banned = [revexact.Gate.toffoli(2, controls=[0, 1]), revexact.Gate.toffoli(1, controls=[0, 2])]
for gates in count():
    encoding = revexact.encode("fredkin", gates)
    for gate in banned:
        encoding.forbid(gate)
    answer = revexact.solve_model(encoding.model, backend="sat")
    if answer.verdict == revexact.Verdict.SATISFIABLE:
        break

circuit = encoding.decode(answer.assignment)
assert revexact.verify(circuit, "fredkin")
assert not set(banned) & set(circuit.gates)
print(revexact.show(circuit))
