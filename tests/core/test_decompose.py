from random import Random

import pytest

from revexact.core.decompose import on_one_clean_line
from revexact.core.gates import Gate


def after(gates, bits):
    bits = list(bits)
    for gate in gates:
        if all(bits[line] != (line in gate.negative) for line in gate.controls):
            bits[gate.targets[0]] ^= 1
    return bits


@pytest.mark.parametrize("count", range(3, 10))
def test_a_wide_gate_takes_2c_minus_3_toffoli_gates_on_one_clean_line(count):
    source = Random(count)
    gate = Gate.toffoli(count, range(count), source.sample(range(count), source.randrange(count)))
    gates = on_one_clean_line(gate, count + 1)
    assert sorted({len(each.controls) for each in gates} - {0}) == [2]
    assert sum(len(each.controls) == 2 for each in gates) == 2 * count - 3
    for word in range(2 << count):
        bits = [word >> line & 1 for line in range(count + 1)] + [0]
        assert after(gates, bits) == after([gate], bits)
