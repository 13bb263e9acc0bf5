"""Maslov's .tfc circuits."""

from revexact.formats.circuits import tfc
from revexact.formats.functions import pla
from revexact.formats.sources import as_table


def test_tfc_constants_output_order_and_case():
    circuit = tfc.read(".V e,E,c\n.i e,E\n.o c,e\n.c 1\nbegin\nT3 e',E,c\nEnd # done\n")
    assert pla.output_words(as_table(circuit)) == ["10", "00", "11", "11"]
