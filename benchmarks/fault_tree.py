"""Top probability against SCRAM, the cost of the importances, and the refusal of an oversized tree.

scripts/python engine benchmarks/fault_tree.py FOLDER_OF_ARALIA_TREES [tuning|held-out]

Times are CPU seconds, the best of several runs.
"""

from __future__ import annotations

import csv
import resource
import subprocess
import sys
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path

from defusedxml import ElementTree

from qanat_engine.errors import LimitError
from qanat_engine.fault_tree.analysis import event_arrays
from qanat_engine.fault_tree.model import FaultTree
from qanat_engine.fault_tree.open_psa.reader import read_open_psa
from qanat_engine.fault_tree.solver.compiler import CompiledTree
from qanat_engine.fault_tree.solver.importance import crisp_importances

REPEATS = 3
RATIOS = (
    ("Calculation / SCRAM's calculation", ["calculation"], ["scram"]),
    ("Reading and calculation / SCRAM's calculation", ["reading", "calculation"], ["scram"]),
    ("Calculation with all crisp importances / without", ["calculation", "importances"], ["calculation"]),
)


def cpu_seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def top_probability(tree: FaultTree) -> float:
    return CompiledTree(tree).diagram().probability(event_arrays(tree)[0][:, None])[0, 0]


def scram_calculation_seconds(path: Path) -> float:
    """The time that SCRAM reports, which leaves out starting, reading and writing.

    That is wall time, so it is scaled by the share of a core that SCRAM had, in its least disturbed run.
    """
    command, runs = ["scram", "--bdd", "--probability", "true", "-l", "1", str(path)], []
    for _ in range(REPEATS):
        before, started = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]), time.perf_counter()
        output = subprocess.run(command, check=True, capture_output=True).stdout
        wall, cpu = (
            time.perf_counter() - started,
            sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before,
        )
        reported = sum(
            float(part.text) for part in ElementTree.fromstring(output).find(".//calculation-time")
        )
        runs.append((min(cpu / wall, 1.0), reported))
    share, reported = max(runs)
    return share * reported


def measure_tree(path: Path) -> dict[str, float]:
    tree = read_open_psa([path])
    diagram, p = CompiledTree(tree).diagram(), event_arrays(tree)[0]
    runs = [
        {
            "reading": cpu_seconds(lambda: read_open_psa([path])),
            "calculation": cpu_seconds(lambda: top_probability(tree)),
            "importances": cpu_seconds(lambda: crisp_importances(diagram, p)),
        }
        for _ in range(REPEATS)
    ]
    return {"scram": scram_calculation_seconds(path)} | {
        name: min(run[name] for run in runs) for name in runs[0]
    }


def measure_half(folder: Path, expected: dict[str, float]) -> Counter[str]:
    total: Counter[str] = Counter()
    for name, theirs in expected.items():
        seconds, ours = (
            measure_tree(folder / f"{name}.xml"),
            top_probability(read_open_psa([folder / f"{name}.xml"])),
        )
        times = "  ".join(f"{key} {value:.3f} s" for key, value in seconds.items())
        print(f"{name:9} {ours:<12.6g} {'agrees' if float(f'{ours:.6g}') == theirs else 'DIFFERS'}  {times}")
        total.update(seconds)
    return total


def print_ratios(trees: str, total: Counter[str]) -> None:
    for title, *sides in RATIOS:
        ours, baseline = (sum(total[name] for name in side) for side in sides)
        print(f"{trees}: {title}: {ours:.3f} s / {baseline:.3f} s = {ours / baseline:.2f}")


def main(folder: Path, only: str = "") -> None:
    rows = csv.DictReader((folder / "expected.csv").read_text(encoding="utf-8").splitlines())
    trees = sorted((row["tree"], float(row["probability"])) for row in rows)
    # The solver is tuned on the first half; docs/benchmarks/fault-trees.md names the exceptions.
    halves = {"tuning": dict(trees[::2]), "held-out": dict(trees[1::2])}
    totals = {half: measure_half(folder, expected) for half, expected in halves.items() if only in ("", half)}
    for half, total in totals.items():
        print_ratios(half, total)
    if only:
        return
    print_ratios("all", sum(totals.values(), Counter()))
    started = time.process_time()
    try:
        print("das9701:", top_probability(read_open_psa([folder / "das9701.xml"])), end=" ")
    except LimitError:
        print("das9701: refused", end=" ")
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(f"after {time.process_time() - started:.1f} s; peak memory {peak:.0f} MB")


if __name__ == "__main__":
    main(Path(sys.argv[1]), *sys.argv[2:])
