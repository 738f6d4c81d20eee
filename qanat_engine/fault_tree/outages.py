"""How much of the time a plant is out, period by period, and what makes that figure doubtful."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from qanat_engine.fault_tree.defaults import HOURS_PER_YEAR
from qanat_engine.fault_tree.fuzzy import Floats
from qanat_engine.fault_tree.laws.chances import Chances
from qanat_engine.fault_tree.laws.expressions import TIME, evaluate, nodes, uses
from qanat_engine.fault_tree.solver.diagram import Diagram
from qanat_engine.fault_tree.time_grid import TimeGrid
from qanat_engine.feedback import Feedback, examples
from qanat_engine.translation import tr

# A share of the hours out, or an error in them, that is worth a warning.
NOTABLE = 0.05


@dataclass(frozen=True)
class Timeline:
    """The top event's probability at `times`, and over the periods between `edges`. All are in hours."""

    times: Floats
    probabilities: Floats
    edges: Floats
    at_ends: Floats
    means: Floats
    least: Floats
    most: Floats

    @classmethod
    def of(cls, grid: TimeGrid, courses: Floats, edges: Floats, at_ends: Floats) -> Timeline:
        periods = np.searchsorted(edges, grid.times, side="right") - 1
        total, *sums = (np.bincount(periods, grid.weights * each, len(at_ends)) for each in (1.0, *courses))
        with np.errstate(invalid="ignore"):
            return cls(grid.times, courses[0], edges, at_ends, *(each / total for each in sums))

    def first_and_last_year(self) -> tuple[float, float]:
        """The means of the periods that reach into each."""
        starts, ends, year = self.edges[:-1], self.edges[1:], HOURS_PER_YEAR * (1 - 1e-9)
        first, last = (
            float(np.average(self.means[within], weights=(ends - starts)[within]))
            for within in (starts < year, ends > ends[-1] - year)
        )
        return first, last


def maintained_rows(chances: Chances) -> list[int]:
    """The events that are repaired or tested. Without any, a probability is no share of the time."""
    return [
        row
        for row, law in chances.laws.items()
        if any(TIME in nodes([each]) for each in uses([law], "GLM", "periodic-test"))
    ]


def unrepaired_causes(
    diagram: Diagram, chances: Chances, means: Floats, saved: Floats, out: Floats
) -> list[int]:
    """The events with no repair or test that account for a notable share of the time `out`.

    `means` and `saved` have a row per event and a column per asset. A fixed probability that matters only
    while something else is being repaired, such as a failure to start, is as it should be.
    """
    maintained = maintained_rows(chances)
    left = means.copy()
    left[maintained] = 0.0
    lasting = left * diagram.slopes(left)[1]
    for row, law in chances.laws.items():
        if row not in maintained and TIME in nodes([law]):
            lasting[row] = saved[row]
    return np.flatnonzero((lasting > NOTABLE * out).any(axis=1)).tolist()


def doubt_unrepaired(names: Iterable[str], feedback: Feedback) -> None:
    if names := list(names):
        feedback.doubt(
            tr(
                "The hours out are too high if these events are in fact repaired: {names}. With no repair "
                "time, a failure lasts to the end of the mission time, and a probability counts as a share "
                "of the time. Give each a failure rate and a repair time.",
                names=examples(names),
            )
        )


def doubt_short_mission(chances: Chances, feedback: Feedback) -> None:
    """Everything works at time 0, so a mission of few test intervals or repair times shows too little."""
    end = chances.mission_time
    for law in uses(chances.laws.values(), "GLM", "periodic-test"):
        values = evaluate(law.arguments, end)
        if law.operation == "GLM":
            with np.errstate(divide="ignore"):
                short = 1 / ((values[1] + values[2]) * end)
        else:
            interval = values[3 if len(values) == 11 else -3]
            short = (end % interval) * (-end % interval) / (interval * end)
        if law.arguments[-1] is TIME and np.max(short) > NOTABLE:
            feedback.doubt(
                tr(
                    "The mission time is short beside some test intervals or repair times, and everything "
                    "works at its start, so the hours out may be too low. Lengthen it."
                )
            )


def note_approximations(chances: Chances, sampled: TimeGrid | None, feedback: Feedback) -> None:
    if chances.clipped:
        feedback.warn(
            tr(
                "In some draws or at some times these probabilities left 0 to 1, and were cut back: {names}.",
                names=examples(sorted(chances.clipped)),
            )
        )
    if chances.widened:
        feedback.assume(tr("Many events share fuzzy numbers, so the ranges may be a little too wide."))
    if sampled:
        feedback.warn(
            tr(
                "The mission time holds too many tests to follow each, so means over time are estimated from "
                "{count} moments.",
                count=len(sampled.times),
            )
        )
