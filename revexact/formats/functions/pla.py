"""Berkeley PLA files: a function as a list of cubes."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import reduce
from itertools import chain, islice

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.bits import lowest_bit, ones, to_words
from revexact.core.circuit import Circuit, distinct, numbered
from revexact.core.esop import Cube, Esop
from revexact.core.network import FALSE, TRUE, Builder, Network
from revexact.core.spec import Spec, address_bits
from revexact.formats.text import Lines, bare_words, quoted_words, split_keyword, warn, whole_number

_TYPES = ("f", "fd", "fr", "fdr", "r", "dr", "esop")
_ADVICE = (".p", ".phase", ".name", ".model")  # none of these changes the function
_MULTIPLE_VALUED = (".mv", ".kiss", ".symbolic", ".symbolic-output", ".pair", ".label")
_SYNONYMS = str.maketrans({"2": "-", "4": "1", "|": None})
_LOOKS_LIKE_CUBE = re.compile(r"[-012|~\s]+")
_BLOCK_INPUTS = 12  # a wider table is built in blocks, so that a small cube touches few bits


def read(text: str) -> Spec:
    lines, header = Lines(text), dict[str, str]()
    with lines.located():
        inputs, outputs, cubes = _cubes(lines, header, limits.TABLE_INPUTS, limits.TABLE_OUTPUTS)
        spec = spec_of_cubes(inputs, outputs, cubes, header.get(".type", "fd").lower())
    return Spec(*_labels(header), spec.values, spec.cares)


def read_any_width(text: str) -> Spec | Circuit | Network:
    """Past the limits of a truth table an ESOP is a circuit, and any other PLA a network."""
    return read_gates(text) if _is_wide(text) else read(text)


def _is_wide(text: str) -> bool:
    sizes = re.findall(r"^[^\S\n]*\.([io])\s+(\d{1,15})", text, re.IGNORECASE | re.MULTILINE)
    most = {"i": limits.TABLE_INPUTS.most, "o": limits.TABLE_OUTPUTS.most}
    return any(int(size) > most[side.lower()] for side, size in sizes)


def read_network(text: str) -> Network:
    """A product for each cube, and a sum of those for each output."""
    from revexact.formats.functions.netlist import product

    lines, header = Lines(text), dict[str, str]()
    with lines.located():
        inputs, outputs, rows = _cubes(lines, header, limits.NETWORK_PORTS, limits.NETWORK_PORTS)
        cubes, kind = list(rows), header.get(".type", "fd").lower()
    labels = _labels(header)
    builder, sets = Builder(labels[0]), {symbol: [FALSE] * outputs for symbol in _symbols(kind)}
    join = builder.xor if kind == "esop" else builder.disjunction
    for cube in cubes:
        term = product(builder, cube[:inputs], builder.inputs)
        for output, symbol in enumerate(cube[inputs:]):
            if symbol in sets:
                sets[symbol][output] = join(sets[symbol][output], term)
    if "1" in sets and "0" in sets:
        _check_disjoint(cubes, inputs)
    on = sets.get("1") or [off ^ 1 for off in sets["0"]]
    cares = list(map(builder.disjunction, on, sets["0"])) if "f" in kind and "0" in sets else None
    if "-" in sets:
        closed = (open_rows ^ 1 for open_rows in sets["-"])
        cares = list(map(builder.conjunction, cares or [TRUE] * outputs, closed))
    promised = header.get(".p", "")
    if re.fullmatch("[0-9]{1,15}", promised) and len(cubes) < int(promised) and ".e" not in header:
        warn(f".p gives {promised} cubes, and the file ends after {len(cubes)}. It may be cut off.")
    return builder.network(labels[1], on, cares)


def _check_disjoint(cubes: Sequence[str], inputs: int) -> None:
    """No cube that gives an output a 1 may meet one that gives it a 0. Sets of cubes are bits."""
    if not cubes:
        return
    ones_in, given_in = columns_of([c.replace("~", "-") for c in cubes], range(len(cubes[0])))
    opposed = {"0": ones_in, "1": [a ^ b for a, b in zip(given_in, ones_in, strict=True)]}
    for cube in cubes:
        apart = (opposed[symbol][i] for i, symbol in enumerate(cube[:inputs]) if symbol != "-")
        meeting = ~reduce(int.__or__, apart, 0)
        for column in range(inputs, len(cube)):
            if cube[column] == "1" and (both := meeting & opposed["1"][column]):
                other = cubes[lowest_bit(both)][:inputs]
                row = "".join(max(a, b, "0") for a, b in zip(cube, other, strict=False))
                raise _both_values(column - inputs, row)


def _both_values(output: int, row: str) -> InputError:
    cause = f"output {output} is both 1 and 0 for the input {row}"
    return InputError(cause, "Remove one of the two cubes that cover it")


def _symbols(kind: str) -> str:
    """Those that say something about an output."""
    says = {"1": kind not in ("r", "dr"), "0": "r" in kind, "-": "d" in kind}
    return "".join(symbol for symbol in says if says[symbol])


def read_gates(text: str) -> Spec | Circuit | Network:
    """An ESOP becomes one Toffoli gate for each cube and output, without a truth table."""
    if not re.search(r"^[^\S\n]*\.type\s+esop\b", text, re.IGNORECASE | re.MULTILINE):
        return read_network(text) if _is_wide(text) else read(text)
    lines, header, found, gates, operands = Lines(text), dict[str, str](), list[Cube](), 0, 0
    with lines.located():
        inputs, outputs, cubes = _cubes(lines, header, limits.LINES, limits.LINES)
        limits.LINES.check(inputs + outputs)
        for symbols in cubes:
            found.append(cube := cube_of(symbols[:inputs], symbols[inputs:]))
            limits.GATES.check(gates := gates + cube.outputs.bit_count())
            operands += cube.outputs.bit_count() * (1 + cube.care.bit_count())
            limits.OPERANDS.check(operands)
    if header.get(".type", "").lower() != "esop":
        return read(text)  # that line stood after the end
    return Esop(*_labels(header), tuple(found)).cascade()


def cube_of(inputs: str, outputs: str) -> Cube:
    words = (inputs.replace("0", "1"), inputs, outputs.replace("~", "0"))
    return Cube(*(int(word.replace("-", "0"), 2) for word in words))


def _cubes(
    lines: Lines, header: dict[str, str], most_inputs: limits.Limit, most_outputs: limits.Limit
) -> tuple[int, int, Iterator[str]]:
    """The numbers of inputs and outputs, and the cubes, which are read as they are asked for."""

    def rows() -> Iterator[str]:
        for line in lines:
            if line.startswith("."):
                keyword, rest = split_keyword(line)
                if keyword in (".e", ".end"):
                    header[".e"] = rest
                    return lines.skip_rest(keyword)
                _note(header, keyword, rest, after_cubes=bool(first))
                if limit := {".i": most_inputs, ".o": most_outputs}.get(keyword):
                    limit.check(int(rest))
            elif header or _LOOKS_LIKE_CUBE.fullmatch(line):
                yield "".join(line.split()).translate(_SYNONYMS)
            else:
                lines.skip_title(line)
        return None

    first, remaining = list[str](), rows()
    first += islice(remaining, 1)
    if ".i" not in header or ".o" not in header:
        raise InputError(".i or .o is missing", "Start the PLA with `.i INPUTS`, `.o OUTPUTS`")
    inputs, outputs = int(header[".i"]), int(header[".o"])
    return inputs, outputs, _whole(chain(first, remaining), inputs, outputs)


def _whole(rows: Iterable[str], inputs: int, outputs: int) -> Iterator[str]:
    """A cube may run over several rows."""
    cube = ""
    for row in rows:
        cube += row
        if stray := cube[:inputs].strip("01-") or cube[inputs:].strip("013-~"):
            raise InputError(
                f"unexpected {excerpt(stray[0])} in a cube", "Use 0, 1 and -, and ~ in outputs only"
            )
        if len(cube) > inputs + outputs:
            break
        if len(cube) == inputs + outputs:
            yield cube.replace("3", "0")
            cube = ""
    if cube:
        raise InputError(
            f"the cube {excerpt(cube)} has {len(cube)} symbols, "
            f"not {inputs} inputs and {outputs} outputs",
            "Correct this cube or the one before it, or .i and .o",
        )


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


class _OutputSets:
    """The on, off and don't-care sets of each output, gathered cube by cube."""

    def __init__(self, inputs: int, outputs: int, kind: str) -> None:
        self.inputs, self.outputs, self.type = inputs, outputs, kind
        self.block_inputs = max(0, self.inputs - _BLOCK_INPUTS)
        self.sets = {
            symbol: [[0] * (1 << self.block_inputs) for _ in range(self.outputs)]
            for symbol in _symbols(kind)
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
                raise _both_values(output, f"{row:0{self.inputs}b}")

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
    table = _OutputSets(inputs, outputs, kind)
    for cube in cubes:
        table.add(cube)
    return Spec(numbered("x", inputs), numbered("y", outputs), *table.columns())


def columns_of(
    words: Sequence[str], chosen: Iterable[int]
) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """The values and cares of these positions in each row's word over 0, 1 and -."""
    digits = "".join(reversed(words))
    columns = [digits[position :: len(words[0])] for position in chosen]
    values = tuple(int(column.replace("-", "0"), 2) for column in columns)
    return values, tuple(int(column.replace("0", "1").replace("-", "0"), 2) for column in columns)
