import numpy as np

from revexact.search.classes import hashed

WORDS = np.random.default_rng(0).integers(1, 5000, 4000).astype(np.uint64) << np.uint64(33)


def test_a_table_agrees_with_a_set():
    table, known = np.zeros(2500, np.uint64), set()
    for batch in np.split(WORDS[:3000], 3):
        assert hashed.insert(table, batch) == len(set(batch.tolist()) - known)
        known.update(batch.tolist())
        assert hashed.contains(table, WORDS).tolist() == [word in known for word in WORDS.tolist()]


def test_a_bitmap_holds_what_is_marked_and_little_else():
    hashed.mark(bitmap := np.zeros(2000, np.uint64), WORDS)
    assert hashed.is_marked(bitmap, WORDS).all()
    assert hashed.is_marked(bitmap, WORDS + np.uint64(1)).mean() < 0.05


def test_a_checksum_notices_a_change_and_an_exchange():
    changed = WORDS.copy()
    changed[7] ^= np.uint64(1)
    assert (
        len({hashed.checksum(each, np.uint64(0)) for each in (WORDS, changed, WORDS[::-1].copy())})
        == 3
    )
