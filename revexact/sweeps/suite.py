"""A suite: which instances to run, with which backends, solvers, encodings and seeds."""

from __future__ import annotations

import glob
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any, NamedTuple

from revexact.base.errors import InputError, TooLargeError, excerpt
from revexact.base.limits import Limit
from revexact.commands import posing
from revexact.commands.esop import esop_problem
from revexact.commands.xag import xag_problem
from revexact.core.circuit import distinct
from revexact.formats import bundled
from revexact.formats.options.toml_file import read_toml
from revexact.formats.own.problem_json import Json, problem_json
from revexact.formats.registry import EXTENSIONS
from revexact.formats.sources import Reading
from revexact.formats.text import PathLike, naming
from revexact.sweeps.random_specs import random_specs

_INSTANCES = Limit(100_000, "instances in a suite", "Split the suite")
_NUMBER = int | float
_OPTIONS = {
    "problem": str,
    "library": str,
    "negative_controls": bool,
    "cost": str | dict,
    "durations": str | dict,
    "lines": int,
    "ancillas": int,
    "borrowed": int,
    "constants": str,
    "permute_outputs": bool,
    "coupling": str,
    "max_depth": int,
    **dict.fromkeys(Reading.__annotations__, str),
    "inputs": str | list,
}
_KINDS: dict[str, Iterable[str]] = {  # and the options that each takes
    "network": _OPTIONS.keys() - {"max_depth"},
    "linear": _OPTIONS.keys() - {"max_depth"},
    "esop": ["cost"],
    "xag": ["max_depth"],
}
_RANDOM = {"random": str, "size": int, "count": int, "seed": int, "gates": int}
_ENTRY = {"spec": str, "name": str, "minimum": _NUMBER, **_RANDOM, **_OPTIONS}
_AXES = {"backends": str, "solvers": str, "encodings": str, "seeds": int}
_LIMITS = {
    "timeout": _NUMBER,
    "effort": _NUMBER,
    "memory": str | int,
    "jobs": int,
    "upper_bound": str,
}
_TOP = _LIMITS | _OPTIONS | dict.fromkeys([*_AXES, "instances"], list)


class Instance(NamedTuple):
    name: str
    problem: Json
    options: Json
    minimum: int | float | None = None  # a known value to compare with
    refusal: str | None = None  # the stated limit that it is past, if any


@dataclass(frozen=True)
class Suite:
    instances: list[Instance]
    settings: Json  # any of the axes and limits; solvers and encodings may be tables by backend


def bundled_suites() -> dict[str, Path]:
    return {path.stem: path for path in sorted((bundled.FOLDER / "suites").glob("*.toml"))}


def load_suite(suite: PathLike, overrides: Json) -> Suite:
    """`overrides` are problem options that replace the suite's own."""
    name = os.fspath(suite)
    if os.path.isdir(name):
        files = sorted(
            p for p in Path(name).iterdir() if p.suffix.lower() in EXTENSIONS and p.is_file()
        )
        if not files:
            raise InputError(
                "this folder holds no specs", f"Add {', '.join(EXTENSIONS)} files", name
            )
        return Suite(_named([_instance(_file_name(p, files), p, overrides) for p in files]), {})
    path = Path(name) if os.path.exists(name) else bundled_suites().get(name.lower())
    if path is None:
        remedy = f"Give a folder, a TOML file, or one of {', '.join(bundled_suites())}"
        raise InputError("no such suite", remedy, name)
    document = read_toml(path)
    with naming(path):
        settings, shared = dict[str, Any](), dict[str, Any]()
        for key, value in document.fields.items():
            with document.located(key):
                if key in _AXES:
                    settings[key] = _axis(key, value)
                elif key != "instances":
                    _check_types({key: value}, _TOP)
                    (settings if key in _LIMITS else shared)[key] = value
        with document.located("instances"):
            entries = document.fields.get("instances")
            if not entries or not isinstance(entries, list):
                raise InputError("the suite lists no instances", 'Add `instances = ["3_17"]`')
            found = (each for e in entries for each in _expanded(e, shared, overrides, path.parent))
            instances = list(islice(found, _INSTANCES.most + 1))
            _INSTANCES.check(len(instances))
    return Suite(_named(instances), settings)


def _file_name(path: Path, others: list[Path]) -> str:
    return path.stem if sum(other.stem == path.stem for other in others) == 1 else path.name


def _named(instances: list[Instance]) -> list[Instance]:
    names = distinct(instance.name for instance in instances)
    return [each._replace(name=name) for each, name in zip(instances, names, strict=True)]


def _check_types(table: Json, types: dict[str, Any]) -> None:
    for key, value in table.items():
        if key not in types:
            raise InputError(f"unknown setting {excerpt(key)}", f"Use {', '.join(types)}")
        if not isinstance(value, types[key]) or isinstance(value, bool) != (types[key] is bool):
            raise InputError(f"{key} cannot be {excerpt(value)}", "Give a value of the right type")


def _axis(key: str, value: Any) -> Any:
    if isinstance(value, dict) and key in ("solvers", "encodings"):
        return {backend: _axis("backends", names) for backend, names in value.items()}
    values = value if isinstance(value, list) else [value]
    if not values or not all(isinstance(each, _AXES[key]) for each in values):
        raise InputError(f"{key} cannot be {excerpt(value)}", "Give a list of names, or of seeds")
    return values


def _expanded(entry: Any, shared: Json, overrides: Json, folder: Path) -> Iterator[Instance]:
    table = entry if isinstance(entry, dict) else {"spec": entry}
    _check_types(table, _ENTRY)
    options = shared | {key: value for key, value in table.items() if key in _OPTIONS}
    for key in ("cost", "durations", "coupling"):  # files are found beside the suite
        if isinstance(options.get(key), str) and os.path.isfile(folder / options[key]):
            options[key] = str(folder / options[key])
    minimum = None if overrides else table.get("minimum")
    options |= overrides
    if ("random" in table) == ("spec" in table):
        raise InputError("an instance needs either `spec` or `random`", "Give one of the two")
    if "random" in table:
        kind, size, gates = table["random"], table.get("size", 0), table.get("gates", 0)
        if size < 1 or table.get("count", 1) < 1:
            raise InputError(
                "a random instance needs a size and count of 1 or more", "Add `size = 4`"
            )
        _INSTANCES.check(count := table.get("count", 1))
        known = gates if kind == "minimal" and not options else minimum
        for index, spec in enumerate(
            islice(random_specs(kind, size, table.get("seed", 0), gates), count)
        ):
            yield _instance(f"{table.get('name', f'{kind}{size}')}-{index}", spec, options, known)
        return
    spec = table["spec"]
    matches = [spec] if os.path.isfile(folder / spec) else sorted(glob.glob(spec, root_dir=folder))
    for path in (folder / match for match in matches):
        yield _instance(table.get("name", path.stem), path, options, minimum)
    if not matches:
        listed = {each.name: each for each in bundled.instances(unproven=True)}.get(spec.lower())
        if listed is None:
            raise InputError(
                f"no file or bundled instance matches {excerpt(spec, 200)}",
                "Paths start at the suite's folder",
            )
        known = listed.minimum if minimum is None and not options else minimum
        yield _instance(table.get("name", listed.name), listed.path, options, known)


def _instance(name: str, spec: Any, options: Json, minimum: float | None = None) -> Instance:
    rest = {key: value for key, value in options.items() if key != "problem"}
    kind = options.get("problem", "network").lower()
    if kind not in _KINDS or rest.keys() - {*_KINDS[kind], *Reading.__annotations__}:
        raise InputError(
            f"the problem {excerpt(kind)} is unknown, or takes none of these options",
            "Choose network, linear, esop (it takes only a cost) or xag (only it takes max_depth)",
        )
    pose: Any = {"esop": esop_problem, "xag": xag_problem}.get(kind, posing.problem)
    defaults = {"library": "cnot"} if kind == "linear" else {}
    try:
        return Instance(name, problem_json(pose(spec, **defaults | rest)), options, minimum)
    except TooLargeError as error:
        return Instance(name, {"kind": kind}, options, minimum, error.cause)
