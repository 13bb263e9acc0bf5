"""Seeded functions, and an evaluation of networks that shares no code with the package."""

from revexact.core.circuit import numbered
from revexact.core.network import Builder
from revexact.core.spec import Spec


def random_spec(source, inputs, outputs, has_dont_cares=False):
    values = [source.getrandbits(2**inputs) for _ in range(outputs)]
    cares = [source.getrandbits(2**inputs) if has_dont_cares else -1 for _ in range(outputs)]
    return Spec(numbered("x", inputs), numbered("y", outputs), values, cares)


def random_network(source, inputs, gates, outputs):
    builder = Builder(numbered("x", inputs))
    signals = list(builder.inputs)
    for _ in range(gates):
        operands = source.choice(signals[-12:]), source.choice(signals)
        gate = source.choice([builder.conjunction, builder.disjunction, builder.xor])
        signals.append(gate(*operands) ^ source.getrandbits(1))
    return builder.network(numbered("y", outputs), signals[-outputs:])


def outputs_at(network, row):
    values = [0, *(int(digit) for digit in f"{row:0{len(network.inputs)}b}")]
    for is_and, *operands in network.nodes:
        first, second = (values[signal // 2] ^ signal % 2 for signal in operands)
        values.append(first & second if is_and else first ^ second)
    return [values[signal // 2] ^ signal % 2 for signal in network.signals]


def computes(network, spec):
    return all(
        found == value >> row & 1 or not care >> row & 1
        for row in range(spec.rows)
        for found, value, care in zip(
            outputs_at(network, row), spec.values, spec.cares, strict=True
        )
    )


def agree(network, other, source, rows=200):
    tried = [source.getrandbits(len(network.inputs)) for _ in range(rows)]
    return all(outputs_at(network, row) == outputs_at(other, row) for row in tried)


def tabulated(network):
    rows = [outputs_at(network, row) for row in range(2 ** len(network.inputs))]
    return Spec.from_table([int("".join(map(str, row)), 2) for row in rows], len(network.outputs))


def adder_without_xors(bits):
    """Nine ANDs for each full adder, where one is the minimum."""
    builder = Builder(numbered("x", 2 * bits))
    both, either = builder.conjunction, builder.disjunction

    def differ(first, second):
        return either(both(first, second ^ 1), both(first ^ 1, second))

    carry, sums = 0, []
    for first, second in zip(builder.inputs[:bits], builder.inputs[bits:], strict=True):
        sums.append(differ(differ(first, second), carry))
        carry = either(both(first, second), both(carry, differ(first, second)))
    return builder.network(numbered("y", bits + 1), [*sums, carry])


def go_on():
    pass
