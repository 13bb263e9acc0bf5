"""Random networks, and a simulator of them and of circuits that shares no code with the package."""

from revexact.core.network import Builder, Network


def random_network(source, inputs, outputs, gates, ands=0.5, window=None):
    """As plain tuples make it: with repeated, constant and unused gates."""
    nodes = []
    for own in range(1 + inputs, 1 + inputs + gates):
        first = max(0, own - window) if window else 0
        operands = (source.randrange(2 * first, 2 * own) for _ in range(2))
        nodes.append((source.random() < ands, *operands))
    end = 2 * (1 + inputs + gates)
    signals = [source.randrange(max(0, end - 4 * outputs - 4), end) for _ in range(outputs)]
    names = [f"i{i}" for i in range(inputs)], [f"o{i}" for i in range(outputs)]
    return Network(*names, nodes, signals)


def adder(bits):
    """With one AND for each bit."""
    builder, carry, sums = Builder(f"i{i}" for i in range(2 * bits)), 0, []
    for a, b in zip(builder.inputs[:bits], builder.inputs[bits:], strict=True):
        sums.append(builder.xor(builder.xor(a, carry), b))
        both = builder.conjunction(builder.xor(a, carry), builder.xor(b, carry))
        carry = builder.xor(carry, both)
    return builder.network([f"s{i}" for i in range(bits + 1)], [*sums, carry])


def network_outputs(network, row):
    values = [0, *row]
    for is_and, first, second in network.nodes:
        a, b = values[first // 2] ^ first % 2, values[second // 2] ^ second % 2
        values.append(a & b if is_and else a ^ b)
    return [values[signal // 2] ^ signal % 2 for signal in network.signals]


def start_of(circuit, row):
    state = [value or 0 for value in circuit.embedding.constants]
    for port, value in zip(circuit.embedding.inputs, row, strict=True):
        state[port.line] = value
    return state


def state_after(circuit, start):
    state = list(start)
    for whole in circuit.gates:
        for gate in whole.expanded():
            if all(state[line] != (line in gate.negative) for line in gate.controls):
                state[gate.targets[0]] ^= 1
    return state


def random_rows(source, width, count=40):
    biases = (source.choice((0.1, 0.5, 0.5, 0.9)) for _ in range(count))
    return [[int(source.random() < bias) for _ in range(width)] for bias in biases]


def assert_computes(circuit, network, source):
    count = len(network.inputs)
    for row in random_rows(source, len(circuit.embedding.inputs)):
        end = state_after(circuit, start := start_of(circuit, row))
        ports = circuit.embedding.outputs
        own, restored = ports[: len(network.outputs)], ports[len(network.outputs) :]
        assert [end[port.line] for port in own] == network_outputs(network, row[:count])
        assert all(end[port.line] == start[port.line] for port in restored)


def assert_is_oracle(circuit, network, source):
    count = len(network.inputs)
    for row in random_rows(source, len(circuit.embedding.inputs)):
        wanted = start_of(circuit, row)
        for line, value in enumerate(network_outputs(network, row[:count]), count):
            wanted[line] ^= value
        assert state_after(circuit, start_of(circuit, row)) == wanted


def inverse_in_a_tower():
    """1/x in GF(16)^2, as S-boxes make it: the norm, its inverse in GF(16), and two products."""
    builder = Builder(f"i{i}" for i in range(8))

    def plus(first, second):
        return [builder.xor(a, b) for a, b in zip(first, second, strict=True)]

    def karatsuba(first, second):
        if len(first) == 1:
            return [builder.conjunction(first[0], second[0])]
        half = len(first) // 2
        low, high = karatsuba(first[:half], second[:half]), karatsuba(first[half:], second[half:])
        both = karatsuba(plus(first[:half], first[half:]), plus(second[:half], second[half:]))
        return plus([*low, 0, *high], [*[0] * half, *plus(both, plus(low, high)), *[0] * half])

    def reduced(long):  # modulo x^4 + x + 1
        return plus(long[:4], plus([*long[4:], 0], [0, *long[4:]]))

    def times(first, second):
        return reduced(karatsuba(first, second))

    def squared(a):
        return reduced([a[0], 0, a[1], 0, a[2], 0, a[3]])

    low, high = builder.inputs[:4], builder.inputs[4:]
    norm = plus(plus(times(low, high), squared(low)), reduced([0, 0, 0, *squared(high)]))
    square = squared(norm)
    inverse = times(times(square, squared(square)), squared(squared(square)))
    outputs = times(inverse, plus(low, high)) + times(inverse, high)
    return builder.network([f"o{i}" for i in range(8)], outputs)
