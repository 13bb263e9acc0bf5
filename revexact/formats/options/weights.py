"""Gate weights or durations, as a TOML file with lines such as `toffoli = 5`, or as a dict."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from contextlib import nullcontext
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from numbers import Real
from typing import Any

from revexact.base.errors import InputError, excerpt
from revexact.core.costs import Cost
from revexact.core.gates import PERES_KINDS, Gate
from revexact.formats.options.toml_file import Document, read_toml
from revexact.formats.text import WeightSource, naming

_KEYS = {"not": "t1", "cnot": "t2", "toffoli": "t3", "swap": "f2", "fredkin": "f3", "peres": "p"}
_ALIASES = _KEYS | {name[0]: key for name, key in _KEYS.items()}
_NAMES = {key: name for name, key in _KEYS.items()}
WEIGHT_KEY = re.compile(r"[tf][1-9]\d{0,3}|p|default")
_DECIMALS, _HEAVIEST = 6, 10**6


@dataclass(frozen=True)
class Weights:
    units: Mapping[str, int]
    file: str | None
    noun: str = "weight"

    def __call__(self, gate: Gate, lines: int) -> int:
        key = "p" if gate.kind in PERES_KINDS else f"{gate.kind}{len(gate.lines)}"
        if (price := self.units.get(key, self.units.get("default"))) is None:
            name, value = _NAMES.get(key, key), self.noun.upper()
            remedy = f"Add `{name} = {value}` or `default = {value}`, or use a smaller --library"
            gate_name = key if name == key else f"{key} ({name})"
            raise InputError(f"there is no {self.noun} for the gate {gate_name}", remedy, self.file)
        return price


def read_weights(source: WeightSource, noun: str = "weight") -> Cost:
    """The sum of these weights. `noun` is what messages call one."""
    if isinstance(source, Mapping):
        file, entries = None, [(str(name).lower(), value) for name, value in source.items()]
        document = Document({}, "")
    else:
        file, document = str(source), read_toml(source)
        entries = list(document.fields.items())
    weights: dict[str, Fraction] = {}
    with nullcontext() if file is None else naming(file):
        for name, value in _flattened(entries):
            with document.located(name):
                key = _ALIASES.get(name, name)
                if not WEIGHT_KEY.fullmatch(key) or key in weights:
                    raise InputError(
                        f"{excerpt(name)} is no gate, or names one twice",
                        "Use not, cnot, toffoli, swap, fredkin, peres, tN, fN or default",
                    )
                weights[key] = _weight(f"the {noun} of {name}", value)
        if not weights:
            raise InputError(f"no {noun}s are given", "Write lines such as `toffoli = 5`")
    scale = math.lcm(*(weight.denominator for weight in weights.values()))
    units = {key: int(weight * scale) for key, weight in weights.items()}
    return Cost(file or f"{noun}s", Weights(units, file, noun), scale)


def _flattened(entries: list[tuple[str, Any]]) -> list[tuple[str, Any]]:
    """The entries may stand under a heading. Those there replace any above it."""
    headed = {
        str(key).lower(): weight
        for name, table in entries
        if name in ("weights", "durations") and isinstance(table, Mapping)
        for key, weight in table.items()
    }
    replaced = {*headed, "weights", "durations"} if headed else {}
    return [entry for entry in entries if entry[0] not in replaced] + list(headed.items())


def _weight(what: str, value: Any) -> Fraction:
    is_number = isinstance(value, Real | Decimal) and not isinstance(value, bool)
    if is_number and value == value and 0 <= value <= _HEAVIEST:
        weight = Fraction(str(value))
        if (weight * 10**_DECIMALS).denominator == 1:
            return weight
    raise InputError(
        f"{what} cannot be {excerpt(value)}",
        f"Give a number, unquoted, from 0 to {_HEAVIEST:,}, with at most {_DECIMALS} decimals",
    )
