"""The functions to be synthesised: truth tables with don't cares, and matrices over GF(2)."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from revexact.base import limits
from revexact.base.arguments import listed, settle, whole
from revexact.base.errors import InputError
from revexact.core import gf2
from revexact.core.bits import input_columns, ones, set_bits, to_columns, to_words
from revexact.core.circuit import Embedding, as_label, distinct, numbered


class Table(NamedTuple):
    """Some rows of a function, as one column for each input and output."""

    rows: int
    inputs: tuple[int, ...]
    values: tuple[int, ...]  # 0 wherever it does not matter
    cares: tuple[int, ...]


class Function(ABC):
    """Named inputs and outputs, and the outputs' values on any batch of rows."""

    is_affine: ClassVar[bool] = False  # by its very form, so that few rows decide it
    is_table: ClassVar[bool] = False  # if not, `evaluate` needs only &, ^ and ~ of its columns

    if TYPE_CHECKING:  # each may be a field or a property

        @property
        def inputs(self) -> tuple[str, ...]: ...
        @property
        def outputs(self) -> tuple[str, ...]: ...
        @property
        def embedding(self) -> Embedding | None: ...

    @abstractmethod
    def evaluate(self, columns: Sequence[int], rows: int) -> Table:
        """The outputs on a batch of so many `rows`. Bit r of `columns[i]` is input i in row r."""

    @property
    def stated_embedding(self) -> Embedding | None:
        """The lines of the inputs and outputs, if the source said which they are."""
        return self.embedding

    def table(self, for_affine_gates: bool = False) -> Table:
        """Every row or, `for_affine_gates`, enough to tell a right circuit from a wrong one."""
        count = len(self.inputs)
        if for_affine_gates and self.is_affine:
            # Two affine functions that agree on the unit vectors and on zero agree everywhere.
            return self.evaluate(gf2.identity(count), count + 1)
        limits.TABLE_INPUTS.check(count)
        return self.evaluate(input_columns(count), 1 << count)

    def tabulated(self) -> Spec:
        """The same function as a truth table."""
        table = self.table()
        return Spec(self.inputs, self.outputs, table.values, table.cares)

    def matrix(self) -> Matrix | None:
        """The function as a matrix, if it is complete, reversible and affine."""
        return self.tabulated().matrix()


@dataclass(frozen=True)
class Spec(Function):
    """A Boolean function with don't cares.

    Bit r of `values[j]` is output j in row r, and the same bit of `cares[j]` says whether it
    matters. The first input is the most significant bit of r. `embedding` is set when the source
    says which lines carry the inputs and outputs.
    """

    is_table: ClassVar[bool] = True

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    values: tuple[int, ...] = field(repr=False)
    cares: tuple[int, ...] = field(repr=False)
    embedding: Embedding | None = None

    def __post_init__(self) -> None:
        """In normal form the labels differ, and a value is 0 wherever it does not matter."""
        inputs, outputs = (
            distinct(map(as_label, listed("the labels", side)))
            for side in (self.inputs, self.outputs)
        )
        limits.TABLE_INPUTS.check(len(inputs))
        limits.TABLE_OUTPUTS.check(len(outputs))
        values, cares = (
            [whole("a column", column) for column in listed("the columns", side)]
            for side in (self.values, self.cares)
        )
        if not len(outputs) == len(values) == len(cares):
            raise InputError(
                f"{len(outputs)} outputs have {len(values)} values and {len(cares)} cares",
                "Give one of each for every output",
            )
        everywhere = ones(1 << len(inputs))
        if any(care > everywhere for care in cares):  # a negative one is a complement, as in ~0
            raise InputError(
                f"`cares` has bits beyond the {1 << len(inputs)} rows of {len(inputs)} inputs",
                "Name every input, or clear those bits",
            )
        cares = [care & everywhere for care in cares]
        values = [value & care for value, care in zip(values, cares, strict=True)]
        _check_embedding(self.embedding, len(inputs), len(outputs))
        settle(self, inputs=inputs, outputs=outputs, values=tuple(values), cares=tuple(cares))

    @staticmethod
    def from_table(words: Iterable[int | None] | Mapping[int, int | None], outputs: int) -> Spec:
        """A function with so many `outputs`, from the `words` that they form in each row.

        None is a row that does not matter.
        """
        rows = [None if word is None else whole("an entry", word) for word in in_row_order(words)]
        inputs = address_bits(len(rows))
        limits.TABLE_OUTPUTS.check(outputs := whole("the number of outputs", outputs, 0))
        for word in rows:
            if word is not None and not 0 <= word < 1 << outputs:
                raise InputError(
                    f"the entry {word} does not fit in {outputs} bits",
                    f"Use entries from 0 to {ones(outputs)}",
                )
        (care,) = to_columns([int(word is not None) for word in rows], 1)
        values = to_columns([word or 0 for word in rows], outputs)
        return Spec(numbered("x", inputs), numbered("y", outputs), tuple(values), (care,) * outputs)

    @staticmethod
    def from_permutation(images: Iterable[int] | Mapping[int, int]) -> Spec:
        """A reversible function from the `images` of 0, 1, 2, ..."""
        rows = in_row_order(images)
        spec = Spec.from_table(rows, address_bits(len(rows)))
        if missing := set(range(len(rows))).difference(rows):
            raise InputError(
                f"this is no permutation: {min(missing)} is missing",
                f"List each of 0 to {len(rows) - 1} once, or use --format table",
            )
        return spec

    @property
    def rows(self) -> int:
        return 1 << len(self.inputs)

    @property
    def is_complete(self) -> bool:
        """Whether there is no don't care."""
        return all(care == ones(self.rows) for care in self.cares)

    def evaluate(self, columns: Sequence[int], rows: int) -> Table:
        columns, varying, everywhere = tuple(columns), rows.bit_length() - 1, ones(rows)
        fixed = columns[: max(0, len(columns) - varying)]
        is_block = rows == 1 << varying and columns[len(fixed) :] == input_columns(varying)
        if is_block and all(column in (0, everywhere) for column in fixed):  # consecutive rows
            first = to_words([column & 1 for column in columns], 1)[0]
            found = [column >> first & everywhere for column in self.values + self.cares]
        else:
            wanted = to_words(columns, rows)[::-1]
            digits = (f"{column:0{self.rows}b}"[::-1] for column in self.values + self.cares)
            found = [int("".join([each[row] for row in wanted]), 2) for each in digits]
        count = len(self.outputs)
        return Table(rows, columns, tuple(found[:count]), tuple(found[count:]))

    def table(self, for_affine_gates: bool = False) -> Table:
        return Table(self.rows, input_columns(len(self.inputs)), self.values, self.cares)

    def tabulated(self) -> Spec:
        return self

    def permutation(self) -> list[int] | None:
        """The images of 0, 1, 2, ..., if the function is complete and reversible."""
        return self._images and self._images.copy()

    @cached_property
    def _images(self) -> list[int] | None:
        if len(self.inputs) != len(self.outputs) or not self.is_complete:
            return None
        images = to_words(self.values, self.rows)
        return images if len(set(images)) == self.rows else None

    def matrix(self) -> Matrix | None:
        size = len(self.inputs)
        if size != len(self.outputs) or not self.is_complete:
            return None
        offsets = [column & 1 for column in self.values]
        rows = [
            sum((column >> (self.rows >> (j + 1)) & 1 ^ offset) << j for j in range(size))
            for column, offset in zip(self.values, offsets, strict=True)
        ]
        if gf2.rank(rows) < size:
            return None
        matrix = Matrix(tuple(rows), sum(offset << line for line, offset in enumerate(offsets)))
        return matrix if matrix.tabulated().values == self.values else None

    def mirrored(self) -> Spec:
        """The same function with its inputs, and its outputs, in reverse order."""
        count, columns = len(self.inputs), input_columns(len(self.inputs))

        def reordered(column: int) -> int:
            for top in range(count // 2):  # swap the rows in which two inputs differ
                distance = (1 << (count - 1 - top)) - (1 << top)
                change = (column ^ column >> distance) & columns[-1 - top] & ~columns[top]
                column ^= change | change << distance
            return column

        values, cares = (tuple(map(reordered, side[::-1])) for side in (self.values, self.cares))
        return Spec(self.inputs[::-1], self.outputs[::-1], values, cares)


@dataclass(frozen=True)
class Matrix(Function):
    """The invertible map x -> Ax xor b over GF(2).

    Bit j of `rows[i]` says whether output line i depends on input line j, and bit i of `offset`
    whether it is inverted.
    """

    is_affine: ClassVar[bool] = True

    rows: tuple[int, ...]
    offset: int = 0
    source: Embedding | None = field(default=None, compare=False, repr=False)  # for its labels

    def __post_init__(self) -> None:
        given = listed("a matrix's rows", self.rows)
        limits.LINES.check(size := whole("a matrix's size", len(given), 1))
        rows = tuple(whole("a row", row) for row in given)
        settle(self, rows=rows, offset=whole("the offset", self.offset))
        if any(word >> size for word in (*rows, self.offset)):
            raise InputError(
                f"a row or the offset has bits beyond {size} columns", "Give a square matrix"
            )
        _check_embedding(self.source, size, size)
        if self.source and not (self.source.lines == size and self.source.is_in_line_order):
            raise InputError("a matrix keeps every line in place", "Leave `source` out")
        if (rank := gf2.rank(self.rows)) < len(self.rows):
            raise InputError(
                f"the matrix is singular: its rank is {rank}, not {len(self.rows)}",
                "Only an invertible matrix has a reversible circuit; check its rows",
            )

    @staticmethod
    def from_rows(rows: Iterable[Iterable[int]]) -> Matrix:
        """A matrix from its `rows`, as nested lists or a numpy array of 0s and 1s."""
        given = in_row_order(rows)
        limits.LINES.check(len(given))
        packed = []
        for index, row in enumerate(given):
            entries = in_row_order(row)
            if len(entries) != len(given) or not set(entries) <= {0, 1}:
                raise InputError(
                    f"row {index} is not {len(given)} entries of 0 or 1",
                    "Give a square matrix over GF(2)",
                )
            packed.append(int("".join(["1" if entry else "0" for entry in entries[::-1]]), 2))
        if not packed:
            raise InputError("the matrix is empty", "Give at least one row")
        return Matrix(tuple(packed))

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        return distinct(port.label for port in self.embedding.inputs)

    @cached_property
    def outputs(self) -> tuple[str, ...]:
        return distinct(port.label for port in self.embedding.outputs)

    @property
    def stated_embedding(self) -> Embedding | None:
        return self.source

    @property
    def embedding(self) -> Embedding:
        size = len(self.rows)
        return self.source or Embedding.in_place(numbered("x", size), numbered("y", size))

    def row_texts(self) -> list[str]:
        """Each row as 0s and 1s, with column 0 first."""
        return [f"{row:0{len(self.rows)}b}"[::-1] for row in self.rows]

    def evaluate(self, columns: Sequence[int], rows: int) -> Table:
        everywhere, values = ones(rows), [gf2.combination(columns, row) for row in self.rows]
        for line in set_bits(self.offset):
            values[line] ^= everywhere
        return Table(rows, tuple(columns), tuple(values), (everywhere,) * len(values))

    def matrix(self) -> Matrix:
        return self


def in_row_order(entries: Any) -> tuple[Any, ...]:
    """A list's entries, or those of a dict or an indexed series by their keys 0, 1, 2, ..."""
    if not hasattr(entries, "items"):
        return listed("a table", entries)
    by_row = {whole("a key", key): entry for key, entry in entries.items()}
    if missing := set(range(len(entries))).difference(by_row):
        raise InputError(
            f"the table has no entry for {min(missing)}",
            "Give an entry for every row from 0 on; one that does not matter is None or -",
        )
    return tuple(by_row[row] for row in range(len(by_row)))


def _check_embedding(embedding: object, inputs: int, outputs: int) -> None:
    if embedding is not None and not (
        isinstance(embedding, Embedding)
        and (len(embedding.inputs), len(embedding.outputs)) == (inputs, outputs)
    ):
        raise InputError(
            f"the embedding does not have {inputs} inputs and {outputs} outputs",
            "Correct it, or give None",
        )


def address_bits(rows: int) -> int:
    if rows < 2 or rows & (rows - 1):
        raise InputError(
            f"the table has {rows} entries, not 2, 4, 8 or a higher power of 2",
            "Give one entry for each input pattern",
        )
    limits.TABLE_INPUTS.check(rows.bit_length() - 1)
    return rows.bit_length() - 1
