"""revexact: provably minimal reversible circuits.

    import revexact
    result = revexact.solve("3_17", backend="sat", library="nct", timeout=60)
    result.status, result.cost, result.lower_bound, result.circuit

The names in `__all__` are the public API. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from revexact import _moved  # noqa: F401  (it keeps earlier import paths working)
from revexact.base import converters
from revexact.base.version import __version__

if TYPE_CHECKING:
    from revexact.backends.base import Answer, Backend, SolverOptions, Verdict
    from revexact.base.errors import (
        CheckError,
        InputError,
        InputWarning,
        RevexactError,
        SolverError,
    )
    from revexact.checking.certificates import verify_proof
    from revexact.checking.equivalence import Verification
    from revexact.commands.census import census
    from revexact.commands.convert import convert
    from revexact.commands.debug import debug
    from revexact.commands.encode import encode, encode_esop, encode_xag, save_model, solve_model
    from revexact.commands.esop import esop
    from revexact.commands.map import map
    from revexact.commands.optimize import optimize
    from revexact.commands.oracle import oracle
    from revexact.commands.solve import solve
    from revexact.commands.tradeoff import tradeoff
    from revexact.commands.verify import verify
    from revexact.commands.xag import xag
    from revexact.commands.xor_set_cover import xor_set_cover
    from revexact.core.circuit import Circuit
    from revexact.core.esop import Esop
    from revexact.core.gates import Gate, Kind
    from revexact.core.network import Network
    from revexact.core.spec import Matrix, Spec
    from revexact.encoders.network import NetworkEncoding
    from revexact.engines.base import Engine
    from revexact.engines.registry import register_engine
    from revexact.formats.bundled import instances
    from revexact.formats.overview import show
    from revexact.formats.sources import load
    from revexact.formats.writers import save
    from revexact.model.model import Model
    from revexact.runtime.result import Disagreement, Interrupted, Result, Status
    from revexact.sweeps.reports import report
    from revexact.sweeps.sweep import bench

# Each name is imported on first use, so that commands and solver processes start fast.
converters.HOMES.update(
    svg="revexact.formats.drawings.svg", qiskit="revexact.formats.circuits.qiskit_bridge"
)
_HOMES = {
    "backends.base": ["Answer", "Backend", "SolverOptions", "Verdict"],
    "core.circuit": ["Circuit"],
    "base.errors": ["CheckError", "InputError", "InputWarning", "RevexactError", "SolverError"],
    "core.esop": ["Esop"],
    "core.gates": ["Gate", "Kind"],
    "runtime.result": ["Interrupted", "Result", "Status", "Disagreement"],
    "core.network": ["Network"],
    "core.spec": ["Matrix", "Spec"],
    "encoders.network": ["NetworkEncoding"],
    "engines.base": ["Engine"],
    "engines.registry": ["register_engine"],
    "formats.bundled": ["instances"],
    "formats.sources": ["load"],
    "formats.writers": ["save"],
    "formats.overview": ["show"],
    "model.model": ["Model"],
    "sweeps.reports": ["report"],
    "sweeps.sweep": ["bench"],
    "commands.census": ["census"],
    "checking.certificates": ["verify_proof"],
    "commands.convert": ["convert"],
    "commands.xor_set_cover": ["xor_set_cover"],
    "commands.debug": ["debug"],
    "commands.esop": ["esop"],
    "commands.map": ["map"],
    "commands.encode": ["encode", "save_model", "solve_model", "encode_esop", "encode_xag"],
    "commands.xag": ["xag"],
    "commands.optimize": ["optimize"],
    "commands.oracle": ["oracle"],
    "commands.solve": ["solve"],
    "commands.tradeoff": ["tradeoff"],
    "commands.verify": ["verify"],
    "checking.equivalence": ["Verification"],
}

__all__ = [
    "Answer",
    "Backend",
    "CheckError",
    "Circuit",
    "Disagreement",
    "Engine",
    "Esop",
    "Gate",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Kind",
    "Matrix",
    "Model",
    "Network",
    "NetworkEncoding",
    "Result",
    "RevexactError",
    "SolverError",
    "SolverOptions",
    "Spec",
    "Status",
    "Verdict",
    "Verification",
    "__version__",
    "bench",
    "census",
    "convert",
    "debug",
    "encode",
    "encode_esop",
    "encode_xag",
    "esop",
    "instances",
    "load",
    "map",
    "optimize",
    "oracle",
    "register_engine",
    "report",
    "save",
    "save_model",
    "show",
    "solve",
    "solve_model",
    "tradeoff",
    "verify",
    "verify_proof",
    "xag",
    "xor_set_cover",
]


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"revexact.{home}"), name)
        raise AttributeError(f"module 'revexact' has no attribute {name!r}")
