"""revexact: provably minimal reversible circuits.

    import revexact
    result = revexact.solve("3_17", backend="sat", library="nct", timeout=60)
    result.status, result.cost, result.lower_bound, result.circuit

The names in `__all__` are the public API. Everything else may change.
"""

from importlib import import_module

from revexact import _moved  # noqa: F401  (it keeps earlier import paths working)
from revexact.base import converters

converters.HOMES.update(
    svg="revexact.formats.drawings.svg", qiskit="revexact.formats.circuits.qiskit_bridge"
)
# `__init__.pyi` lists the names. Each is imported on first use, so that commands and solver
# processes start fast.
_stub = __spec__.loader.get_data(f"{__path__[0]}/__init__.pyi").decode()
_imports = [line.split() for line in _stub.splitlines() if line.startswith("from ")]
_HOMES = {name: home for _, home, *_, name in _imports}
__all__ = sorted(_HOMES)


def __dir__() -> list[str]:
    return list(__all__)


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'revexact' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
