"""The released job functions, as thin wrappers."""

from __future__ import annotations

from typing import Any

from qanat_engine.feedback import Feedback
from qanat_engine.mains.jobs.breakrate import main_arguments
from qanat_engine.mains.requests import Timing
from qanat_engine.mains.timing.costs import Costs
from qanat_engine.released import call, renamed
from qanat_engine.results import Result


def timing(
    *,
    costs: dict[str, Any],
    feedback: Feedback,
    by_own_age: bool = False,
    growth_rate: float = 0.025,
    **given: Any,
) -> Result:
    prices = Costs(**costs)
    fields = main_arguments(given.pop("fields", None), given.pop("log_fields", None))
    return call(
        Timing,
        feedback,
        **renamed(given, pipes="input"),
        **{key: value for key, value in fields.items() if key not in ("street_field", "factors")},
        fit=int(by_own_age),
        growth=100 * growth_rate,
        repair_cost=prices.repair,
        renewal_repair_cost=prices.repair_at_renewal,
        water_loss=prices.water / Timing.parameters()["water_price"].default,
        survey_cost=prices.survey,
        unreported_years=prices.unreported,
        loss_share=prices.loss_share,
        renewal_cost=prices.renewal
        / (1 / prices.payback_years + Timing.parameters()["interest"].default / 100),
        renewal_years=prices.renewal_years,
        payback_years=prices.payback_years,
        discount_rate=100 * prices.discount,
    )
