"""RevLib's .spec truth tables: the .real header, and then one output word for each row."""

from __future__ import annotations

from dataclasses import replace

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.bits import word_of
from revexact.core.circuit import Embedding, Port, distinct, line_names
from revexact.core.embed import embed
from revexact.core.spec import Spec
from revexact.formats.circuits import revlib_header
from revexact.formats.functions import pla
from revexact.formats.text import Lines


def read(text: str) -> Spec:
    lines, header = Lines(text), revlib_header.Header()
    with lines.located():
        for keyword, rest in lines.keywords():
            if keyword == ".begin":
                break
            header.note(keyword, rest)
        else:
            raise InputError("the file has no .begin", "Put the rows between .begin and .end")
        embedding = header.embedding()
        limits.TABLE_INPUTS.check(len(embedding.inputs))
        limits.TABLE_OUTPUTS.check(len(embedding.outputs))
        words = _rows_for_inputs(_read_words(lines, embedding.lines), embedding)
    values, cares = pla.columns_of(words, (port.line for port in embedding.outputs))
    return Spec(
        distinct(port.label for port in embedding.inputs),
        distinct(port.label for port in embedding.outputs),
        values,
        cares,
        embedding,
    )


def _read_words(lines: Lines, width: int) -> list[str]:
    words = []
    for line in lines:
        if line.lower() == ".end":
            lines.skip_rest(".end")
            break
        word = "".join(line.split())
        if len(word) != width or word.strip("01-"):
            raise InputError(
                f"the row {excerpt(line)} is not {width} symbols of 0, 1 and -",
                "Give one output word a row",
            )
        words.append(word)
        limits.TABLE_INPUTS.check((len(words) - 1).bit_length())
    return words


def _rows_for_inputs(words: list[str], embedding: Embedding) -> list[str]:
    """A table may count rows over the free inputs, or over all lines with the constants."""
    counts = sorted({1 << len(embedding.inputs), 1 << embedding.lines})
    if len(words) not in counts:
        expected = " or ".join(f"2^{count.bit_length() - 1}" for count in counts)
        raise InputError(
            f"the table has {len(words)} rows, not {expected}", "Give one row for each input"
        )
    # Rows count over the lines, and the function's rows over its inputs in their own order.
    lines = [port.line for port in embedding.inputs]
    is_short = len(words) == counts[0]
    rows = [0 if is_short else _constant_word(embedding)]
    for line in reversed(lines):
        bit = sum(other > line for other in lines) if is_short else embedding.lines - 1 - line
        rows += [row | 1 << bit for row in rows]
    return [words[row] for row in rows]


def _constant_word(embedding: Embedding) -> int:
    return word_of((i for i, value in enumerate(embedding.constants) if value), embedding.lines)


def write(spec: Spec, embedding: Embedding | None = None) -> str:
    """A table over all lines, as RevKit reads it, unless the constants would make it too long."""
    embedding = embedding or spec.embedding or embed(spec, None, None, None).embedding
    # A table has no gates to keep in place, so its columns go in order for every reader.
    inputs, outputs_in_order = (
        tuple(map(Port, labels, sorted(port.line for port in side)))
        for labels, side in ((spec.inputs, embedding.inputs), (spec.outputs, embedding.outputs))
    )
    embedding = replace(embedding, inputs=inputs, outputs=outputs_in_order)
    lines = embedding.lines
    words = {}
    for row, outputs in enumerate(pla.output_words(spec)):
        word = ["-"] * lines
        for port, symbol in zip(embedding.outputs, outputs, strict=True):
            word[port.line] = symbol
        high = (port.line for i, port in enumerate(reversed(inputs)) if row >> i & 1)
        words[word_of(high, lines) | _constant_word(embedding)] = "".join(word)
    starts = range(1 << lines) if lines <= limits.SYNTHESIS_INPUTS.most else sorted(words)
    header = revlib_header.write(embedding, line_names(embedding.names))
    return "\n".join([*header, ".begin", *(words.get(s, "-" * lines) for s in starts), ".end\n"])
