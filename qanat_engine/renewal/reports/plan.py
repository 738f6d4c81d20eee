"""The report on a renewal plan."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator, PercentFormatter

from qanat_engine.renewal.periods import periods
from qanat_engine.renewal.reports.wording import Wording
from qanat_engine.reporting import Report, charts, maps
from qanat_engine.translation import tr

_MOST_LISTED, _MOST_MARKED = 2000, 10


def renewal_report(wording: Wording) -> Report:
    report, programme = Report(tr("Renewal plan")), wording.programme
    report.summary(**wording.summary())
    if not programme.projects:
        return report
    report.facts(
        {
            tr("Projects"): len(programme.projects),
            tr("Pipes renewed"): np.count_nonzero(programme.years),
            tr("Length (km)"): float(programme.km.sum()),
            tr("Cost"): wording.pipes.money(programme.spent.sum()),
            tr("Risk removed"): f"{wording.share(programme.removed.sum()):.1%}",
        }
    )
    _map(report, wording)
    _years(report, wording)
    _work_list(report, wording)
    report.heading(tr("How good the plan is"))
    report.figure(_progress_figure(wording), tr("Each way of choosing has the same budget and rules."))
    gain = tr("It does {gain:.1%} better than going down the risk ranking.", gain=programme.gain)
    report.paragraph(f"{gain} {wording.gap()}")
    report.paragraph(" ".join(wording.method()))
    return report


def _map(report: Report, wording: Wording) -> None:
    years = wording.programme.years
    spans = [(0, 0, tr("Not planned")), *periods(wording.programme.network.years, wording.year(1))[::-1]]
    classes = np.argmax([(years >= first) & (years <= last) for first, last, _ in spans], axis=0)
    marks = {
        int(project.rows[0]): str(project.number) for project in wording.programme.projects[:_MOST_MARKED]
    }
    numbers, stock = wording.programme.numbers, wording.stock
    story = {
        tr("Project"): np.array([f"{number:.0f}" if number > 0 else None for number in numbers.tolist()]),
        tr("Year"): np.array([None, *(str(wording.year(year)) for year in range(1, years.max() + 1))])[years],
        tr("Street"): wording.streets,
        stock.pipes.cost_title: stock.cost.round(),
        tr("Risk"): stock.risk,
    }
    labels, shapes = [label for *_, label in spans], stock.pipes.table.geometries
    if figure := maps.class_map(shapes, classes, labels, marks, names=stock.pipes.ids, story=story):
        report.figure(figure, tr("When each pipe is renewed. The first projects are numbered."), lead=True)


def _years(report: Report, wording: Wording) -> None:
    programme = wording.programme
    columns = (programme.counts, programme.km, programme.spent, programme.removed)
    report.heading(tr("Year by year"))
    report.table(
        [
            tr("Year"),
            tr("Projects"),
            tr("Length (km)"),
            wording.pipes.cost_title,
            tr("Budget used"),
            tr("Risk removed"),
        ],
        [
            [str(wording.year(year)), count, km, spent]
            + [f"{spent / programme.network.budget:.1%}", f"{wording.share(removed):.1%}"]
            for year, (count, km, spent, removed) in enumerate(zip(*columns, strict=True), 1)
        ],
    )


def _work_list(report: Report, wording: Wording) -> None:
    projects, named = wording.programme.projects, wording.streets.any()
    report.heading(tr("Work list"))
    report.table(
        [tr("Year"), tr("Project"), tr("Street") if named else tr("Riskiest pipe"), tr("Work"), tr("Pipes")]
        + [tr("Length (m)"), wording.pipes.cost_title, tr("Risk removed")],
        [
            [str(wording.year(project.year)), str(project.number)]
            + [wording.street(project) or wording.pipes.name(project.rows[0]), wording.work(project)]
            + [len(project.rows), project.metres, project.cost, f"{wording.share(project.risk):.2%}"]
            for project in projects[:_MOST_LISTED]
        ],
        on_map=[project.rows.tolist() for project in projects[:_MOST_LISTED]],
    )
    if len(projects) > _MOST_LISTED:
        report.paragraph(
            tr(
                "These are the first {count:,} of {total:,} projects. The Excel work list has them all.",
                count=_MOST_LISTED,
                total=len(projects),
            )
        )


def _progress_figure(wording: Wording) -> Any:
    programme, (figure, axes) = wording.programme, charts.new_figure(height=3)
    years = wording.year(0) + np.arange(programme.network.years + 1)
    ranked, planned = (
        programme.risk_left(chosen) / programme.risk_without
        for chosen in (programme.ranked_years, programme.years)
    )
    axes.plot(years, np.ones(len(years)), ":", color=charts.GREY, label=tr("Without a plan"))
    axes.plot(years, ranked, "--", color=charts.ORANGE, label=tr("Going down the risk ranking"))
    axes.plot(years, planned, "o-", color=charts.BLUE, markersize=4, label=tr("The plan"))
    axes.set(xlabel=tr("Year"), ylabel=tr("Risk left"))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.xaxis.set_major_formatter("{x:.0f}")
    axes.yaxis.set_major_formatter(PercentFormatter(1))
    axes.legend()
    return figure
