"""Circuits in SVG and in quantikz."""

import re
from dataclasses import replace
from xml.etree import ElementTree

from revexact import Circuit, Gate
from revexact.core.circuit import Port
from revexact.formats.drawings import latex
from tests.support import random_circuit


def test_labels_stay_text_in_drawings():
    circuit, label = random_circuit(4, 12, 1, "mct+mcf+p", negative=True), r"<script>&\input{x}_$"
    inputs = (Port(label, 0), *circuit.embedding.inputs[1:])
    labelled = replace(circuit, embedding=replace(circuit.embedding, inputs=inputs))
    texts = [
        node.text
        for node in ElementTree.fromstring(labelled._repr_svg_()).iter()
        if node.tag.endswith("text")
    ]
    assert texts[0] == label
    assert (
        r"\lstick{\textless{}script\textgreater{}\&\textbackslash{}input\{x\}\_\$}"
        in latex.write(labelled)
    )


def test_a_long_quantikz_picture_wraps():
    gates = [Gate.toffoli(index % 2) for index in range(30)]
    pictures = latex.write(Circuit.from_gates(2, gates)).split(r"\begin{quantikz}")[1:]
    assert [picture.count(r"\targ{}") for picture in pictures] == [12, 12, 6]
    assert [("x0" in each, "y0" in each) for each in pictures] == [(1, 0), (0, 0), (0, 1)]


def test_no_wire_crosses_an_open_dot():
    gates = [Gate.toffoli(4, [0], [2]), Gate.toffoli(0, [4], [3]), Gate.fredkin(0, 4, [], [1])]
    circuit = Circuit.from_gates(5, gates)
    rows = [row.split(" & ")[1:-1] for row in latex.write(circuit).splitlines()[2:-1]]
    assert [" ".join(column).replace("\\", "") for column in zip(*rows, strict=True)] == [
        "ctrl{2} qw octrl{2} qw targ{}",
        "targ{} qw qw octrl{-3} ctrl{-1}",
        "swap{1} octrl{3} qw qw targX{}",
    ]
    # In SVG, a later shape covers an earlier one.
    shapes = list(ElementTree.fromstring(circuit.to_svg()))
    dots = [i for i, s in enumerate(shapes) if (s.get("r"), s.get("fill")) == ("4", "white")]
    assert len(dots) == 3
    for index in dots:
        x, y = shapes[index].get("cx"), shapes[index].get("cy")
        assert not any(re.match(rf"M{x} \d+V|M\d+ {y}H", s.get("d", "")) for s in shapes[index:])


def test_quantikz():
    text = latex.write(Circuit.from_gates(3, [Gate.toffoli(1, [0], [2]), Gate.fredkin(0, 2)]))
    assert r"\lstick{x0} & \ctrl{1} & \swap{2} & \qw \rstick{y0} \\" in text
    assert r"\lstick{x2} & \octrl{-1} & \targX{} & \qw \rstick{y2}" in text
