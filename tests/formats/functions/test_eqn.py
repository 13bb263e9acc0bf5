import random
import shutil
import subprocess

import pytest

import revexact
from revexact import InputError, InputWarning
from tests.support import spec_of

pytestmark = pytest.mark.filterwarnings("error::revexact.InputWarning")

HEAD = "INORDER = p q;\nOUTORDER = y;\n"


@pytest.mark.parametrize(
    "text",
    [
        HEAD + "y = p * !q;\n",
        "# My gate\n# by hand\ninorder = p,\n q;\noutorder = y;\ny = p q';",
        HEAD + "y = ![1];\n[1] = !p +\n not.2;\nnot.2 = q * 1 + 0;\n",
    ],
)
def test_wires_are_no_outputs_and_come_in_any_order(text):
    assert revexact.load(text) == revexact.load("y = p & ~q")


def test_the_lists_give_the_order_and_plus_is_or():
    found = revexact.load("INORDER = q p r; OUTORDER = z y; y = p + !q; z = p + 1;")
    assert found == revexact.load("z(q, p, r) = 1; y = p | ~q")


def test_a_file_that_may_be_cut_off_is_named():
    with pytest.warns(InputWarning, match="may be cut off"):
        revexact.load(HEAD + "y = p")


def test_an_unused_equation_is_named():
    with pytest.warns(InputWarning, match="leaving out 'z'"):
        revexact.load(HEAD + "y = p;\nz = q;\n")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (HEAD + "y = p * r;", ":3: nothing drives 'r'"),
        (HEAD + "z = p;", ":2: nothing drives 'y'"),
        (HEAD + "y = p * y;", ":3: 'y' depends on itself"),
        (HEAD + "y = p;\ny = q;", ":4: 'y' is defined twice"),
        (HEAD + "y = p\nz = q;", ":3: cannot read"),
        (HEAD + "\ny = p * ;", ":4: the expression ends"),
        (HEAD + "y = p;\np = q;", ":4: 'p' is an input"),
        ("INORDER = p p;\nOUTORDER = p;", "different names"),
        ("INORDER = p q;\ny = p;", "no OUTORDER"),
    ],
)
def test_bad_files(text, cause):
    with pytest.raises(InputError, match=cause.replace(": ", ": .*")):
        revexact.load(text)


@pytest.mark.skipif(not shutil.which("berkeley-abc"), reason="ABC is not installed")
@pytest.mark.parametrize("steps", ["strash; dc2", "strash; if -K 4", "collapse"])
def test_as_abc_writes_it(tmp_path, steps):
    source = random.Random(0)
    spec = spec_of([f"{source.randrange(64):06b}" for _ in range(64)])
    revexact.save(spec, tmp_path / "f.pla")
    script = f"read f.pla; {steps}; write_eqn f.eqn"
    subprocess.run(["berkeley-abc", "-c", script], cwd=tmp_path, check=True, capture_output=True)
    assert revexact.load(tmp_path / "f.eqn") == spec
