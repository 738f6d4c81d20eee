"""The job behind `qanat:renewalplan`."""

from __future__ import annotations

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.renewal.comparison import Comparison, compare
from qanat_engine.renewal.plan import plan_renewal
from qanat_engine.renewal.projects import read_projects, warn_of_unaffordable
from qanat_engine.renewal.requests import RenewalPlan
from qanat_engine.results import Column, Result, ResultTable
from qanat_engine.translation import tr


def run(request: RenewalPlan, feedback: Feedback) -> Result:
    pipes, risk_field, budget, years = request.input, request.risk_field, request.budget, request.years
    soonest, gap = request.goal == "soonest", request.max_gap / 100
    if not 0 < budget < np.inf:
        raise InputError(tr("The yearly budget must be more than 0."))
    if risk_field.lower().endswith("rank"):
        feedback.warn(
            tr(
                "Field “{field}” looks like a rank. The plan takes higher values as worse: choose the risk "
                "itself.",
                field=risk_field,
            )
        )
    projects = read_projects(
        pipes, risk_field, request.cost_field, request.cost_per_metre, request.group_field, request.id_field
    )
    warn_of_unaffordable(projects, budget, pipes)
    plan = plan_renewal(
        projects.risk,
        projects.cost,
        budget,
        years,
        soonest=soonest,
        gap=gap,
        seconds=request.time_limit,
        feedback=feedback,
    )
    if plan.gap > max(gap, 1e-6):
        feedback.warn(
            tr(
                "The search stopped before it reached the gap asked for. The plan fits the budget, and is "
                "within {gap:.2%} of the best. A longer time limit may improve it.",
                gap=plan.gap,
            )
        )
    figures = compare(projects, plan, budget, years, soonest)
    pipe_years = plan.years[projects.of_pipe]
    result = Result(
        fields={
            "plan_year": Column(
                np.where(pipe_years > 0, pipe_years, np.nan), tr("Year of the plan"), "integer"
            )
        },
        tables={"SUMMARY": _summary(figures)},
        values={
            "GAP": plan.gap,
            "RISK_WITHOUT": figures.risk_without,
            "RISK_WITH": float(figures.risk_left["plan"][-1]),
            "GAIN": figures.gain,
            "SPENT": float(figures.spent.sum()),
        },
    )
    if request.report:
        from qanat_engine.renewal.reports.plan import renewal_report

        result.files["REPORT"] = renewal_report(projects, plan, figures, pipes.geometries).render(feedback)
    return result


def _summary(figures: Comparison) -> ResultTable:
    return ResultTable(
        {
            "plan_year": Column(np.arange(1, len(figures.spent) + 1), tr("Year of the plan")),
            "pipes": Column(figures.pipes, tr("Pipes")),
            "cost": Column(figures.spent, tr("Cost")),
            "removed": Column(figures.removed, tr("Risk removed")),
            "risk_left": Column(figures.risk_left["plan"][1:], tr("Risk left")),
            "by_ranking": Column(figures.risk_left["ranking"][1:], tr("Risk left by going down the ranking")),
        }
    )
