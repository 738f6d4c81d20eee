"""The report on a renewal plan."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from qanat_engine.renewal.comparison import Comparison
from qanat_engine.renewal.periods import periods
from qanat_engine.renewal.plan import Plan
from qanat_engine.renewal.projects import Projects
from qanat_engine.reporting import Report, charts, maps
from qanat_engine.translation import tr

_MOST_LISTED = 200


def renewal_report(projects: Projects, plan: Plan, figures: Comparison, geometries: np.ndarray) -> Report:
    report, years = Report(tr("Renewal plan")), len(figures.spent)
    report.facts(
        {
            tr("Pipes renewed"): int(figures.pipes.sum()),
            tr("Cost"): float(figures.spent.sum()),
            tr("Risk without the plan"): figures.risk_without,
            tr("Risk with the plan"): float(figures.risk_left["plan"][-1]),
            tr("Gain over the ranking"): f"{figures.gain:.1%}",
            tr("Optimality gap"): f"{plan.gap:.2%}",
        }
    )
    _verdict(report, plan, figures)
    spans = [(0, 0, tr("Not planned")), *periods(years)[::-1]]
    pipe_years = plan.years[projects.of_pipe]
    classes = np.argmax([(pipe_years >= first) & (pipe_years <= last) for first, last, _ in spans], axis=0)
    if figure := maps.class_map(geometries, classes, [label for _, _, label in spans]):
        report.figure(figure, tr("When each pipe is renewed."))
    report.heading(tr("Year by year"))
    report.figure(_progress_figure(figures), tr("Each way of choosing has the same yearly budget."))
    report.table(
        [tr("Year"), tr("Pipes"), tr("Cost"), tr("Budget used"), tr("Risk removed"), tr("Risk left")],
        [
            [
                year + 1,
                figures.pipes[year],
                spent,
                f"{spent / figures.budget:.1%}",
                figures.removed[year],
                left,
            ]
            for year, (spent, left) in enumerate(
                zip(figures.spent, figures.risk_left["plan"][1:], strict=True)
            )
        ],
    )
    report.paragraph(
        tr(
            "A renewed pipe is taken to lose all of its risk, and the others to keep theirs. Money left in "
            "one year is not carried to the next."
        )
    )
    _project_list(report, projects, plan)
    return report


def _verdict(report: Report, plan: Plan, figures: Comparison) -> None:
    if not figures.pipes.any():
        report.verdict(tr("Nothing was planned: no pipe with a risk fits in a year's budget."), "bad")
        return
    report.verdict(
        tr(
            "The plan removes {share:.1%} of the risk. It does {gain:.1%} better than going down the risk "
            "ranking, and {ratio_gain:.2%} better than going down by risk per unit of cost. It is proven "
            "within {gap:.2%} of the best possible plan.",
            share=figures.removed.sum() / figures.risk_without,
            gain=figures.gain,
            ratio_gain=figures.gain_over("ratio"),
            gap=plan.gap,
        ),
        "good" if plan.gap <= 0.01 else "caution",
    )
    if figures.soonest:
        report.paragraph(
            tr("The gains and the gap count each risk removed once for every year left in the plan.")
        )


def _progress_figure(figures: Comparison) -> Any:
    figure, axes = charts.new_figure()
    steps = np.arange(len(figures.spent) + 1)
    axes.plot(
        steps, np.full(len(steps), figures.risk_without), ":", color=charts.GREY, label=tr("Without a plan")
    )
    axes.plot(
        steps,
        figures.risk_left["ranking"],
        "--",
        color=charts.ORANGE,
        label=tr("Going down the risk ranking"),
    )
    axes.plot(steps, figures.risk_left["plan"], "o-", color=charts.BLUE, markersize=4, label=tr("The plan"))
    axes.set(xlabel=tr("Year of the plan"), ylabel=tr("Risk left"))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.legend()
    return figure


def _project_list(report: Report, projects: Projects, plan: Plan) -> None:
    planned, sizes = np.flatnonzero(plan.years), projects.sizes
    rows = planned[np.lexsort((-projects.risk[planned], plan.years[planned]))][:_MOST_LISTED]
    if len(rows):
        report.table(
            [tr("Year"), tr("Project"), tr("Pipes"), tr("Cost"), tr("Risk removed")],
            [
                [plan.years[row], projects.names[row], sizes[row], projects.cost[row], projects.risk[row]]
                for row in rows
            ],
            tr("The first {count} of {total} projects", count=len(rows), total=len(planned)),
            folded=True,
        )
