"""A small file of every format that is read."""

SAMPLES = {
    "a.pla": ".i 2\n.o 2\n.type fr\n0- 1-\n11 01\n.e\n",
    "esop.pla": f".i 21\n.o 2\n.type esop\n0{'-' * 20} 11\n{'10-' * 7} 01\n.e\n",
    "a.real": (
        "# a negative control and a Peres gate\n"
        ".numvars 3\n.variables a b c\n.constants --1\n.begin\nt2 -a b\np a b c\n.end\n"
    ),
    "a.spec": ".version 1.0\n.numvars 2\n.variables a b\n.begin\n00\n1-\n01\n11\n.end\n",
    "a.tfc": ".v a,b,c\n.i a,b\n.o c\n.c 0\nBEGIN\nt3 a,b',c\nf2 a,b\nEND\n",
    "a.qc": (
        ".v a b c\n.i a b\nBEGIN S (x y)\ntof x y\nEND S\nBEGIN\nH c\nZ a b c\nH c\nS^2 a b\nEND\n"
    ),
    "2.qasm": (
        'OPENQASM 2.0;\ninclude "qelib1.inc";\n// q[0]: a -> garbage\n// q[1]: 0 -> y\n'
        "gate g a, b { h b; cu1(2*pi/2) a, b; h b; }\nqreg q[2];\ng q[0], q[1];\nx q;\n"
    ),
    "3.qasm": "OPENQASM 3;\nqubit[3] q;\nqubit r;\nbarrier q;\nnegctrl(2) @ x q[0:1], q[2], r;\n",
    "a.blif": ".model m\n.inputs a b\n.outputs y\n.names a b t\n1- 1\n.names t b y\n11 0\n.end\n",
    "a.cnf": "c two clauses\np cnf 3 2\n1 -2 0\n2 3 0\n",
    "a.aag": "aag 4 2 0 2 2\n2\n4\n8\n1\n8 7 3\n6 2 5\ni0 p\no1 one\nc\nby hand\n",
    "a.aig": "aig 3 2 0 1 1\n6\n\x01\x03i0 p\n",
    "a.v": (
        "module m(input [1:0] a, input \\b! , output [1:0] y);\n  wire t; // a wire\n"
        "  nand g(t, a[0], \\b! );\n  assign y = t ? ~a : {a[0] ^ 1'b1, &a};\nendmodule\n"
    ),
    "a.slp": (
        "begin circuit c\nInputs: U0:U2\nOutputs: S\nbegin SLP\nAND t U0 U1\nXNOR S t U2\nend SLP\n"
    ),
    "a.bench": "# c\nINPUT(a)\nINPUT(2)\nOUTPUT(y)\ny = NAND(t, a)\nt = LUT 0x6 ( a, 2 )\n",
    "a.bristol": "3 6\n2 1 1\n1 2\n\n4 2 0 0 1 1 2 3 MAND\n1 1 1 4 EQ\n2 1 2 4 5 XOR\n",
    "a.inplace": "b ^= a; c ^= a & ~b // two\na = a ^ (b | c)\n",
    "a.eqn": "INORDER = a b;\nOUTORDER = y;\ny = !t;\nt = a * !b + !a * b;\n",
    "a.perm": "3 1\n0 2\n",
    "cycles.perm": ".numvars 3\n(0 3)(1 2 5)\n",
    "a.mat": "1 1 0\n0 1 0\n0 1 1\n",
    "header.mat": "2 2\n1.0e+00 1.0e+00\n0.0e+00 1.0e+00\n",
    "expression.txt": "s = (a ^ b) | !c\nt = a & b' -> c\n",
    "bits.txt": "00010111\n",
    "hex.txt": "0x17e8\n",
    "table.txt": "a;b;y\n0;0;1\n0;1;-\n1;0;0\n1;1;1\n",
    "arrows.txt": "00 -> 01\n01 -> 1-\n10 -> 11\n11 -> 11\n",
    "array.txt": "int s[4] = {\n 0x1, 2, /* low */\n 3, 0 };\n",
    "two-rows.txt": "x 0 1 2 3\nS(x) 1 2 3 0\n",
}
