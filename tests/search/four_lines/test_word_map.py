import numpy as np

from revexact.search.four_lines.word_map import MISSING, WordMap


def test_it_agrees_with_a_dict():
    source, known, mapped = np.random.default_rng(0), {}, WordMap(lambda: None)
    words = source.permutation(np.arange(1, 200_001, dtype=np.uint64) << np.uint64(40))
    for batch in np.split(words[:150_000], [1, 20, 3000, 100_000]):
        values = source.integers(-50, 50, len(batch))
        mapped.add(batch, values)
        known |= zip(batch.tolist(), values.tolist(), strict=True)
        assert mapped.get(words).tolist() == [known.get(word, MISSING) for word in words.tolist()]
        assert len(mapped) == len(known)
