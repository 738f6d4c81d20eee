"""The job behind `qanat:strategy`."""

from __future__ import annotations

import numpy as np

from qanat_engine import saved
from qanat_engine.condition.storage import FORMAT as SEWERS_FORMAT
from qanat_engine.errors import InputError, LimitError
from qanat_engine.feedback import Feedback
from qanat_engine.mains.saved_model import FORMAT as MAINS_FORMAT
from qanat_engine.reading.typed import typed_numbers
from qanat_engine.results import Column, Result, ResultTable
from qanat_engine.strategy.mains import read_mains
from qanat_engine.strategy.network import Network
from qanat_engine.strategy.pricing import renewal_costs
from qanat_engine.strategy.requests import Strategy
from qanat_engine.strategy.scenarios import Scenario, compare
from qanat_engine.strategy.sewers import read_sewers
from qanat_engine.translation import tr, translated
from qanat_engine.trust import Trust, read_trust

_MOST_BUDGETS = 20


def run(request: Strategy, feedback: Feedback) -> Result:
    budgets = _budgets(request.budgets)
    network = _read_network(request, feedback)
    costs = renewal_costs(request, network, feedback)
    trust = network.trust & (read_trust(request.input) or Trust()) & Trust(doubts=tuple(feedback.doubts))
    trust.announce(feedback)
    if small := [budget for budget in budgets if 0 < budget < np.median(costs) / 10]:
        feedback.warn(
            tr(
                "A budget of {budget:,.10g} a year buys under a tenth of a usual pipe. Type budgets in full, "
                "in the currency of the costs, with no commas inside a number.",
                budget=small[0],
            )
        )
    comparison = compare(network.ageing, network.km, costs, budgets, request.years, feedback.part(0.15, 0.9))
    if comparison.steady is None:
        feedback.warn(
            tr(
                "No budget holds today's level for {years} years: even new pipes would be worse by then.",
                years=request.years,
            )
        )
    low, high = comparison.steady_range
    steady = comparison.steady.budget if comparison.steady else None
    result = Result(
        tables={"OUTPUT": _table(comparison.asked, network, trust)},
        values={"STEADY_BUDGET": steady, "STEADY_LOW": low, "STEADY_HIGH": high, "TRUST": trust.level},
    )
    if request.report:
        from qanat_engine.strategy.reports.strategy import strategy_report

        examples = not request.cost_field and request.costs is None
        currency = "USD" if examples else request.currency
        report = strategy_report(comparison, network, float(costs.sum()), currency, trust)
        result.files["REPORT"] = report.render(feedback)
    return result


def _budgets(text: str) -> list[float]:
    label = translated(Strategy.parameters()["budgets"].label)
    budgets = sorted(set(typed_numbers(text, label)))
    if budgets and budgets[0] < 0:
        raise InputError(tr("{what}: a budget cannot be negative.", what=label))
    if len(budgets) > _MOST_BUDGETS:
        raise LimitError(tr("{what}: compare at most {most} at a time.", what=label, most=_MOST_BUDGETS))
    return budgets


def _read_network(request: Strategy, feedback: Feedback) -> Network:
    feedback.progress(0, tr("Reading the pipes and the model"))
    readers = {MAINS_FORMAT: read_mains, SEWERS_FORMAT: read_sewers}
    if (kind := saved.format_of(request.model)) not in readers:
        raise InputError(
            tr(
                "The file {path} is not a model of break rates or of condition. Choose the model that one of "
                "those two forecasts saved.",
                path=request.model,
            )
        )
    return readers[kind](request, feedback)


def _table(scenarios: list[Scenario], network: Network, trust: Trust) -> ResultTable:
    years = len(scenarios[0].level)
    level = tr("Breaks per year") if network.kind == "mains" else tr("Share of length that is poor")

    def joined(name: str, alias: str) -> Column:
        return Column(np.concatenate([getattr(scenario, name) for scenario in scenarios]), alias, "real")

    return ResultTable(
        {
            "budget": Column(
                np.repeat([item.budget for item in scenarios], years), tr("Yearly budget"), "real"
            ),
            "year": Column(np.tile(network.first_year + np.arange(years), len(scenarios)), tr("Year")),
            "spent": joined("spent", tr("Spent")),
            "renewed_km": joined("renewed_km", tr("Renewed (km)")),
            "level": joined("level", level),
            "level_lo": joined("low", tr("Lower limit")),
            "level_hi": joined("high", tr("Upper limit")),
            **trust.fields(years * len(scenarios)),
        }
    )
