"""What each tactic is worth: whole sets, with each tactic switched off in turn.

python scripts/benchmarks/ablation.py FOLDER [SET ...] [--effort 2] [--seeds 3] [--without A,B ...]

A figure is the geometric mean of the costs without the tactic, over that of the costs with all, in
per cent. The finders run alone, on one core and to a counted effort, so a busy machine changes
nothing. `sets.py` says what FOLDER holds.
"""

from __future__ import annotations

import argparse
import math
import os
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import geometric_mean

import sets

import revexact

BEAM = {"backend": "beam"}
FINDERS = {"solve": BEAM, "oracle": BEAM, "xag": {"backend": "heuristic"}, "optimize": {}}
# Steps within tactics, and kinds of related problem, with the tactic or the label that shows them.
STEPS = {
    "input-gates": lambda name, tactics: "place" in tactics,
    "factors": lambda name, tactics: "place" in tactics and name.endswith("quantum"),
    "decoding": lambda name, tactics: "place" in tactics,
    "pursuit": lambda name, tactics: "place" in tactics,
    "bdds": lambda name, tactics: name == "networks/ands",
}
ROLES = {"relative": "by gates", "network": "the network"}


def measure(case: sets.Case, without: str, seed: int, effort: float):
    os.environ["REVEXACT_WITHOUT"] = without
    limits, started = {"effort": effort, "seed": seed, "jobs": 1}, time.process_time()
    try:
        result = case.run(**limits, **FINDERS[case.command])
    except revexact.InputError:  # a wide function has no prover anyway
        try:
            result = case.run(**limits)
        except revexact.InputError:  # no circuit fits the lines
            return math.inf, (), time.process_time() - started
    return max(result.cost, 1), result.tactics, time.process_time() - started


def switches(name: str, tactics) -> list[str]:
    """Those that had a part in these runs."""
    used = [tactic for tactic in tactics if tactic.effort]
    names = list(dict.fromkeys(tactic.name for tactic in used))
    names += [step for step, is_used in STEPS.items() if is_used(name, names)]
    if not name.endswith("ands"):  # there the network's tactics go as one
        names = [each for each in names if each not in ("diagrams", "rewrite", "build")]
    roles = [role for role, mark in ROLES.items() if any(mark in t.problem for t in used)]
    return names if name.endswith("ands") else names + roles


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("sets", nargs="*", default=sets.NAMES)
    parser.add_argument("--effort", type=float, default=2)
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--count", type=int, default=4, help="files in a set")
    parser.add_argument("--half", type=int, default=0)
    parser.add_argument("--jobs", type=int)
    parser.add_argument("--without", nargs="*", help="by default each tactic that the set uses")
    flags = parser.parse_args()
    with ProcessPoolExecutor(flags.jobs) as pool:
        for name in flags.sets:
            cases = sets.cases(name, flags.folder, flags.half, flags.count)

            def runs(without: str, cases=cases):
                jobs = [(c, without, s, flags.effort) for c in cases for s in range(flags.seeds)]
                return [pool.submit(measure, *job) for job in jobs]

            costs, tactics, seconds = zip(*(run.result() for run in runs("")), strict=True)
            listed = " ".join(f"{c.name}:{costs[i * flags.seeds]}" for i, c in enumerate(cases))
            pace = sum(seconds) / len(seconds) / flags.effort
            print(
                f"{name}: {geometric_mean(costs):.1f} ({listed}), {pace:.1f} s a unit", flush=True
            )
            chosen = switches(name, sum(tactics, ())) if flags.without is None else flags.without
            for without, others in {each: runs(each) for each in chosen}.items():
                ratio = geometric_mean(run.result()[0] for run in others) / geometric_mean(costs)
                print(f"    {without:<34}{ratio - 1:>+7.1%}", flush=True)


if __name__ == "__main__":
    main()
