"""Every gate's probability, fuzzy number, range and percentiles: at one moment, or averaged over time."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qanat_engine.fault_tree import fuzzy
from qanat_engine.fault_tree.fuzzy import ALPHAS, Floats
from qanat_engine.fault_tree.laws.chances import Chances, as_columns
from qanat_engine.fault_tree.solver import monte_carlo
from qanat_engine.fault_tree.solver.bounds import Bounds, warn_outer_bounds
from qanat_engine.fault_tree.solver.diagram import Diagram
from qanat_engine.fault_tree.time_grid import TimeGrid
from qanat_engine.feedback import Feedback
from qanat_engine.translation import tr

# A mean over time takes fewer cuts and interpolates; its percentiles take fewer draws and moments.
AVERAGED_CUTS, FEWEST_CUTS, MANY_MOMENTS = 11, 5, 8000
AVERAGED_DRAWS, DRAWN_MOMENTS = 1000, 500


@dataclass(frozen=True)
class GateResult:
    """`lower` and `upper` are the ends of the cuts at `fuzzy.ALPHAS`.

    `least` and `most` take every event at the lowest or highest that any expert or input allows.
    """

    probability: float
    fuzzy_probability: float
    lower: Floats
    upper: Floats
    least: float
    most: float
    percentiles: Floats
    simulated_failures: int = 0

    @property
    def ranges(self) -> tuple[float, ...]:
        """The least, the core's two ends, the most, and the fuzzy number's two ends."""
        return self.least, self.lower[-1], self.upper[-1], self.most, self.lower[0], self.upper[0]


def gate_ranges(
    diagram: Diagram, bounds: Bounds, chances: Chances, alphas: Floats, times: Floats, cases: int
) -> tuple[Floats, Floats]:
    """`Chances.ranges`, for the diagram's outputs. `cases` counts all that the caller will ask for."""
    ends = (bounds.of(*map(as_columns, each)) for each in chances.joint_ranges(alphas, times, cases))
    lower, upper = next(ends)
    for low, high in ends:
        lower, upper = np.minimum(lower, low), np.maximum(upper, high)
    shape = (len(diagram.outputs), chances.assets, len(alphas) + 1, len(times))
    # A cut holds those above it, even where a formula peaks between its ends.
    lower = np.minimum.accumulate(lower.reshape(shape)[:, :, ::-1], axis=2)[:, :, ::-1]
    return lower, np.maximum.accumulate(upper.reshape(shape)[:, :, ::-1], axis=2)[:, :, ::-1]


class GateSolver:
    """Evaluates a diagram whose first output is the top event."""

    def __init__(self, names: list[str], diagram: Diagram, chances: Chances, *, coherent: bool) -> None:
        self._names, self._diagram, self._chances, self._coherent = names, diagram, chances, coherent

    def solve(
        self, grid: TimeGrid, draws: int, rng: np.random.Generator, feedback: Feedback
    ) -> tuple[dict[str, GateResult], Floats]:
        """The gates' means over the grid; and the top's probability, least and most at each moment."""
        moments = len(grid.times)
        count = len(ALPHAS) if moments == 1 else AVERAGED_CUTS if moments < MANY_MOMENTS else FEWEST_CUTS
        alphas = np.linspace(0.0, 1.0, count)
        crisp, course = self._crisp(grid)
        lower, upper = np.repeat(crisp[None, :, None], 2, axis=0).repeat(count + 1, axis=2)
        courses = np.tile(course, (3, 1))
        if self._chances.is_fuzzy.any():
            lower, upper, courses[1:] = self._ranges(grid, alphas, feedback)
        feedback.progress(0.5, tr("Cross-checking by Monte Carlo"))
        percentiles = self._percentiles(grid, crisp, draws, rng, feedback)
        results = {}
        for index, name in enumerate(self._names):
            low, high = (end[index, 1:] for end in (lower, upper))
            if count != len(ALPHAS):
                low, high = np.interp(ALPHAS, alphas, low), np.interp(ALPHAS, alphas, high)
            mean = crisp.item(index)
            least, most = min(lower.item(index, 0), mean), max(upper.item(index, 0), mean)
            results[name] = GateResult(
                mean, fuzzy.centroid(low, high), low, high, least, most, percentiles[index]
            )
        return results, courses

    def _crisp(self, grid: TimeGrid) -> tuple[Floats, Floats]:
        means, course = np.zeros(len(self._names)), np.empty(len(grid.times))
        for part in grid.parts(self._diagram.event_count + len(self._names)):
            values = self._diagram.probability(as_columns(self._chances.crisp(grid.times[part])))
            means += values @ grid.weights[part]
            course[part] = values[0]
        return means, course

    def _ranges(self, grid: TimeGrid, alphas: Floats, feedback: Feedback) -> tuple[Floats, Floats, Floats]:
        diagram, cases = self._diagram, (len(alphas) + 1) * len(grid.times)
        bounds = Bounds(diagram, self._chances.is_fuzzy, cases, coherent=self._coherent)
        if not bounds.exact:
            warn_outer_bounds(feedback)
        means, courses = np.zeros((2, len(self._names), len(alphas) + 1)), np.empty((2, len(grid.times)))
        for part in grid.parts((diagram.event_count + len(self._names)) * (len(alphas) + 1)):
            feedback.progress(0.5 * part.start / len(grid.times))
            for side, end in enumerate(
                gate_ranges(diagram, bounds, self._chances, alphas, grid.times[part], cases)
            ):
                means[side] += end[:, 0] @ grid.weights[part]
                courses[side, part] = end[0, 0, 0]
        return means[0], means[1], courses

    def _percentiles(
        self, grid: TimeGrid, crisp: Floats, draws: int, rng: np.random.Generator, feedback: Feedback
    ) -> Floats:
        diagram, chances = self._diagram, self._chances
        if not (chances.is_uncertain and draws):
            return np.repeat(crisp[:, None], len(monte_carlo.PERCENTILES), axis=1)
        if len(grid.times) == 1:
            affordable = monte_carlo.affordable_draws(diagram, draws)
            if affordable < draws:
                feedback.assume(
                    tr("The tree is large, so the percentiles rest on {count} draws.", count=affordable)
                )
            return monte_carlo.percentiles(diagram, chances, grid, affordable, rng)
        few = TimeGrid.scattered(chances.mission_time, DRAWN_MOMENTS)
        draws = monte_carlo.affordable_draws(diagram, min(draws, AVERAGED_DRAWS), DRAWN_MOMENTS)
        feedback.assume(tr("The percentiles of means over time rest on {count} draws.", count=draws))
        # The crisp means show how far the few moments are off, which is much the same for every draw.
        rough = self._crisp(few)[0]
        correction = np.divide(crisp, rough, out=np.ones_like(crisp), where=rough > 0)
        return np.minimum(
            monte_carlo.percentiles(diagram, chances, few, draws, rng) * correction[:, None], 1.0
        )
