"""Write the small exported models in encodings/. A test keeps them current."""

from __future__ import annotations

from pathlib import Path

import revexact
from revexact.model.export import model_text

CNOT = [0, 1, 3, 2]
AND = revexact.Spec.from_table([0, 0, 0, 1], outputs=1)
OR = revexact.Spec.from_table([0, 1, 1, 1], outputs=1)


def files() -> dict[str, str]:
    encodings = {
        "rows.cnf": revexact.encode(CNOT, 1, encoding="rows", exact=True),
        "columns.cnf": revexact.encode(CNOT, 1, encoding="columns", exact=True),
        "matrix.cnf": revexact.encode([[1, 0], [1, 1]], 1, encoding="matrix", exact=True),
        "words.smt2": revexact.encode(CNOT, 1, encoding="words", exact=True),
        "gate-ilp.lp": revexact.encode(CNOT, 1, encoding="gate-ilp"),
        "layers.cnf": revexact.encode([[1, 0], [1, 1]], 1, cost="depth"),
        "affine.cnf": revexact.encode(AND, 1, cost="toffoli", encoding="affine", exact=True),
        "blocks.cnf": revexact.encode([1, 0], 0, cost={"not": 0}, encoding="blocks"),
        "esop-bounded.opb": revexact.encode_esop(OR, 2),
        "esop-cover.lp": revexact.encode_esop(OR, 2, encoding="cover"),
        "xag-planes.cnf": revexact.encode_xag(OR, 1),
    }
    return {name: model_text(each.model, Path(name).suffix) for name, each in encodings.items()}


if __name__ == "__main__":
    for name, text in files().items():
        (Path(__file__).parents[1] / "encodings" / name).write_text(text)
