"""Where runs happen: here, or on a Dask cluster. Both yield rows as the runs end."""

from __future__ import annotations

import threading
from collections.abc import Generator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import closing
from functools import partial

from revexact.formats.own.problem_json import Json
from revexact.runtime.cluster import Cluster
from revexact.runtime.settings import Settings
from revexact.sweeps.runs import Run, execute


def locally(runs: Sequence[Run], parallel: int) -> Generator[Json, None, None]:
    """Runs that go side by side share the cores out."""
    cores, stop = max(1, Settings().cores // parallel), threading.Event()
    with ThreadPoolExecutor(parallel) as pool:
        try:
            futures = [pool.submit(execute, run, cores, stop.is_set) for run in runs]
            yield from (future.result() for future in as_completed(futures))
        finally:
            stop.set()
            pool.shutdown(cancel_futures=True)


def on_cluster(runs: Sequence[Run], address: str) -> Generator[Json, None, None]:
    """Each worker thread stands for one core. Dask repeats a run whose worker is lost."""
    with closing(Cluster(address)) as cluster:
        import distributed

        futures = [cluster.submit(partial(execute, run, 1)) for run in runs]
        yield from map(cluster.result, distributed.as_completed(futures, loop=cluster.client.loop))
