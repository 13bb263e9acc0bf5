"""RevLib's .spec truth tables: the .real header, and then one output word for each row."""

from __future__ import annotations

from revexact.core import limits
from revexact.core.bits import submasks, word_of
from revexact.core.circuit import Embedding, distinct, line_names
from revexact.core.errors import InputError, excerpt
from revexact.core.spec import Spec
from revexact.formats import pla, revlib_header
from revexact.formats.text import Lines, split_keyword


def read(text: str) -> Spec:
    lines, header = Lines(text), revlib_header.Header()
    with lines.located():
        for line in lines:
            keyword, rest = split_keyword(line)
            if keyword == ".begin":
                break
            if keyword.startswith(".") or header.is_started:  # anything else is a title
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
    if len(words) == counts[0]:
        return words
    free = word_of((port.line for port in embedding.inputs), embedding.lines)
    return [words[_constant_word(embedding) | row] for row in submasks(free)]


def _constant_word(embedding: Embedding) -> int:
    return word_of((i for i, value in enumerate(embedding.constants) if value), embedding.lines)


def write(spec: Spec, embedding: Embedding) -> str:
    """A table over all lines, as RevKit reads it, unless the constants would make it too long."""
    lines, inputs = embedding.lines, embedding.inputs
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
