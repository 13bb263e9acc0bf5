"""revexact: provably minimal reversible circuits.

    import revexact
    result = revexact.solve("3_17", backend="sat", library="nct", timeout=60)
    result.status, result.cost, result.lower_bound, result.circuit

The names in `__all__` are the public API. Everything else may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from revexact.core.version import __version__

if TYPE_CHECKING:
    from revexact.backends.base import Answer, Backend, SolverOptions, Verdict
    from revexact.core.circuit import Circuit
    from revexact.core.errors import (
        CheckError,
        InputError,
        InputWarning,
        RevexactError,
        SolverError,
    )
    from revexact.core.esop import Esop
    from revexact.core.gates import Gate, Kind
    from revexact.core.result import Disagreement, Interrupted, Result, Status
    from revexact.core.spec import Matrix, Spec
    from revexact.encoders.network import NetworkEncoding
    from revexact.formats.bundled import instances
    from revexact.formats.overview import show
    from revexact.formats.sources import load
    from revexact.formats.writers import save
    from revexact.model.model import Model
    from revexact.sweeps.reports import report
    from revexact.sweeps.sweep import bench
    from revexact.synthesis.censuses import census
    from revexact.synthesis.certificates import verify_proof
    from revexact.synthesis.conversion import convert
    from revexact.synthesis.covers import xor_set_cover
    from revexact.synthesis.debugging import debug
    from revexact.synthesis.equivalence import Verification
    from revexact.synthesis.esops import esop
    from revexact.synthesis.mapping import map
    from revexact.synthesis.modelling import encode, encode_esop, save_model, solve_model
    from revexact.synthesis.optimization import optimize
    from revexact.synthesis.oracles import oracle
    from revexact.synthesis.solving import solve
    from revexact.synthesis.verification import verify

# Each name is imported on first use, so that commands and solver processes start fast.
_HOMES = {
    "backends.base": ["Answer", "Backend", "SolverOptions", "Verdict"],
    "core.circuit": ["Circuit"],
    "core.errors": ["CheckError", "InputError", "InputWarning", "RevexactError", "SolverError"],
    "core.esop": ["Esop"],
    "core.gates": ["Gate", "Kind"],
    "core.result": ["Interrupted", "Result", "Status", "Disagreement"],
    "core.spec": ["Matrix", "Spec"],
    "encoders.network": ["NetworkEncoding"],
    "formats.bundled": ["instances"],
    "formats.sources": ["load"],
    "formats.writers": ["save"],
    "formats.overview": ["show"],
    "model.model": ["Model"],
    "sweeps.reports": ["report"],
    "sweeps.sweep": ["bench"],
    "synthesis.censuses": ["census"],
    "synthesis.certificates": ["verify_proof"],
    "synthesis.conversion": ["convert"],
    "synthesis.covers": ["xor_set_cover"],
    "synthesis.debugging": ["debug"],
    "synthesis.esops": ["esop"],
    "synthesis.mapping": ["map"],
    "synthesis.modelling": ["encode", "save_model", "solve_model", "encode_esop"],
    "synthesis.optimization": ["optimize"],
    "synthesis.oracles": ["oracle"],
    "synthesis.solving": ["solve"],
    "synthesis.verification": ["verify"],
    "synthesis.equivalence": ["Verification"],
}

__all__ = [
    "Answer",
    "Backend",
    "CheckError",
    "Circuit",
    "Disagreement",
    "Esop",
    "Gate",
    "InputError",
    "InputWarning",
    "Interrupted",
    "Kind",
    "Matrix",
    "Model",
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
    "esop",
    "instances",
    "load",
    "map",
    "optimize",
    "oracle",
    "report",
    "save",
    "save_model",
    "show",
    "solve",
    "solve_model",
    "verify",
    "verify_proof",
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
