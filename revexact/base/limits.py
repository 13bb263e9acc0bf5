"""The stated limits. Each is checked before the memory that it guards is spent."""

from __future__ import annotations

from dataclasses import dataclass

from revexact.base.errors import TooLargeError


@dataclass(frozen=True)
class Limit:
    most: int
    of: str
    remedy: str

    def check(self, amount: int) -> None:
        if amount > self.most:
            shown = f"{amount:,}" if amount < 10**15 else "this"
            raise TooLargeError(
                f"{shown} is past the limit of {self.most:,} {self.of}", self.remedy
            )


FILE_BYTES = Limit(32 * 2**20, "bytes in a file", "Split the file")
LINES = Limit(4096, "lines for a matrix or a truth table", "Split it into independent parts")
CIRCUIT_LINES = Limit(2**17, "lines in a circuit", "Split it into independent parts")
GATES = Limit(2_000_000, "gates in a circuit", "Split the circuit")
CLIFFORD_T_GATES = Limit(10_000_000, "gates in a Clifford+T circuit", "Split the circuit")
OPERANDS = Limit(20_000_000, "gate operands in a circuit", "Split the circuit")
MODULE_DEPTH = Limit(32, "levels of module nesting", "Flatten the inner modules")
TABLE_INPUTS = Limit(
    20, "inputs in a truth table", "Split the function, or keep it as a network or circuit"
)
TABLE_ROWS = Limit(1_100_000, "rows or entries of a table", "A table has at most 2^20")
TABLE_OUTPUTS = Limit(256, "outputs in a truth table", "Split the outputs over several files")
SYNTHESIS_INPUTS = Limit(16, "inputs for synthesis from a truth table", "Split the function")
SYNTHESIS_LINES = Limit(64, "lines for exact synthesis", "Split the function")
ENCODED_GATES = Limit(1000, "gates in an encoding", "Ask for fewer gates")
MODEL_SIZE = Limit(5_000_000, "constraints in a model", "Use fewer gates, lines or rows")
COUPLED_SETS = Limit(5000, "connected sets of lines of one size", "Use a library such as nct")
ESOP_INPUTS = Limit(16, "inputs for an ESOP", "Split the function")
ESOP_OUTPUTS = Limit(64, "outputs for an ESOP", "Split the outputs over several files")
QASM_2_CONTROLS = Limit(256, "controls of a gate in OpenQASM 2", "Write version 3")
QASM_EXPRESSION = Limit(1000, "characters in an OpenQASM expression", "Work out its value")
QASM_AMPLITUDES = Limit(
    2**31, "amplitudes computed to check OpenQASM definitions", "Write those gates with ctrl @"
)
EXPRESSION_WORDS = Limit(2_000_000, "symbols in a file of expressions", "Give a PLA or BLIF file")
EXPRESSION_DEPTH = Limit(1000, "open brackets and operators in an expression", "Name its parts")
STATEMENT_OPERANDS = Limit(2000, "operands of a statement in place, multiplied out", "Split it")
VERILOG_DEPTH = Limit(250, "open brackets and operators in Verilog", "Name the parts as wires")
YOSYS_SECONDS = Limit(120, "seconds for Yosys", "Run Yosys yourself, and give its BLIF")
YOSYS_MEMORY = Limit(2**32, "bytes of memory for Yosys", YOSYS_SECONDS.remedy)
YOSYS_BYTES = Limit(2**28, "bytes that Yosys writes", YOSYS_SECONDS.remedy)
NETWORK_PORTS = Limit(100_000, "inputs or outputs of a network, or bits in a bus", "Split it")
NETWORK_GATES = Limit(2_000_000, "gates in a network", "Split the outputs over several files")
DRAWN_GATES = Limit(2000, "gates in a drawing", "Write a .real or .qasm file")
