"""Names and figures as the reports put them into sentences."""

from __future__ import annotations

from qanat_engine.fault_tree.defaults import HOURS_PER_YEAR
from qanat_engine.fault_tree.model import Element
from qanat_engine.translation import tr


def title_of(item: Element) -> str:
    bracketed = item.name if item.name.startswith("[") else f"({item.name})"
    return f"{item.label} {bracketed}" if item.label else item.name


def plain_title(item: Element) -> str:
    return item.label or item.name


def shown_unit(in_hours: bool) -> tuple[str, float]:
    """The heading of a column of results, and what their probabilities are multiplied by."""
    return (tr("Hours a year"), HOURS_PER_YEAR) if in_hours else (tr("Probability"), 1.0)


def rounded(value: float, digits: int = 3) -> str:
    """So many significant digits, with no exponent for a large number."""
    short = float(f"{value:.{digits}g}")
    return f"{short:,.0f}" if abs(short) >= 10 ** (min(digits, 4) - 1) else f"{short:.{digits}g}"


def hours(share: float) -> str:
    return rounded(share * HOURS_PER_YEAR)


def chance(probability: float) -> str:
    if 0 < probability < 1e-3:
        odds = f"{1 / probability:.2g}" if probability < 1e-12 else rounded(1 / probability, 2)
        return tr("1 in {odds}", odds=odds)
    return f"{100 * probability:.3g}%"


def span(low: float, high: float) -> str:
    return " – ".join(dict.fromkeys([rounded(low), rounded(high)]))
