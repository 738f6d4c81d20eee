"""Global resilience analysis: how Res falls as more and more candidate pipes block."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from qanat_engine.errors import InputError, LimitError
from qanat_engine.resilience import defaults
from qanat_engine.resilience.blame import Blame, shapley
from qanat_engine.resilience.drainage import Drainage
from qanat_engine.resilience.outcome import Outcome
from qanat_engine.resilience.running.simulator import Simulator
from qanat_engine.resilience.sampling import convergence
from qanat_engine.resilience.sampling.estimates import Values, level_mean, surrogates
from qanat_engine.resilience.sampling.features import Features
from qanat_engine.resilience.sampling.guided import sample_guided
from qanat_engine.resilience.sampling.levels import Combination, Sample, sample_all, sample_at_random
from qanat_engine.resilience.sampling.roulette import sample_by_roulette
from qanat_engine.translation import tr

WORST_SHARE = 0.1


@dataclass(frozen=True)
class Sampling:
    sampler: str = "guided"
    per_level: int = defaults.SCENARIOS_PER_LEVEL
    top_level: int = 0  # the most pipes blocked at once; 0 for all candidates
    converge: bool = False
    seed: int = 1

    def __post_init__(self) -> None:
        if self.sampler not in defaults.SAMPLERS or self.per_level < 1:
            raise ValueError(self)
        if self.converge and self.sampler != "random":
            raise InputError(tr("The convergence analysis needs the random sampler. Choose that sampler."))

    def top(self, candidates: int) -> int:
        return min(self.top_level or candidates, candidates)

    def count(self, candidates: int, sizes: Sequence[float] = ()) -> int:
        """The most scenarios that sets of these sizes can need."""
        most = sum(sizes) or (math.inf if self.sampler == "all" else self.per_level)
        return int(
            sum(min(math.comb(candidates, level), most) for level in range(1, self.top(candidates) + 1))
        )

    def check_size(self, candidates: int) -> None:
        if candidates > defaults.MAX_CANDIDATES:
            raise LimitError(
                tr(
                    "{count} candidate pipes are over the limit of {limit}. Choose fewer, such as the trunk "
                    "sewers.",
                    count=candidates,
                    limit=defaults.MAX_CANDIDATES,
                )
            )
        if self.count(candidates, convergence.SIZES[:2] if self.converge else ()) > defaults.MAX_SCENARIOS:
            raise LimitError(
                tr(
                    "This needs more than the limit of {limit:,} scenarios. Use the guided sampler, or fewer "
                    "candidates, levels or scenarios per level.",
                    limit=defaults.MAX_SCENARIOS,
                )
            )


@dataclass
class Analysis:
    candidates: list[int]  # asset numbers
    sampling: Sampling
    sample: Sample
    unblocked: Outcome
    surrogate_error: float = math.nan
    rounds: list[convergence.Round] = field(default_factory=list)
    features: Features | None = None  # for estimating the scenarios that were not simulated

    @property
    def scenarios(self) -> dict[Combination, Outcome]:
        """By level from the unblocked run, and within a level from the worst."""
        every = [item for level in self.sample.levels.values() for item in level.items()]
        return dict(
            sorted([((), self.unblocked), *every], key=lambda item: (len(item[0]), item[1].res, item[0]))
        )

    def curve(self) -> np.ndarray:
        """Minimum, mean and maximum Res, a row per level from 0."""
        return np.vstack([np.full(3, self.unblocked.res), self.sample.curve()])

    def areas(self) -> np.ndarray:
        """The area under each of the three curves, with the levels scaled to run from 0 to 1."""
        curve = self.curve()
        levels = np.flatnonzero(np.isfinite(curve[:, 0]))
        return np.trapezoid(curve[levels], levels, axis=0) / levels[-1] if levels[-1] else np.full(3, np.nan)

    def harms(self, measure: str) -> dict[Combination, float]:
        """Of each stable scenario, beyond the unblocked run's."""
        usual, levels = self.unblocked.harm(measure), map(self.sample.stable, self.sample.levels)
        return {found: outcome.harm(measure) - usual for level in levels for found, outcome in level.items()}

    def blame(self, measure: str = "lost") -> Blame:
        return shapley(self.harms(measure), len(self.candidates), self.sample.top, self.features)

    def mean_volumes(self, measure: str) -> np.ndarray:
        """Per level from 0."""
        if measure == "lost":
            return self.mean_volumes("added") + self.mean_volumes("spill")
        return self.level_means(self.harms(measure))

    def largest_volumes(self, measure: str) -> np.ndarray:
        return np.array([max(values, default=np.nan) for values in self._by_level(self.harms(measure))])

    def level_means(self, known: Values) -> np.ndarray:
        """Per level from 0. Estimated where the sampler sought out extremes, and so left a biased mean."""
        levels, size = self._by_level(known), len(self.candidates)
        means = np.array([np.mean(values or [np.nan]) for values in levels])
        biased = [level for level in self.sample.means if levels[level]]
        if self.features is not None and any(known.values()):
            rng, limits = np.random.default_rng(0), (min(known.values()), max(known.values()))
            for band, surrogate, _ in surrogates(known, size, biased, self.features, self.sampling.per_level):
                for level in band:
                    mean = level_mean(known, size, level, surrogate, rng, limits)
                    means[level] = np.clip(mean, min(levels[level]), max(levels[level]))
        return means

    def _by_level(self, known: Values) -> list[list[float]]:
        return [[0.0], *([known[c] for c in level if c in known] for level in self.sample.levels.values())]

    def worst_shares(self) -> np.ndarray:
        """Per candidate, the share of the worst scenarios in which it is blocked.

        These are the worst tenth of each level, among those that are worse than the unblocked run.
        """
        worst: list[Combination] = []
        for level in self.sample.levels:
            known = self.sample.stable(level)
            ranked = sorted(known, key=lambda found: known[found].res)[: math.ceil(WORST_SHARE * len(known))]
            if level < len(self.candidates) or level == 1:
                worst += [found for found in ranked if known[found].res < self.unblocked.res]
        blocked = np.array([candidate for found in worst for candidate in found], dtype=int)
        return np.bincount(blocked, minlength=len(self.candidates)) / max(len(worst), 1)


def analyse(simulator: Simulator, candidates: Sequence[int], sampling: Sampling) -> Analysis:
    links, size = sorted(candidates), len(candidates)
    sampling.check_size(size)
    sizes = list(convergence.SIZES)
    while sampling.converge and sampling.count(size, sizes) > defaults.MAX_SCENARIOS:
        sizes = sizes[:-1]

    routes = Drainage(simulator.network, simulator.baseline).routes(links)

    def simulate(combinations: Sequence[Combination]) -> list[Outcome]:
        return simulator.simulate([tuple(links[i] for i in combination) for combination in combinations])

    def work() -> Analysis:
        sample, rng = Sample(size, sampling.top(size), simulate), np.random.default_rng(sampling.seed)
        analysis = Analysis(links, sampling, sample, simulator.unblocked, features=Features(routes))
        if sampling.converge:
            analysis.rounds = convergence.sample_until_converged(sample, rng, sizes)
        elif sampling.sampler == "guided":
            analysis.surrogate_error = sample_guided(sample, sampling.per_level, rng, routes)
        elif sampling.sampler == "all":
            sample_all(sample)
        else:
            (sample_by_roulette if sampling.sampler == "roulette" else sample_at_random)(
                sample, sampling.per_level, rng
            )
        return analysis

    return simulator.analyse(work, sampling.count(size, sizes if sampling.converge else ()))
