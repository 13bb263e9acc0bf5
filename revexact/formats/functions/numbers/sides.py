"""Which columns of a table are its inputs. The first of these that applies decides.

1. `--inputs`, which `sheet` has turned into a role for every column.
2. An arrow or a lone bar, which parts the inputs from the outputs. Only an arrow has a direction.
3. Headings that say so in words, such as `in0` and `output`.
4. The position: the inputs are on the left, and as many as the rows need.

A letter such as x never overrules the position. Where the two disagree the rows may settle it, and
where they do not, a warning says so.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.spec import Spec
from revexact.formats.functions import pla
from revexact.formats.functions.numbers import headings
from revexact.formats.functions.numbers.arrays import ABSENT, are_bits
from revexact.formats.functions.numbers.columns import NAME_THEM, Columns, labelled, of_pairs
from revexact.formats.functions.numbers.headings import INPUT, OUTPUT
from revexact.formats.functions.numbers.sheet import Sheet
from revexact.formats.text import attempt, warn


def of_sheet(sheet: Sheet) -> Columns:
    if len(sheet.columns[0] if sheet.columns else ()) < 2 and not sheet.names_output:
        raise InputError("a table needs two rows or more", "Give one for each input")
    if sheet.is_one_sided(INPUT):
        raise InputError("the header names no output", "Add a column of outputs")
    if sheet.hints != sheet.roles:
        found = _as_usual(sheet) or _divided(sheet, _despite_letters(sheet))
        return found._replace(is_stated=any(sheet.roles) or sheet.has_arrow)
    if any(sheet.roles):
        return _divided(sheet, _by_words(sheet))
    found = _divided(sheet, sheet.roles)
    is_bare = found.labels and not (found.is_grouped or found.is_square)
    if is_bare and not found.is_complete and found.counts_on_right:  # the left cannot be meant
        warn(f"reading the last {found.inputs} columns as the inputs. To say so, {NAME_THEM}.")
        outputs = len(sheet.roles) - found.inputs
        return _divided(sheet, [OUTPUT] * outputs + [INPUT] * found.inputs)
    return found


def _by_words(sheet: Sheet) -> list[str]:
    """Words decide. But on only some columns they may be chance, as in `time_out` or `in_range`."""
    if all(sheet.roles) or sheet.divider or not any(map(headings.is_compound, sheet.names)):
        return sheet.roles
    no_roles = [""] * len(sheet.roles)
    worded, left = (attempt(partial(_divided, sheet), roles) for roles in (sheet.roles, no_roles))
    for_words, for_position = _evidence(worded), _evidence(left)
    if not (left and for_position) or for_words > for_position:
        return sheet.roles
    if worded and _have_one_order(worded, left):
        return sheet.roles
    if not worded or for_position > for_words:
        _warn_of_doubt(left, "the headings say otherwise")
        return no_roles
    _warn_of_doubt(worded, "the left side would do too")
    return sheet.roles


def _as_usual(sheet: Sheet) -> Columns | None:
    """Nearly always the letters and the position agree, and one pass over the rows shows it."""
    count = sheet.hints.count(INPUT)
    if INPUT in sheet.hints[count:] or not all(sheet.hints):
        return None
    found = attempt(partial(_divided, sheet), sheet.hints, warnings := list[str]())
    return found if found and found.is_complete and not warnings else None


def _despite_letters(sheet: Sheet) -> list[str]:
    """The roles by position, unless the rows speak for those that the letters suggest."""
    placed, lettered = (attempt(partial(_divided, sheet), r) for r in (sheet.roles, sheet.hints))
    for_position, for_letters = _evidence(placed), _evidence(lettered)
    if not (placed and for_position):  # the position gives no function
        if lettered and for_letters and sheet.hints[0] != INPUT and not _is_in_order(lettered):
            _warn_of_doubt(lettered, "they are not on the left")
        return sheet.hints if for_letters or not placed else sheet.roles
    if lettered and for_letters and _have_one_order(lettered, placed):
        # The letters are on the left too, and only say how far that goes.
        if placed.is_complete and not lettered.is_complete and "-" not in "".join(placed.rows):
            _warn_of_doubt(lettered, f"the rows need only {placed.inputs}")
        return sheet.hints
    if lettered and for_letters > for_position:
        if sheet.divider or not lettered.is_complete:
            _warn_of_doubt(lettered, "the left side would do too")
        return sheet.hints
    if not (placed.is_counting or (for_position > for_letters and _is_in_order(placed))):
        _warn_of_doubt(placed, "the names suggest other columns")
    return sheet.roles


def _is_in_order(found: Columns) -> bool:
    return not _evidence(found).isdisjoint(("in a usual order", "ascending"))


def _have_one_order(one: Columns, other: Columns) -> bool:
    return (one.rows, one.labels) == (other.rows, other.labels)


def _evidence(found: Columns | None) -> set[str]:
    """What the rows say for these inputs. They settle a doubt if one side has all the other has."""
    patterns = [row[: found.inputs] for row in found.rows] if found else []
    if not found or len(set(patterns)) < len(patterns):
        return set()
    signs = {
        "distinct": True,
        "complete": found.is_complete,
        "in a usual order": found.is_counting,
        "ascending": patterns == sorted(patterns),
    }
    return {sign for sign, holds in signs.items() if holds}


def _warn_of_doubt(found: Columns, doubt: str) -> None:
    taken = " ".join(found.labels[: found.inputs]) or found.key_name or "the left side"
    warn(f"reading {taken} as the inputs, though {doubt}. To settle it, name them with --inputs.")


def _divided(sheet: Sheet, roles: list[str]) -> Columns:
    """The table, with these roles for its columns."""
    if sheet.is_headed and (pairs := _as_pairs(sheet, roles)):
        found = of_pairs(*pairs, OUTPUT in roles, sheet.line_numbers)
        key = roles.index(INPUT) if OUTPUT in roles else 0
        return found._replace(key_name=sheet.names[key] if sheet.names else "")
    rows, sizes = _bits_of(sheet)
    width, divider = len(rows[0]), sheet.divider
    if not (sheet.names or any(roles)) and len(sizes) > 2 and len(set(sizes)) == 1 < sizes[0]:
        raise InputError("each row has several words", "Give a row for each input")
    if not divider and len(sizes) == 2 and sizes[0] > 1:  # two words need no bar between them
        divider = sizes[0]
    by_bit = [role for role, size in zip(roles, sizes, strict=False) for _ in range(size)]
    by_bit = by_bit or [""] * width
    if divider:
        inputs = _beside_divider(by_bit, divider, sheet.has_arrow and sheet.divider > 0)
    else:
        inputs = _from_the_left(by_bit, (len(rows) - 1).bit_length())
    if not inputs:
        raise InputError("the header names no input", f"Add their columns, or {NAME_THEM}")
    if len(inputs) >= width:
        raise InputError(
            f"{len(rows)} rows need {len(inputs)} inputs, which leaves no output among {width} "
            "columns",
            "Give the inputs' columns, and then the outputs'",
        )
    labels = sheet.names if len(sheet.names) == width and all(sheet.names) else []
    is_named = OUTPUT in by_bit and all(role or i in inputs for i, role in enumerate(by_bit))
    found = _inputs_first(rows, labels, inputs)._replace(
        is_grouped=is_named or divider > 0, is_stated=is_named or sheet.divider > 0
    )
    is_overruled = any(role == (OUTPUT if i in inputs else INPUT) for i, role in enumerate(by_bit))
    if is_overruled and roles == sheet.roles and (is_named or not found.is_counting):
        _warn_of_doubt(found, "the headings say otherwise")
    return found


def _beside_divider(roles: list[str], divider: int, is_arrow: bool) -> set[int]:
    """Left of it, unless it is a bar and the headings put the whole sides the other way round."""
    left, right = set(roles[:divider]), set(roles[divider:])
    is_turned = (left == {OUTPUT} or right == {INPUT}) and INPUT not in left and OUTPUT not in right
    return set(range(divider, len(roles)) if is_turned and not is_arrow else range(divider))


def _from_the_left(roles: list[str], wanted: int) -> set[int]:
    """The named inputs, and as many columns without a role as the rows still need."""
    named = {i for i, role in enumerate(roles) if role == INPUT}
    unnamed = [i for i, role in enumerate(roles) if not role]
    return named.union(unnamed[: max(0, wanted - len(named))])


def _inputs_first(rows: list[str], labels: Sequence[str], inputs: set[int]) -> Columns:
    order = sorted(range(len(rows[0])), key=lambda i: i not in inputs)
    if order != sorted(order):
        rows = ["".join(row[i] for i in order) for row in rows]
        labels = labels and [labels[i] for i in order]
    return Columns(len(inputs), rows, labels)


def on_set(sheet: Sheet) -> Spec:
    """One column is the output, the last unless the header says. It is 0 where no row is given."""
    rows = _bits_of(sheet)[0]
    if not rows or len(rows[0]) < 2:
        raise InputError("the rows have no inputs and output", "End each row with its output")
    width = len(rows[0])
    limits.TABLE_INPUTS.check(width - 1)
    # A letter marks the output only where the last column is not 1 throughout.
    roles = sheet.roles if all(row[-1] == "1" for row in rows) else sheet.hints
    is_named = len(roles) == width and roles.count(OUTPUT) == 1
    output = roles.index(OUTPUT) if is_named else width - 1
    labels = sheet.names if len(sheet.names) == width else []
    found = _inputs_first(rows, labels, set(range(width)) - {output})
    return labelled(pla.spec_of_cubes(width - 1, 1, found.rows, "fd"), found.labels)


def _bits_of(sheet: Sheet) -> tuple[list[str], tuple[int, ...]]:
    """Each row as one word, and the bits in each column if all rows agree. A gap is open."""
    if not sheet.columns:
        raise InputError("no column holds bits", "Give a bit in each column")
    cells = list(zip(*([cell or "-" for cell in column] for column in sheet.columns), strict=True))
    rows = ["".join(row).replace(ABSENT, "") for row in cells]
    for row, bits, number in zip(cells, rows, sheet.line_numbers, strict=True):
        if bits.strip("01-"):
            stray = next(cell for cell in row if cell.strip("01- "))
            remedy = "Use 0, 1, and - where it is open"
            raise InputError(f"{excerpt(stray)} is no bit", remedy, line=number)
        if len(bits) != len(rows[0]):
            cause = f"the row {excerpt(bits)} is not {len(rows[0])} bits, as the first is"
            raise InputError(cause, "Give a bit in each column", line=number)
    shapes = {tuple(len(cell.strip()) for cell in row) for row in cells}
    return rows, shapes.pop() if len(shapes) == 1 else ()


def _as_pairs(sheet: Sheet, roles: list[str]) -> tuple[Sequence[str], Sequence[str]] | None:
    """Each row's input and output, if they are numbers rather than columns of bits."""
    if all(are_bits(column) and len(set(map(len, column)) - {0}) == 1 for column in sheet.columns):
        return None
    if OUTPUT not in roles:
        roles = [INPUT, OUTPUT]
    if len(roles) != len(sheet.columns) or roles.count(INPUT) != 1 or not all(roles):
        return None
    outputs = list(sheet.columns)
    keys = outputs.pop(roles.index(INPUT))
    if len(outputs) == 1:
        return keys, outputs[0]
    if not all(map(are_bits, outputs)) or are_bits(keys):
        return None
    return keys, ["".join(cell or "-" for cell in row) for row in zip(*outputs, strict=True)]
