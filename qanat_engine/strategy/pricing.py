"""What it costs to renew each pipe."""

from __future__ import annotations

import numpy as np

from qanat_engine.costs import read_costs
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.mains.inventory import diameter_field
from qanat_engine.reading.field_names import best_field
from qanat_engine.strategy.network import Network
from qanat_engine.strategy.requests import Strategy
from qanat_engine.translation import tr

_TELLING_SHARE = 0.05
_FEWEST_TO_JUDGE = 20


def renewal_costs(request: Strategy, network: Network, feedback: Feedback) -> np.ndarray:
    """A pipe's own cost, else the table's, else that of the usual metre. None is free."""
    pipes, metres = request.input, 1000 * network.km
    if not request.cost_field:
        return metres * _table_prices(request, network, feedback)
    costs = pipes.numbers(request.cost_field)[network.rows]
    known = costs > 0
    if not known.any():
        raise InputError(
            tr(
                "Layer “{layer}”, field “{field}” holds no cost above 0. Choose the cost of renewing each "
                "pipe, or give a table of costs.",
                layer=pipes.name,
                field=request.cost_field,
            )
        )
    _doubt_odd_costs(request.cost_field, costs[known], metres[known], feedback)
    if known.all():
        return costs
    missing = int((~known).sum())
    if request.costs is not None:
        feedback.assume(
            tr("{count} pipes have no cost of their own, and were priced by the table.", count=missing)
        )
        return np.where(known, costs, metres * _table_prices(request, network, feedback))
    usual = float(np.median(costs[known] / metres[known]))
    tell = feedback.doubt if metres[~known].sum() > _TELLING_SHARE * metres.sum() else feedback.warn
    tell(
        tr(
            "{count} pipes have no cost above 0, and were priced at {price:,.0f} a metre.",
            count=missing,
            price=usual,
        )
    )
    return np.where(known, costs, metres * usual)


def _table_prices(request: Strategy, network: Network, feedback: Feedback) -> np.ndarray:
    pipes, table = request.input, read_costs(request.costs, network.kind, feedback)
    diameter = request.diameter_field or diameter_field(pipes)
    depth = request.depth_field or best_field("depth", pipes.field_names)
    diameters = (
        pipes.diameters_mm(diameter, request.diameter_unit) if diameter else np.full(len(pipes), np.nan)
    )
    depths = pipes.depths_m(depth)[network.rows] if depth and np.isfinite(table.depths).any() else None
    prices = table.per_metre(request.action, diameters[network.rows], depths)
    if not prices.all():
        raise InputError(
            tr(
                "Table “{table}” prices the renewal of some pipes at 0. Give each size a cost.",
                table=table.name,
            )
        )
    return prices


def _doubt_odd_costs(field: str, costs: np.ndarray, metres: np.ndarray, feedback: Feedback) -> None:
    if field.lower() == "act_cost":
        feedback.doubt(
            tr(
                "Field “{field}” also prices surveys and cleaning, which make no pipe new. The budgets are "
                "too low.",
                field=field,
            )
        )
    lengths = np.log(metres)
    if (
        len(costs) >= _FEWEST_TO_JUDGE
        and lengths.std() > 0.3
        and np.polyfit(lengths, np.log(costs), 1)[0] < 0.25
    ):
        feedback.doubt(
            tr(
                "Costs in “{field}” do not grow with length. If they are per metre, the budgets are far too "
                "low.",
                field=field,
            )
        )
