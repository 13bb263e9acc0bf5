"""Berkeley PLA files: a function as a list of cubes."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import ClassVar, TypeVar

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.bits import lowest_bit, ones, to_words
from revexact.core.circuit import Circuit, distinct, numbered
from revexact.core.esop import Cube, Esop
from revexact.core.spec import Spec, address_bits
from revexact.formats.text import Lines, bare_words, quoted_words, split_keyword, whole_number

_TYPES = ("f", "fd", "fr", "fdr", "r", "dr", "esop")
_ADVICE = (".p", ".phase", ".name", ".model")  # none of these changes the function
_MULTIPLE_VALUED = (".mv", ".kiss", ".symbolic", ".symbolic-output", ".pair", ".label")
_SYNONYMS = str.maketrans({"2": "-", "4": "1", "|": None})
_LOOKS_LIKE_CUBE = re.compile(r"[-012|~\s]+")
_BLOCK_INPUTS = 12  # a wider table is built in blocks, so that a small cube touches few bits


def read(text: str) -> Spec:
    header, table = _gathered(text, _Table)
    return Spec(*_labels(header), *table.columns())


def is_esop(text: str) -> bool:
    return re.search(r"^[^\S\n]*\.type\s+esop\b", text, re.IGNORECASE | re.MULTILINE) is not None


def read_cascade(text: str) -> Circuit:
    """An ESOP as one Toffoli gate for each cube and output, without a truth table."""
    header, found = _gathered(text, _CubeList)
    if header.get(".type", "").lower() != "esop":
        raise InputError("this is a function, not a circuit", "Run `revexact solve` on it first")
    return Esop(*_labels(header), tuple(found.cubes)).cascade()


def is_wide(text: str) -> bool:
    """Whether it is past the limits of a truth table."""
    sizes = re.findall(r"^[^\S\n]*\.([io])\s+(\d{1,15})", text, re.IGNORECASE | re.MULTILINE)
    most = {"i": limits.TABLE_INPUTS.most, "o": limits.TABLE_OUTPUTS.most}
    return any(int(size) > most[side.lower()] for side, size in sizes)


def _gathered(text: str, kind: type[_Kind]) -> tuple[dict[str, str], _Kind]:
    lines, header, table, pending = Lines(text), dict[str, str](), None, ""
    with lines.located():
        for line in lines:
            if line.startswith("."):
                keyword, rest = split_keyword(line)
                if keyword in (".e", ".end"):
                    lines.skip_rest(keyword)
                    break
                _note(header, keyword, rest, after_cubes=table is not None)
                if keyword in kind.most:
                    kind.most[keyword].check(int(rest))
            elif header or _LOOKS_LIKE_CUBE.fullmatch(line):
                table = table or kind(header)
                pending = table.add_cubes(pending + "".join(line.split()).translate(_SYNONYMS))
            else:
                lines.skip_title(line)
        table = table or kind(header)
        if pending:
            raise table.wrong_length(pending)
    return header, table


def _note(header: dict[str, str], keyword: str, rest: str, after_cubes: bool) -> None:
    if keyword in _MULTIPLE_VALUED:
        raise InputError(f"{keyword} is not supported", "Give a binary PLA with .i and .o")
    if keyword not in (".i", ".o", ".ilb", ".ob", ".type", *_ADVICE):
        raise InputError(f"unknown keyword {excerpt(keyword)}", "Correct it or remove the line")
    if keyword in (".i", ".o", ".type") and (after_cubes or header.get(keyword, rest) != rest):
        raise InputError(f"{keyword} comes too late or twice", "Give it once, before the cubes")
    if keyword == ".type" and rest.lower() not in _TYPES:
        raise InputError(f"unknown .type {excerpt(rest)}", f"Use one of {', '.join(_TYPES)}")
    if keyword in (".i", ".o") and whole_number(rest, keyword) == 0:
        raise InputError(f"{keyword} is 0", "A function needs an input and an output")
    header[keyword] = rest
    for names, size in ((".ilb", ".i"), (".ob", ".o")):
        if names in header and size in header:
            given, wanted = len(quoted_words(header[names])), int(header[size])
            if given != wanted:
                raise InputError(
                    f"{names} has {given} names, but {size} is {wanted}", "Name each column once"
                )


def _labels(header: dict[str, str]) -> tuple[tuple[str, ...], tuple[str, ...]]:
    inputs, outputs = (
        distinct(quoted_words(header.get(names, ""))) or numbered(prefix, int(header[size]))
        for names, prefix, size in ((".ilb", "x", ".i"), (".ob", "y", ".o"))
    )
    return inputs, outputs


class _Cubes(ABC):
    """Cuts symbols into cubes."""

    most: ClassVar[dict[str, limits.Limit]]

    def __init__(self, header: dict[str, str]) -> None:
        if ".i" not in header or ".o" not in header:
            raise InputError(".i or .o is missing", "Start the PLA with `.i INPUTS`, `.o OUTPUTS`")
        self.inputs, self.outputs = int(header[".i"]), int(header[".o"])

    def wrong_length(self, cube: str) -> InputError:
        return InputError(
            f"the cube {excerpt(cube)} has {len(cube)} symbols, "
            f"not {self.inputs} inputs and {self.outputs} outputs",
            "Correct this cube or the one before it, or .i and .o",
        )

    def add_cubes(self, symbols: str) -> str:
        """Add the cube if it is whole. Return what still waits for the next line."""
        if stray := symbols[: self.inputs].strip("01-") or symbols[self.inputs :].strip("013-~"):
            raise InputError(
                f"unexpected {excerpt(stray[0])} in a cube", "Use 0, 1 and -, and ~ in outputs only"
            )
        if len(symbols) < self.inputs + self.outputs:
            return symbols
        if len(symbols) > self.inputs + self.outputs:
            raise self.wrong_length(symbols)
        self.add(symbols[: self.inputs] + symbols[self.inputs :].replace("3", "0"))
        return ""

    @abstractmethod
    def add(self, symbols: str) -> None: ...


_Kind = TypeVar("_Kind", bound=_Cubes)


class _CubeList(_Cubes):
    most: ClassVar = {".i": limits.LINES, ".o": limits.LINES}

    def __init__(self, header: dict[str, str]) -> None:
        super().__init__(header)
        limits.LINES.check(self.inputs + self.outputs)
        self.cubes: list[Cube] = []
        self._gates = self._operands = 0

    def add(self, symbols: str) -> None:
        product, outputs = symbols[: self.inputs], symbols[self.inputs :]
        gates = outputs.count("1")
        self._gates += gates
        self._operands += gates * (1 + self.inputs - product.count("-"))
        limits.GATES.check(self._gates)
        limits.OPERANDS.check(self._operands)
        words = (product.replace("0", "1"), product, outputs.replace("~", "0"))
        self.cubes.append(Cube(*(int(word.replace("-", "0"), 2) for word in words)))


class _Table(_Cubes):
    """The on, off and don't-care sets of each output, gathered cube by cube."""

    most: ClassVar = {".i": limits.TABLE_INPUTS, ".o": limits.TABLE_OUTPUTS}

    def __init__(self, header: dict[str, str]) -> None:
        super().__init__(header)
        self.type = header.get(".type", "fd").lower()
        self.block_inputs = max(0, self.inputs - _BLOCK_INPUTS)
        has_on = self.type not in ("r", "dr")
        symbols = "1" * has_on + "0" * ("r" in self.type) + "-" * ("d" in self.type)
        self.sets = {
            symbol: [[0] * (1 << self.block_inputs) for _ in range(self.outputs)]
            for symbol in symbols
        }

    def add(self, symbols: str) -> None:
        blocks, rows = [0], 1
        for symbol in symbols[: self.block_inputs]:
            blocks = [2 * block + bit for block in blocks for bit in (0, 1) if symbol != "10"[bit]]
        for position, symbol in enumerate(reversed(symbols[self.block_inputs : self.inputs])):
            if symbol != "0":
                rows = rows << (1 << position) | (rows if symbol == "-" else 0)
        for output, symbol in enumerate(symbols[self.inputs :]):
            if symbol in self.sets:
                self._add(symbol, output, blocks, rows)

    def _add(self, symbol: str, output: int, blocks: list[int], rows: int) -> None:
        chosen = self.sets[symbol][output]
        opposite = self.sets.get({"1": "0", "0": "1"}.get(symbol, ""))
        for block in blocks:
            chosen[block] = chosen[block] ^ rows if self.type == "esop" else chosen[block] | rows
            if opposite and (both := opposite[output][block] & rows):
                row = block << _BLOCK_INPUTS | lowest_bit(both)
                raise InputError(
                    f"output {output} is both 1 and 0 for the input {row:0{self.inputs}b}",
                    "Remove one of the two cubes that cover it",
                )

    def columns(self) -> tuple[tuple[int, ...], tuple[int, ...]]:
        values, cares = [], []
        for output in range(self.outputs):
            on, off, open_rows = (self._joined(symbol, output) for symbol in "10-")
            if "1" not in self.sets:
                on = ones(1 << self.inputs) & ~off
            care = (on | off if "r" in self.type else ones(1 << self.inputs)) & ~open_rows
            values.append(on & care)
            cares.append(care)
        return tuple(values), tuple(cares)

    def _joined(self, symbol: str, output: int) -> int:
        if symbol not in self.sets:
            return 0
        size = 2**_BLOCK_INPUTS // 8
        blocks = (block.to_bytes(size, "little") for block in self.sets[symbol][output])
        return int.from_bytes(b"".join(blocks), "little")


def write(spec: Spec) -> str:
    """One cube for each row. Under the default type, an output of - is a don't care."""
    cubes = (f"{row:0{len(spec.inputs)}b} {word}" for row, word in enumerate(output_words(spec)))
    return with_header(spec.inputs, spec.outputs, "fd", list(cubes))


def with_header(inputs: Iterable[str], outputs: Iterable[str], kind: str, cubes: list[str]) -> str:
    ins, outs = bare_words(inputs), bare_words(outputs)
    if not ins or not outs:
        raise InputError("a PLA needs an input and an output", "Write a .spec or .real file")
    header = [f".i {len(ins)}", f".o {len(outs)}", f".ilb {' '.join(ins)}", f".ob {' '.join(outs)}"]
    return "\n".join([*header, f".type {kind}", f".p {len(cubes)}", *cubes, ".e\n"])


def output_words(spec: Spec) -> list[str]:
    """Each row's outputs over 0, 1 and -."""
    width = len(spec.outputs)
    values = (f"{value:0{width}b}" for value in to_words(spec.values, spec.rows))
    if spec.is_complete:
        return list(values)
    cares = (f"{care:0{width}b}" for care in to_words(spec.cares, spec.rows))
    return [
        "".join(bit if matters == "1" else "-" for bit, matters in zip(value, care, strict=True))
        for value, care in zip(values, cares, strict=True)
    ]


def spec_of_words(words: Sequence[str]) -> Spec:
    """A function from each row's outputs over 0, 1 and -."""
    inputs, outputs = address_bits(len(words)), len(words[0])
    limits.TABLE_OUTPUTS.check(outputs)
    return Spec(numbered("x", inputs), numbered("y", outputs), *columns_of(words, range(outputs)))


def spec_of_cubes(inputs: int, outputs: int, cubes: Iterable[str], kind: str = "fr") -> Spec:
    """Under the type fr, the function is open wherever no cube gives it a value."""
    header = {".i": str(inputs), ".o": str(outputs), ".type": kind}
    table = _Table(header)
    for cube in cubes:
        table.add(cube)
    return Spec(*_labels(header), *table.columns())


def columns_of(
    words: Sequence[str], chosen: Iterable[int]
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The values and cares of these positions in each row's word over 0, 1 and -."""
    digits = "".join(reversed(words))
    columns = [digits[position :: len(words[0])] for position in chosen]
    values = tuple(int(column.replace("-", "0"), 2) for column in columns)
    return values, tuple(int(column.replace("0", "1").replace("-", "0"), 2) for column in columns)
