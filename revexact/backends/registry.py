"""The solver backends by name: the built-in ones, and those of other packages."""

from __future__ import annotations

from pkgutil import resolve_name

from revexact.backends.base import Backend
from revexact.base.errors import InputError, excerpt

ENTRY_POINT_GROUP = "revexact.backends"
_REMEDY = "Repair or remove the package that provides it"
BUILT_IN = {
    "sat": "revexact.backends.sat:SatBackend",
    "smt": "revexact.backends.smt:SmtBackend",
    "cpsat": "revexact.backends.cpsat:CpSatBackend",
    "milp": "revexact.backends.milp:MilpBackend",
}


def plugins(group: str = ENTRY_POINT_GROUP) -> dict[str, str]:
    from importlib.metadata import entry_points

    return {point.name: point.value for point in entry_points(group=group)}


def loaded(target: str, what: str) -> object:
    try:
        return resolve_name(target)
    except Exception as error:
        raise InputError(f"{what} fails to load: {error}", _REMEDY) from error


def require_backend(name: str) -> type[Backend]:
    target = BUILT_IN.get(name) or plugins().get(name)
    if target is None:
        known = ", ".join([*BUILT_IN, *plugins()])
        raise InputError(f"unknown backend {excerpt(name)}", f"Choose {known}")
    found = loaded(target, f"the backend {name}")
    if not (isinstance(found, type) and issubclass(found, Backend)):
        raise InputError(f"the backend {name} is no subclass of revexact.Backend", _REMEDY)
    return found
