"""Combinational BLIF: a network of tables, each given by `.names`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.bits import ones
from revexact.core.spec import Spec
from revexact.formats.functions.network import Node, columns_of
from revexact.formats.text import Lines

_WITHOUT_EFFECT = (".area", ".delay", ".wire", ".input_", ".output_", ".default_", ".max_")
_ANNOTATIONS = (".attr", ".cname", ".param")
_SEQUENTIAL = (".latch", ".mlatch", ".clock", ".start_kiss")
_NOT_FLAT = (".subckt", ".gate", ".search", ".blackbox")


@dataclass
class _Node:
    inputs: list[str]
    line: int | None
    cubes: list[str] = field(default_factory=list)
    value: str = "1"  # where a cube holds

    def add(self, words: list[str]) -> None:
        cube, value = (row := "".join(words))[:-1], row[-1]
        if len(cube) != len(self.inputs) or set(cube) - set("01-") or value not in "01":
            raise InputError(
                f"the row {excerpt(row)} is not {len(self.inputs)} inputs and an output",
                "Use 0, 1 and - for inputs, and 0 or 1 for the output",
            )
        if self.cubes and value != self.value:
            raise InputError("the table has rows for both 1 and 0", "Keep the rows for one value")
        self.cubes.append(cube)
        self.value = value

    def column(self, columns: Mapping[str, int]) -> int:
        covered = 0
        for cube in self.cubes:
            rows = ~0
            for name, symbol in zip(self.inputs, cube, strict=True):
                if symbol != "-":
                    rows &= columns[name] if symbol == "1" else ~columns[name]
            covered |= rows
        return covered if self.value == "1" else ~covered


def read(text: str) -> Spec:
    """The first model. The network after `.exdc` gives each output's don't cares."""
    lines, ports = Lines(text), {".inputs": list[str](), ".outputs": list[str]()}
    networks: list[dict[str, _Node]] = [{}]
    node, is_started = None, False
    with lines.located():
        for keyword, *words in _joined(lines):
            if not keyword.startswith("."):
                if node is not None:
                    node.add([keyword, *words])
                elif is_started:
                    raise InputError(f"{excerpt(keyword)} is in no table", "Put .names before it")
                else:
                    lines.skip_title(" ".join([keyword, *words]))
                continue
            keyword, node = keyword.lower(), None
            if keyword == ".end" or (keyword == ".model" and networks[0]):
                lines.skip_rest("the first model")
                break
            is_started = True
            if keyword in ports:
                ports[keyword] += words if len(networks) == 1 else []
                limits.TABLE_INPUTS.check(len(ports[".inputs"]))
            elif keyword == ".names" and words:
                if words[-1] in networks[-1]:
                    raise InputError(f"{excerpt(words[-1])} has two tables", "Keep one of them")
                node = networks[-1][words[-1]] = _Node(words[:-1], lines.number)
                limits.NETWORK_BITS.check(len(networks[-1]) << len(ports[".inputs"]))
            elif keyword == ".exdc" and len(networks) == 1:
                networks.append({})
            elif not keyword.startswith((".model", *_WITHOUT_EFFECT, *_ANNOTATIONS)):
                raise _refusal(keyword)
    inputs, outputs = ports.values()
    if not inputs or not outputs or len(set(inputs)) < len(inputs):
        raise InputError(".inputs or .outputs is missing, or repeats a name", "List each once")
    main, *others = (
        {name: Node(node.inputs, node.line, node.column) for name, node in each.items()}
        for each in networks
    )
    open_rows = dict.fromkeys(outputs, 0)
    for nodes in others:
        named = [name for name in outputs if name in nodes]
        open_rows.update(zip(named, columns_of(nodes, inputs, named), strict=True))
    cares = tuple(~open_rows[name] & ones(1 << len(inputs)) for name in outputs)
    return Spec(tuple(inputs), tuple(outputs), columns_of(main, inputs, outputs), cares)


def _joined(lines: Lines) -> Iterator[list[str]]:
    words: list[str] = []
    for line in lines:
        words += line.removesuffix("\\").split()
        if not line.endswith("\\"):
            yield words
            words = []
    yield from filter(None, [words])


def _refusal(keyword: str) -> InputError:
    if keyword in _SEQUENTIAL:
        return InputError(f"{keyword} is not combinational", "Give a network without state")
    if keyword in _NOT_FLAT:
        return InputError(f"{keyword} is not supported", "Flatten the network into .names tables")
    return InputError(f"unexpected {excerpt(keyword)}", "Correct it or remove the line")
