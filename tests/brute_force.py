"""An oracle for the tests: gates, libraries and Dijkstra's search, written apart from the product.

A permutation is a byte string of images. Nothing here imports revexact.
"""

from collections import defaultdict
from functools import cache
from itertools import permutations, product, repeat
from math import factorial


def _bit(line, lines):
    return 1 << (lines - 1 - line)


def _holds(state, signs, lines):
    return all(bool(state & _bit(line, lines)) == sign for line, sign in signs.items())


def toffoli(lines, target, signs):
    flip = _bit(target, lines)
    return bytes(s ^ flip if _holds(s, signs, lines) else s for s in range(1 << lines))


def fredkin(lines, a, b, signs):
    pair = _bit(a, lines) | _bit(b, lines)
    moves = [s & pair not in (0, pair) and _holds(s, signs, lines) for s in range(1 << lines)]
    return bytes(s ^ pair if move else s for s, move in enumerate(moves))


def then(first, second):
    return first.translate(second.ljust(256, b"\0"))


def _controls(lines, targets, negative):
    others = [line for line in range(lines) if line not in targets]
    for signs in product((None, True, False) if negative else (None, True), repeat=len(others)):
        yield {line: sign for line, sign in zip(others, signs, strict=True) if sign is not None}


def library_gates(name, lines, negative=False):
    """Each gate's permutation, with its name (t1, f3, p, ...) and the lines that it touches."""
    letters = {"mct": "nctT", "mcf": "sfF", "mct+mcf": "nctTsfF", "cnot": "c"}.get(name, name)
    gates = {}
    for target in range(lines):
        for signs in _controls(lines, [target], negative):
            is_full = len(signs) == lines - 1
            if is_full if name == "full" else "nctT"[min(len(signs), 3)] in letters:
                gates[toffoli(lines, target, signs)] = (f"t{len(signs) + 1}", {target, *signs})
    for a, b in permutations(range(lines), 2):
        for signs in _controls(lines, [a, b], negative):
            if name != "full" and "sfF"[min(len(signs), 2)] in letters:
                gates[fredkin(lines, a, b, signs)] = (f"f{len(signs) + 2}", {a, b, *signs})
    for a, b, c in permutations(range(lines), 3) if "p" in letters else ():
        for x, y, z in product((True, False) if negative else (True,), repeat=3):
            parts = toffoli(lines, c, {a: x, b: y}), toffoli(lines, b, {a: z})
            gates[then(*parts)] = gates[then(*parts[::-1])] = ("p", {a, b, c})
    return gates


QUANTUM = (("t1", 1), ("t2", 1), ("t3", 5), ("t4", 13), ("f2", 3), ("f3", 7), ("f4", 15), ("p", 4))


def dijkstra(priced_gates, lines, up_to=None):
    """The least cost of every permutation that the gates reach."""
    tables = [(gate.ljust(256, b"\0"), price) for gate, price in priced_gates]
    best, waiting = {}, defaultdict(set, {0: {bytes(range(1 << lines))}})  # by cost
    while waiting and len(best) < factorial(1 << lines):
        cost = min(waiting)
        functions = sorted(waiting.pop(cost) - best.keys())
        best.update(dict.fromkeys(functions, cost))
        for table, price in tables if functions and cost != up_to else ():
            waiting[cost + price].update(map(bytes.translate, functions, repeat(table)))
    return best


@cache
def costs(name, lines=3, negative=False, weights=(), up_to=None):
    gates = library_gates(name, lines, negative).items()
    return dijkstra([(g, dict(weights).get(kind, 1)) for g, (kind, _) in gates], lines, up_to)


@cache
def depths(name, up_to, lines=3, durations=(), edges=None):
    """The least depth of every permutation within `up_to`, by watching a clock tick.

    A state is a function and how long each line is still held.
    """
    gates = [
        (gate.ljust(256, b"\0"), dict(durations).get(kind, 1), touched)
        for gate, (kind, touched) in library_gates(name, lines).items()
        if edges is None or len(touched) != 2 or tuple(sorted(touched)) in edges
    ]
    states, best = [(bytes(range(1 << lines)), (0,) * lines)], {}
    seen = set(states)
    for now in range(up_to + 1):
        for function, held in states:
            if not any(held):
                best.setdefault(function, now)
            for table, time, touched in gates:
                if now + time <= up_to and not any(held[line] for line in touched):
                    later = tuple(time if i in touched else t for i, t in enumerate(held))
                    if (state := (function.translate(table), later)) not in seen:
                        seen.add(state)
                        states.append(state)
        states = list({(f, tuple(max(t - 1, 0) for t in held)) for f, held in states} - seen)
        seen.update(states)
    return best


@cache
def costs_within(name, most_gates, weights, lines=3):
    """The least cost of every permutation by at most so many gates."""
    best = {bytes(range(1 << lines)): 0}
    for _ in range(most_gates):
        for (function, cost), (gate, (kind, _)) in product(
            list(best.items()), library_gates(name, lines).items()
        ):
            reached, total = then(function, gate), cost + dict(weights).get(kind, 1)
            best[reached] = min(total, best.get(reached, total))
    return best


def minimum(table, rows, lines=3, output_lines=None, constants=("",)):
    """The cheapest entry of `table` that fits `rows`, a list of output words over 0, 1 and -.

    Each string in `constants` is one allowed start for the last lines. With no `output_lines`,
    the outputs may stand anywhere.
    """
    places = [output_lines] if output_lines else permutations(range(lines), len(rows[0]))
    choices = []
    for place, digits in product(places, constants):
        demands = []
        for row, word in enumerate(rows):
            marks = [(_bit(line, lines), mark) for line, mark in zip(place, word, strict=True)]
            care = sum(bit for bit, mark in marks if mark != "-")
            value = sum(bit for bit, mark in marks if mark == "1")
            demands.append((row << len(digits) | int(digits or "0", 2), care, value))
        choices.append(demands)
    for function in sorted(table, key=table.get):
        for demands in choices:
            if all(function[start] & care == value for start, care, value in demands):
                return table[function]
    return None


def function_of(real_text):
    """The permutation of a .real file with only t and f gates."""
    rows = [line.split() for line in real_text.splitlines()]
    names = next(row[1:] for row in rows if row[:1] == [".variables"])
    function = bytes(range(1 << len(names)))
    for gate, *operands in rows[rows.index([".begin"]) + 1 : rows.index([".end"])]:
        width, build = {"t": (1, toffoli), "f": (2, fredkin)}[gate[0]]
        signs = {names.index(word.lstrip("-")): word[0] != "-" for word in operands[:-width]}
        function = then(function, build(len(names), *map(names.index, operands[-width:]), signs))
    return list(function)
