"""A bad file of weights gets one message."""

import pytest

import revexact
from revexact import InputError


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cnot = -1", "weight of cnot cannot be '-1'"),
        ("cnot = nan", "cannot be"),
        ("cnt = 1", "no gate"),
        ("cnot 1\n", "bad TOML"),
        ("version = 2", "unknown version"),
        ("not = 1", "no weight for the gate t2"),
    ],
)
def test_bad_weights(tmp_path, text, cause):
    (path := tmp_path / "weights.toml").write_text(text)
    with pytest.raises(InputError, match=cause) as caught:
        revexact.solve("3_17", cost=path)
    assert caught.value.file == str(path)
