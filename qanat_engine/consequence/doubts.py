"""The doubt that inconsistent judgements cast on every result made with their weights."""

from __future__ import annotations

from qanat_engine.consequence.ahp import ACCEPTABLE_RATIO
from qanat_engine.reading.table import Table
from qanat_engine.translation import tr
from qanat_engine.trust import Trust, read_trust


def trust_in_weights(consistency_ratio: float | None, weights: Table | None = None) -> Trust:
    """From the judgements' ratio, or from what `ahp` wrote into a table of weights."""
    if (consistency_ratio or 0) >= ACCEPTABLE_RATIO:
        return _inconsistent()
    return (read_trust(weights) if weights is not None else None) or Trust()


def still_standing(pipes: Table) -> Trust:
    """What earlier steps doubted, less the verdict on an earlier probability, which a new one replaces."""
    earlier = read_trust(pipes) or Trust()
    if not pipes.find("pof_now"):
        return earlier
    return _inconsistent() if set(_inconsistent().doubts) <= set(earlier.doubts) else Trust()


def _inconsistent() -> Trust:
    return Trust("weak", (tr("The weights of the consequence come from inconsistent judgements (AHP)."),))
