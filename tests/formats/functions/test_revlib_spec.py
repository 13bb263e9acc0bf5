"""RevLib's .spec tables."""

from revexact.formats.functions import revlib_spec


def test_spec_rows_over_all_lines_or_the_inputs_alone():
    header = ".variables a b\n.constants 1-\n.garbage 1-\n.begin\n"
    assert revlib_spec.read(header + "--\n--\n-1\n00\n.end") == revlib_spec.read(
        header + "-1\n-0\n.end"
    )
