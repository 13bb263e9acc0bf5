"""A TOML file of gate weights, such as `toffoli = 5`."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from revexact.base.errors import InputError, excerpt
from revexact.core.costs import Cost
from revexact.core.gates import PERES_KINDS, Gate
from revexact.formats.text import PathLike, naming
from revexact.formats.toml_file import read_toml

_ALIASES = {"not": "t1", "cnot": "t2", "toffoli": "t3", "swap": "f2", "fredkin": "f3", "peres": "p"}
_ALIASES |= {name[0]: key for name, key in _ALIASES.items()}
WEIGHT_KEY = re.compile(r"[tf][1-9]\d{0,3}|p|default")
_DECIMALS, _HEAVIEST = 6, 10**6


@dataclass(frozen=True)
class Weights:
    units: Mapping[str, int]
    file: str | None

    def __call__(self, gate: Gate, lines: int) -> int:
        key = "p" if gate.kind in PERES_KINDS else f"{gate.kind}{len(gate.lines)}"
        if (price := self.units.get(key, self.units.get("default"))) is None:
            remedy = f"Add `{key} = WEIGHT` or `default = WEIGHT`, or use a smaller --library"
            raise InputError(f"there is no weight for the gate {key}", remedy, self.file)
        return price


def read_weights(path: PathLike) -> Cost:
    document = read_toml(path)
    with naming(path):
        table = document.fields.pop("weights", {})
        entries = document.fields | (table if isinstance(table, dict) else {"weights": table})
        weights: dict[str, Fraction] = {}
        for name, value in entries.items():
            with document.located(name):
                key = _ALIASES.get(name, name)
                if not WEIGHT_KEY.fullmatch(key) or key in weights:
                    raise InputError(
                        f"{excerpt(name)} is no gate, or names one twice",
                        "Use not, cnot, toffoli, swap, fredkin, peres, tN, fN or default",
                    )
                weights[key] = _weight(name, value)
        if not weights:
            raise InputError("the file gives no weights", "Write lines such as `toffoli = 5`")
    scale = math.lcm(*(weight.denominator for weight in weights.values()))
    units = {key: int(weight * scale) for key, weight in weights.items()}
    return Cost(str(path), Weights(units, str(path)), scale)


def _weight(name: str, value: object) -> Fraction:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if is_number and isinstance(value, int | float) and 0 < value <= _HEAVIEST:
        weight = Fraction(str(value))
        if (weight * 10**_DECIMALS).denominator == 1:
            return weight
    raise InputError(
        f"the weight of {name} cannot be {excerpt(value)}",
        f"Give a positive number, unquoted, up to {_HEAVIEST:,}, with at most {_DECIMALS} decimals",
    )
