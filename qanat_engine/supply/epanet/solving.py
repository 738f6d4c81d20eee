"""The flows at one moment, solved again in other ways when EPANET runs out of trials."""

from __future__ import annotations

from collections import deque
from contextlib import suppress
from functools import cached_property

import numpy as np

from qanat_engine.supply.epanet.project import EN, EpanetFailure, Project

_LEAST_TRIALS, _EXTRA_TRIALS = 40, 10
_NEGLIGIBLE = 0.001  # of the demand at that moment
# The trials; how often, and up to which, statuses are checked early; and the accuracy where damping begins.
_OPTIONS = (EN.EN_TRIALS, EN.EN_CHECKFREQ, EN.EN_MAXCHECK, EN.EN_DAMPLIMIT)
_OTHER_WAYS = ((200, 2, 0, 0), (200, 10, 100, 0.1))


class StepSolver:
    def __init__(self, project: Project, damping: float) -> None:
        self._project = project
        trials, *checks = map(project.getoption, _OPTIONS[:3])
        self._ways = deque([(max(trials, _LEAST_TRIALS), *checks, damping), *_OTHER_WAYS])
        self._take_first_way()
        project.setoption(EN.EN_UNBALANCED, _EXTRA_TRIALS)
        self.strained = False  # the last solution used up its trials
        self.failed = False  # and is not good enough

    def solve(self) -> float:
        """Returns how wrong the flows may be, in the model's unit. A way that works is kept."""
        for _ in range(len(self._ways) - 1):
            with suppress(EpanetFailure):
                error = self._try()
                if not self.failed:
                    return error
            self._ways.rotate(-1)
            self._take_first_way()
        return self._try()

    def _try(self) -> float:
        project = self._project
        project.runH()
        self.strained, self.failed = project.getstatistic(EN.EN_ITERATIONS) > self._ways[0][0], False
        if not self.strained:
            return 0
        # EPANET's own test is relative to all flows, so it also fails a drained network where nothing moves.
        # It then freezes check valves and pumps as they are, and these may run backwards.
        backwards = -project.links(EN.EN_FLOW)[self._one_way].clip(None, 0).sum()
        error = float(project.getstatistic(EN.EN_MAXFLOWCHANGE) + backwards)
        self.failed = not error <= _NEGLIGIBLE * project.nodes(EN.EN_FULLDEMAND).clip(0).sum()
        return error

    def _take_first_way(self) -> None:
        for option, value in zip(_OPTIONS, self._ways[0]):
            self._project.setoption(option, value)

    @cached_property
    def _one_way(self) -> np.ndarray:
        links = range(1, self._project.getcount(EN.EN_LINKCOUNT) + 1)
        return np.isin([*map(self._project.getlinktype, links)], (EN.EN_CVPIPE, EN.EN_PUMP))
