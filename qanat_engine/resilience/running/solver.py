"""SWMM, as the shared workers run it."""

from __future__ import annotations

from qanat_engine.resilience.swmm.session import swmm_version
from qanat_engine.resilience.swmm.task import Task, run_task
from qanat_engine.running.solver import Solver

_LEAK_PER_NODE = 500


def _leaked_bytes(task: Task) -> int:
    """SWMM's library never frees a little memory per node and link of each run."""
    return _LEAK_PER_NODE * len(task.nodes)


SWMM = Solver("SWMM", swmm_version, run_task, ("resilience/running", "resilience/swmm"), _leaked_bytes)
