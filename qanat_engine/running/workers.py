"""The processes that simulate: this machine's cores through joblib, or a Dask cluster."""

from __future__ import annotations

import itertools
import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack
from typing import Any, Generic, TypeVar

import joblib
from joblib.externals.loky import get_reusable_executor

from qanat_engine import __version__
from qanat_engine.errors import InputError, SolverError
from qanat_engine.running.solver import Solver, code_version
from qanat_engine.translation import tr

Task = TypeVar("Task")
CONNECT_SECONDS = 20
# Bytes that a simulator's library may leak in a process before the process is replaced.
LEAK_LIMIT = 10_000_000


class Workers(Generic[Task]):
    """`count` is the number of local processes, 0 for all cores.

    `scheduler` is a Dask scheduler's address.
    """

    def __init__(self, solver: Solver[Task], count: int = 0, scheduler: str = "") -> None:
        self._solver = solver
        self.count = min(count or joblib.cpu_count(), 4 * joblib.cpu_count())
        self._scheduler = scheduler.strip()
        self._lost: tuple[type[BaseException], ...] = (BrokenExecutor,)
        self._cleanup = ExitStack()
        self._in_process, self._leaked = self.count == 1 and not self._scheduler, 0
        if self._scheduler:
            try:
                self._join_cluster()
            except BaseException:
                self.close()
                raise

    def run(self, tasks: Iterable[tuple[str, Task]]) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each task's key and result, as it ends. Tasks are only made as workers become free."""
        remaining = iter(tasks)
        for first in remaining:
            if self._leaked >= LEAK_LIMIT * self.count:
                self._replace_processes()
            try:
                yield from self._run_until_worn(itertools.chain([first], remaining))
            except self._lost as error:
                raise SolverError(
                    tr(
                        "A worker stopped while it simulated: {solver} crashed, or memory ran out. Finished "
                        "runs are stored, so run the analysis again to resume.",
                        solver=self._solver.name,
                    )
                ) from error

    def close(self) -> None:
        self._cleanup.close()

    def _run_until_worn(self, tasks: Iterator[tuple[str, Task]]) -> Iterator[tuple[str, dict[str, Any]]]:
        def calls() -> Iterator[Any]:
            for key, task in tasks:
                if self._solver.leaked_bytes and not self._scheduler:
                    self._leaked += self._solver.leaked_bytes(task)
                yield joblib.delayed(_run_keyed)(self._solver.run, key, task)
                if self._leaked >= LEAK_LIMIT * self.count:
                    return

        # joblib runs a single job in this process. Two jobs, fed one task at a time, keep it out.
        jobs = 1 if self._in_process else max(self.count, 2)
        ahead = 1 if self.count == 1 else 2 * self.count
        with joblib.parallel_config("dask" if self._scheduler else "loky", temp_folder=_ascii_folder()):
            options = {"pre_dispatch": ahead, "batch_size": 1, "max_nbytes": None}
            yield from joblib.Parallel(jobs, return_as="generator_unordered", **options)(calls())

    def _replace_processes(self) -> None:
        if not self._in_process:
            get_reusable_executor(reuse=True).shutdown(wait=True)
        self._in_process, self._leaked = False, 0

    def _join_cluster(self) -> None:
        try:
            from distributed import Client, KilledWorker
        except ImportError as error:
            raise InputError(
                tr(
                    "A cluster needs Dask. Set up the engine again with Dask ticked, or leave the address "
                    "empty."
                )
            ) from error
        self._lost += (KilledWorker, CancelledError, ConnectionError)
        try:
            client = self._cleanup.enter_context(Client(self._scheduler, timeout=CONNECT_SECONDS))
            client.wait_for_workers(1, timeout=CONNECT_SECONDS)
        except (OSError, ValueError) as error:
            raise InputError(
                tr(
                    "No Dask scheduler with workers answers at {address}. Check the address and start its "
                    "workers.",
                    address=self._scheduler,
                )
            ) from error
        self.count = len(client.nthreads())
        try:
            on_workers = client.run(code_version, self._solver).values()
            theirs = {client.run_on_scheduler(code_version, self._solver), *on_workers}
            same = theirs == {code_version(self._solver)}
        except ImportError:
            same = False
        if not same:
            raise InputError(
                tr(
                    "The scheduler and every worker need this same qanat-engine {engine} and {solver} "
                    "{version}. Install them there.",
                    engine=__version__,
                    solver=self._solver.name,
                    version=self._solver.version(),
                )
            )


def _ascii_folder() -> str:
    """joblib fails on a temporary folder with other letters, as in a user's name. We have it write none."""
    folder = tempfile.gettempdir()
    return folder if folder.isascii() else os.path.abspath(os.sep)


def _run_keyed(run: Callable[[Task], dict[str, Any]], key: str, task: Task) -> tuple[str, dict[str, Any]]:
    return key, run(task)
