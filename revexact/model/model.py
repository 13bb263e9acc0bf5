"""The model that encoders write and backends read."""

from __future__ import annotations

from revexact.model.cnf import Clausifier
from revexact.model.constraints import Constraints


class Model(Constraints):
    """Clauses, XORs, linear constraints and an objective to minimise."""

    def to_cnf(self) -> list[list[int]]:
        """All constraints as clauses. Helper variables are numbered above `variables`."""
        return Clausifier(self).new_clauses()
