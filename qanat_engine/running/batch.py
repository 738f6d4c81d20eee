"""A batch of runs: those in the store are read, and the rest are simulated and stored as they end."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple, TypeVar

from qanat_engine.running.store import RunStore
from qanat_engine.running.workers import Workers

Task = TypeVar("Task")


class Batch(NamedTuple):
    results: dict[str, Any]
    simulated: list[str]  # the keys that were not in the store


def run_batch(
    costs: Mapping[str, float],
    task_of: Callable[[str], Task],
    workers: Workers[Task],
    store: RunStore,
    progress: Callable[[float], None],
) -> Batch:
    """The result for each key of `costs`, whose values tell how long the runs take beside each other."""
    results = {key: json.loads(stored) for key in costs if (stored := store.get(key))}
    # The longest go first, so that no worker is left with one at the end.
    missing = sorted((key for key in costs if key not in results), key=lambda key: -costs[key])
    total, done = sum(costs[key] for key in missing), 0.0
    for key, result in workers.run((key, task_of(key)) for key in missing):
        store.put(key, json.dumps(result).encode())
        results[key] = result
        done += costs[key]
        progress(done / total)
    return Batch(results, missing)
