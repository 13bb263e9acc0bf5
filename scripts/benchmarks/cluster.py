"""The proof for 4_49 on local Dask workers, and an estimate for larger clusters.

python scripts/benchmarks/cluster.py measure|estimate

The 12-gate circuit is given, so all the time is the proof's. The estimate deals the cases of each
size out as a run would, and times a sample of the hands, each on a fresh solver. That counts the
learnt clauses that workers lose by working apart, but neither the network nor the scheduler.
"""

import pickle
import random
import sys
import time
from functools import partial
from statistics import mean

import revexact
from revexact.backends.sat import SatBackend
from revexact.commands.posing import problem
from revexact.encoders import symmetry
from revexact.encoders.compact import CompactRows
from revexact.heuristics.tables.opening import opening
from revexact.proving.cases import WHOLE, Tree
from revexact.proving.session import Question, take_turn

NAME, GATES = "4_49", 12


def measure() -> None:
    from distributed import LocalCluster

    circuit, seconds = opening(problem(NAME), GATES, lambda: None), {}
    for workers in (1, 2):
        with LocalCluster(
            n_workers=workers, threads_per_worker=1, host="127.0.0.1", dashboard_address=None
        ) as cluster:
            address = cluster.scheduler_address
            result = revexact.solve(circuit, scheduler=address, upper_bound="construction")
        seconds[workers] = result.seconds
        print(f"{workers} workers: {result.status} at {result.cost} in {result.seconds:.1f} s")
    print(f"two are {seconds[1] / seconds[2]:.2f} times as fast as one")


def hand_seconds(size: int, workers: int, samples: int) -> list[float]:
    build = partial(CompactRows, problem(NAME), size, exact=True, breaks=symmetry.ALL)
    options = revexact.SolverOptions(SatBackend.small_model_solver)

    def fresh() -> bytes:
        return pickle.dumps(Question(build, SatBackend, options, is_durable=True))

    tree, times = Tree(take_turn(print, fresh(), [], 0).shape.widths), []
    for hand in random.Random(0).sample(tree.dealt([WHOLE], workers), samples):
        started = time.process_time()
        take_turn(print, fresh(), hand, float("inf"))
        times.append(time.process_time() - started)
    return times


def estimate() -> None:
    for workers, samples in ((16, 5), (256, 32)):
        sizes = [hand_seconds(size, workers, samples) for size in range(8, GATES)]
        even, uneven = (sum(map(of, sizes)) for of in (mean, max))
        print(
            f"{workers} workers, estimated from {samples} hands a size: {even:.1f} s if evenly "
            f"shared, {uneven:.1f} s for the longest hands, {even * workers:.0f} CPU s in all"
        )


if __name__ == "__main__":
    if sys.argv[1:] not in (["measure"], ["estimate"]):
        sys.exit(__doc__)
    measure() if sys.argv[1] == "measure" else estimate()
