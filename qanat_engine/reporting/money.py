"""Amounts of money in words."""

from __future__ import annotations

from qanat_engine.translation import tr


def money_text(amount: float, currency: str = "", digits: int | None = None) -> str:
    """With thousands marked. `digits` rounds an estimate, so that it does not look exact."""
    amount = float(f"{amount:.{digits}g}") if digits else amount
    return f"{amount:,.{2 if 0 < amount < 100 and amount % 1 else 0}f}\u00a0{currency}".strip()


def priced_by_actions() -> str:
    """For the opening page of a report that ranks pipes and prices none."""
    return tr("No price yet. Give the result to “Choose an action for each pipe”, which prices the work.")
