"""What both reports draw."""

from __future__ import annotations

import numpy as np

from qanat_engine.translation import tr

LISTED = 25


def harm_classes(harm: np.ndarray) -> tuple[np.ndarray, list[str]]:
    """Up to five classes at round numbers, each about three times the one before, with their labels."""
    worst = np.fmax.reduce(harm, initial=0)
    rounds = [step * 10.0**power for power in range(-2, 12) for step in (1, 3)]
    usual = np.median(harm[harm > 0]) if worst else 0
    between = [cut for cut in rounds if usual / 3 < cut < worst]
    cuts = sorted({between[round(share * (len(between) - 1))] for share in np.linspace(0, 1, 4) if between})
    labels = [tr("Up to {value}", value=plain_number(cut)) for cut in cuts or [worst]]
    labels += [tr("Over {value}", value=plain_number(cut)) for cut in cuts[-1:]]
    return np.where(np.isnan(harm), np.nan, np.searchsorted(cuts, harm)), labels


def plain_number(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"
