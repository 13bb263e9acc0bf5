"""A run waits for a table that another is building, and can still be stopped."""

import numpy as np
import pytest
from filelock import FileLock, Timeout

from revexact.search.classes import table_cache

LARGE = table_cache.ClassTable(np.zeros(1, np.uint64), 10_000)


def stop():
    raise KeyboardInterrupt


def test_a_build_holds_the_lock_and_leaves_no_file(tmp_path):
    with table_cache.building(tmp_path / "a.table", LARGE.classes, stop), pytest.raises(Timeout):
        FileLock(tmp_path / "a.lock").acquire(timeout=0)
    assert not list(tmp_path.iterdir())


def test_a_second_run_waits_until_the_first_is_done(tmp_path):
    (first := FileLock(tmp_path / "a.lock")).acquire()
    with (
        pytest.raises(KeyboardInterrupt),
        table_cache.building(tmp_path / "a.table", LARGE.classes, stop),
    ):
        pytest.fail("it did not wait")
    with table_cache.building(tmp_path / "a.table", LARGE.classes, first.release):
        assert not first.is_locked


def test_a_folder_that_takes_no_lock_is_no_error(tmp_path):
    (tmp_path / "file").touch()
    with table_cache.building(path := tmp_path / "file" / "a.table", LARGE.classes, stop):
        assert table_cache.store(path, None, LARGE).classes == LARGE.classes
