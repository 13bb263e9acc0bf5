"""Import paths of earlier releases. Each stands for the modules that now hold its names."""

from __future__ import annotations

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_SAME_NAME = {
    ("core", "base"): "atomic errors labels limits version",
    ("core", "runtime"): "compiled result rewritten settings tracker",
    ("synthesis", "runtime"): "worker worker_main",
    ("synthesis", "checking"): "alignment certificates cross_check miter",
    (
        "synthesis",
        "proving",
    ): "cost_floors crew deepening esop_exact feasibility group ladder session",
}
MOVED = {
    f"{old}.{name}": f"{new}.{name}"
    for (old, new), names in _SAME_NAME.items()
    for name in names.split()
} | {
    "formats.files": "formats.sources formats.writers",
    "synthesis": "",
    "synthesis.censuses": "commands.census",
    "synthesis.constructions": "engines.constructions",
    "synthesis.conversion": "commands.convert",
    "synthesis.covers": "commands.xor_set_cover",
    "synthesis.debugging": "commands.debug",
    "synthesis.engines": "engines.registry scheduling.running",
    "synthesis.esop_heuristic": "heuristics.esop",
    "synthesis.esops": "commands.esop",
    "synthesis.mapping": "commands.map",
    "synthesis.modelling": "commands.encode",
    "synthesis.optimization": "commands.optimize",
    "synthesis.oracles": "commands.oracle",
    "synthesis.posing": "commands.posing",
    "synthesis.solving": "commands.solve scheduling.running",
    "synthesis.verification": "commands.verify checking.equivalence",
}


class _Importer:
    def find_spec(self, name: str, *unused: object) -> ModuleSpec | None:
        package, _, path = name.partition(".")
        if package != "revexact" or path not in MOVED:
            return None
        return ModuleSpec(name, self, is_package=not MOVED[path])  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        for home in MOVED[module.__name__.partition(".")[2]].split():
            names = vars(import_module(f"revexact.{home}"))
            vars(module).update({k: v for k, v in names.items() if not k.startswith("__")})
            vars(module).update({k: names[k] for k in ("__version__",) if k in names})


sys.meta_path.append(_Importer())
