"""The solver backends by name: the built-in ones, and those of other packages."""

from __future__ import annotations

from pkgutil import resolve_name

from revexact.backends.base import Backend
from revexact.base.errors import InputError, excerpt

ENTRY_POINT_GROUP = "revexact.backends"
BUILT_IN = {
    "sat": "revexact.backends.sat:SatBackend",
    "smt": "revexact.backends.smt:SmtBackend",
    "cpsat": "revexact.backends.cpsat:CpSatBackend",
    "milp": "revexact.backends.milp:MilpBackend",
}


def plugins() -> dict[str, str]:
    from importlib.metadata import entry_points

    return {point.name: point.value for point in entry_points(group=ENTRY_POINT_GROUP)}


def require_backend(name: str) -> type[Backend]:
    target = BUILT_IN.get(name) or plugins().get(name)
    if target is None:
        known = ", ".join([*BUILT_IN, *plugins()])
        raise InputError(f"unknown backend {excerpt(name)}", f"Choose {known}")
    remedy = "Repair or remove the package that provides it"
    try:
        found = resolve_name(target)
    except Exception as error:
        raise InputError(f"the backend {name} fails to load: {error}", remedy) from error
    if not (isinstance(found, type) and issubclass(found, Backend)):
        raise InputError(f"the backend {name} is no subclass of revexact.Backend", remedy)
    return found
