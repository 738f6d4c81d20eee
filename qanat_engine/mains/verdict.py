"""How far a break forecast can be trusted, judged by its back-test."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qanat_engine.mains.backtest import BackTest, Fit
from qanat_engine.translation import tr
from qanat_engine.trust import Trust

_TENTH = np.array([0.1])
_TOTALS_TOLERANCE = 0.25
# With fewer later breaks, even a good ranking often fails to show itself.
_TELLING_BREAKS = 30


def fit_trust(fit: Fit) -> Trust:
    return Verdict.of(fit.back_test, fit.method).trust() if fit.back_test else Trust("untested")


@dataclass(frozen=True)
class Verdict:
    """Shares of the later breaks on the worst tenth of the length, by the method and by the best simple rule.

    `area` is the mean share over all cut-offs, which is a half by chance. `limits` are those that the
    forecast gave for the total.
    """

    share: float
    simple: float
    area: float
    expected: float
    observed: float
    limits: tuple[float, float]

    @classmethod
    def of(cls, test: BackTest, method: str) -> Verdict:
        rates, expected = test.rates[method], float(test.expected(method).sum())
        return cls(
            float(test.capture(rates, _TENTH)[0]),
            max(float(test.capture(scores, _TENTH)[0]) for scores in test.simple_scores().values()),
            float(test.capture(rates, (np.arange(200) + 0.5) / 200).mean()),
            expected,
            float(test.observed.sum()),
            test.projection.total_range(expected, expected, expected, test.later.years),
        )

    @property
    def margin(self) -> float:
        """Two standard errors of `share`."""
        return 2 * float(np.sqrt(max(self.share * (1 - self.share), 0.09) / self.observed))

    def trust(self) -> Trust:
        trust = self._ranking_trust()
        miss = abs(self.expected - self.observed)
        if miss > max(_TOTALS_TOLERANCE * self.observed, 2 * np.sqrt(self.expected)):
            doubt = tr(
                "In a test on past years, the model forecast {expected:,.0f} breaks where {observed:,.0f} "
                "occurred. Its totals may be as far out again.",
                expected=self.expected,
                observed=self.observed,
            )
            foreseen = self.limits[0] <= self.observed <= self.limits[1]
            trust &= Trust(
                "good" if foreseen and miss < 2 * _TOTALS_TOLERANCE * self.observed else "weak", (doubt,)
            )
        return trust

    def _ranking_trust(self) -> Trust:
        # In standard errors. The best of several methods is judged, so passing one test at two is too easy.
        top = (self.share - 0.1) / np.sqrt(0.09 / self.observed)
        overall = (self.area - 0.5) / np.sqrt(1 / 12 / self.observed)
        if top <= 2 or overall <= 3:
            if self.observed < _TELLING_BREAKS:
                return Trust("weak", (tr("There are too few breaks to show that the ranking beats chance."),))
            if overall > 2 or top > 3:
                return Trust("weak", (tr("The ranking of the mains is only a little better than chance."),))
            return Trust("none", (tr("The ranking of the mains is no better than chance."),))
        if self.share < self.simple - self.margin:
            return Trust("weak", (tr("Ranking by age or by past breaks did better than this method."),))
        return Trust()
