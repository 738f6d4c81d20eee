"""The job behind `qanat:renewalplan`."""

from __future__ import annotations

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.renewal.lots import form_lots, usual_budget
from qanat_engine.renewal.programme import Programme, make_programme
from qanat_engine.renewal.reports.wording import Wording
from qanat_engine.renewal.requests import RenewalPlan
from qanat_engine.renewal.shortfalls import tell_shortfalls
from qanat_engine.renewal.stock import Stock, read_stock
from qanat_engine.results import Column, Result, ResultTable
from qanat_engine.translation import tr
from qanat_engine.trust import carry_trust


def run(request: RenewalPlan, feedback: Feedback) -> Result:
    trust = carry_trust(request.input, feedback)
    if request.risk_field.lower().endswith("rank"):
        feedback.doubt(
            tr(
                "Field “{field}” looks like a rank. The plan takes higher values as worse: choose the risk "
                "itself.",
                field=request.risk_field,
            )
        )
    stock = read_stock(request, feedback)
    if request.min_length:
        stock.pipes.require_lengths()
    feedback.progress(0.1, tr("Forming projects"))
    lots = form_lots(stock, request, _budget(stock, request, feedback), feedback)
    gap = request.max_gap / 100
    programme = make_programme(stock, lots, gap, request.time_limit, feedback.part(0.2, 0.8))
    tell_shortfalls(programme, gap, feedback)
    wording = Wording(programme, request, trust)
    result = Result(
        fields=_fields(programme, request.first_year),
        tables={"SUMMARY": _summary(programme, request.first_year)},
        values={
            "GAP": programme.gap,
            "RISK_WITHOUT": programme.risk_without,
            "RISK_WITH": float(programme.risk_left(programme.years)[-1]),
            "GAIN": programme.gain,
            "SPENT": float(programme.spent.sum()),
            "TRUST": trust.level if trust else "untested",
        },
    )
    feedback.progress(0.8, tr("Writing the report"))
    if request.work_list:
        from qanat_engine.renewal.reports.work_list import work_list

        result.files["WORK_LIST"] = work_list(wording, feedback)
    if request.atlas:
        from qanat_engine.renewal.reports.sheets import atlas_tables

        result.tables |= atlas_tables(wording, feedback)
    if request.report:
        from qanat_engine.renewal.reports.plan import renewal_report

        result.files["REPORT"] = renewal_report(wording).render(feedback)
    return result


def _budget(stock: Stock, request: RenewalPlan, feedback: Feedback) -> float:
    if request.budget is None:
        budget = usual_budget(stock, request)
        feedback.doubt(
            tr(
                "No budget was given, so {budget} a year was tried. Give your own.",
                budget=stock.pipes.money(budget),
            )
        )
        return budget
    if not 0 < request.budget < np.inf:
        raise InputError(tr("The yearly budget must be more than 0."))
    if request.setup_cost >= request.budget:
        raise InputError(
            tr("The set-up cost leaves nothing of a year's budget. Lower it, or raise the budget.")
        )
    return request.budget


def _fields(programme: Programme, first_year: int) -> dict[str, Column]:
    years = np.where(programme.years > 0, programme.years, np.nan)
    return {
        "plan_year": Column(years, tr("Year of the plan"), "integer"),
        "cal_year": Column(years + first_year - 1, tr("Calendar year"), "integer"),
        "project": Column(programme.numbers, tr("Project"), "integer"),
    }


def _summary(programme: Programme, first_year: int) -> ResultTable:
    steps = np.arange(programme.network.years)
    return ResultTable(
        {
            "plan_year": Column(steps + 1, tr("Year of the plan")),
            "pipes": Column(programme.yearly(programme.years), tr("Pipes")),
            "cost": Column(programme.spent, tr("Cost"), "real"),
            "removed": Column(programme.removed, tr("Risk removed"), "real"),
            "risk_left": Column(programme.risk_left(programme.years)[1:], tr("Risk left")),
            "by_ranking": Column(
                programme.risk_left(programme.ranked_years)[1:], tr("Risk left by going down the ranking")
            ),
            "cal_year": Column(steps + first_year, tr("Calendar year")),
            "projects": Column(programme.counts, tr("Projects")),
            "km": Column(programme.km, tr("Length (km)"), "real"),
        }
    )
