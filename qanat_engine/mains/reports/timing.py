"""The report on when to start leak detection and renewal."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import EngFormatter, MaxNLocator

from qanat_engine.mains.reports.economic import Findings, add_economic_years
from qanat_engine.mains.timing import costs as curves
from qanat_engine.mains.timing.advice import LONGEST_LIFE_YEARS, Advice, Answer, note_text
from qanat_engine.mains.timing.costs import Costs
from qanat_engine.mains.timing.rate_line import Points, RateLine
from qanat_engine.mains.timing.sensitivity import FIGURES, sensitivity
from qanat_engine.reporting import Report, charts
from qanat_engine.reporting.money import money_text
from qanat_engine.translation import tr
from qanat_engine.trust import Trust, trust_sentence

_MOST_DETAILED = 12
_MOST_SUMMARISED = 4


def timing_report(
    advice: list[Advice],
    findings: Findings | None,
    trust: Trust | None,
    costs: Costs,
    currency: str,
    by_own_age: bool,
) -> Report:
    report = Report(tr("When to start leak detection and renewal"))
    if findings:
        add_economic_years(report, findings, trust or Trust("untested"), costs, currency)
        report.heading(tr("Starting ages by material"))
        report.paragraph(
            tr(
                "These are for a whole material. Its worst mains can be worth searching or renewing much "
                "sooner."
            )
        )
    else:
        _summarise_ages(report, advice, trust)
    header = [tr("Material"), tr("Length (km)"), tr("Effective length (km)"), tr("Mean age (years)")]
    header += [tr("Leak detection: age"), tr("Year"), tr("Renewal: age"), tr("Year")]
    report.table(header, [_summary_row(item) for item in advice])
    report.paragraph(
        tr(
            "Brackets hold 95% confidence limits, and a star marks an age to be read with its note. The "
            "year is when the material's mean age reaches that age: a past year means that it is due. "
            "Effective length is length times (diameter / 150 mm)²."
        )
    )
    _add_costs(report, costs, currency)
    lined = [item for item in advice if item.material.line]
    for item in lined[:_MOST_DETAILED]:
        _add_material(report, item, costs, currency, by_own_age)
    return report


def _summarise_ages(report: Report, advice: list[Advice], trust: Trust | None) -> None:
    sentences = []
    for item in advice[:_MOST_SUMMARISED]:
        name, detection, renewal = item.material.name, item.detection.age, item.renewal.age
        if detection <= LONGEST_LIFE_YEARS:
            sentences.append(
                tr("{material}: leak detection pays from the age of {age:.0f}.", material=name, age=detection)
            )
        if renewal <= LONGEST_LIFE_YEARS:
            sentences.append(
                tr("{material}: renewal pays from the age of {age:.0f}.", material=name, age=renewal)
            )
    report.summary(
        found=" ".join(sentences) or tr("These data carry no answer. The reasons are given below."),
        action=tr(
            "For each main's own year of renewal, run this again with a break-rate model or a break log."
        ),
        trust=trust_sentence(trust),
    )


def _summary_row(item: Advice) -> list[Any]:
    material = item.material
    row: list[Any] = [material.name, material.km, material.effective_km, material.mean_age]
    for answer in (item.detection, item.renewal):
        year = item.year(answer)
        row += [
            _age_text(answer),
            None if np.isnan(year) or not 0 < answer.age <= LONGEST_LIFE_YEARS else f"{year:.0f}",
        ]
    return row


def _age_text(answer: Answer) -> str:
    if "pays now" in answer.notes:
        return tr("Pays now")
    if np.isnan(answer.age):
        return tr("Does not pay") if "rate too low" in answer.notes else tr("No answer")
    digits = 1 if answer.age < 100 else 0
    limits = "" if np.isnan(answer.low) else f" ({answer.low:,.{digits}f}–{answer.high:,.{digits}f})"
    return f"{answer.age:,.{digits}f}{'*' if answer.notes else ''}{limits}"


def _add_costs(report: Report, costs: Costs, currency: str) -> None:
    def money(amount: float) -> str:
        return money_text(amount, currency)

    at_renewal = costs.repair if costs.repair_at_renewal is None else costs.repair_at_renewal
    rows: list[list[Any]] = [
        [tr("Cost of one repair"), money(costs.repair)],
        [tr("Cost of one repair when weighing renewal"), money(at_renewal)],
        [tr("Cost of a break's water for a year"), money(costs.water)],
        [tr("Cost of leak detection per km and year"), money(costs.survey)],
        [tr("Renewal payment per km and year"), money(costs.renewal)],
        [tr("Years that a break goes unreported"), costs.unreported],
        [tr("Share of the loss left under detection"), costs.loss_share],
        [tr("Years over which the mains are replaced"), costs.renewal_years],
        [tr("Years over which renewal is paid back"), costs.payback_years],
        [tr("Discount rate"), f"{costs.discount:.1%}"],
    ]
    report.table([tr("Figure"), tr("Value")], rows, tr("The costs used"), folded=True)


def _add_material(report: Report, item: Advice, costs: Costs, currency: str, by_own_age: bool) -> None:
    line = item.material.line
    if line is None:
        return
    report.heading(item.material.name)
    for note in dict.fromkeys(item.detection.notes + item.renewal.notes):
        if note not in item.renewal.notes:
            report.verdict(tr("Leak detection: {note}", note=note_text(note)))
        elif note not in item.detection.notes:
            report.verdict(tr("Renewal: {note}", note=note_text(note)))
        else:
            report.verdict(note_text(note))
    facts: dict[str, Any] = {"A": line.a, "B": line.b}
    if line.spread is not None:
        facts = {
            "A": f"{line.a:.3g} ± {line.margin(1, 0):.2g}",
            "B": f"{line.b:.3g} ± {line.margin(0, 1):.2g}",
        }
        facts["R²"] = line.r_squared
    report.facts(facts)
    answered = "no clear rise" not in item.renewal.notes
    figure, axes = charts.new_figure(columns=3 if answered else 1, height=3.2)
    panels = np.ravel(axes)
    _draw_line(panels[0], line, item.material.points, _axis_end(item.renewal.age))
    panels[0].set_xlabel(tr("Age (years)") if by_own_age else tr("Mean age (years)"))
    if not answered:
        report.figure(figure, tr("The rate line r = A + B T."))
        return
    _draw_costs(panels[1], line, costs, item.detection.age, with_renewal=False)
    _draw_costs(panels[2], line, costs, item.renewal.age, with_renewal=True)
    panels[1].set(
        title=tr("Leak detection"), ylabel=tr("Cost per effective km and year {currency}", currency=currency)
    )
    panels[2].set(title=tr("Renewal"))
    figure.legend(*panels[2].get_legend_handles_labels(), loc="outside lower right", ncols=3)
    report.figure(
        figure,
        tr(
            "The rate line r = A + B T, and the costs that follow. The renewal curve is the cost under "
            "detection plus the yearly net cost of starting renewal at that age."
        ),
    )
    report.figure(_sensitivity_figure(line, costs), tr("How the starting ages move when one figure changes."))


def _axis_end(age: float) -> float:
    return 50.0 if np.isnan(age) else max(1.6 * age, 5.0)


def _draw_line(panel: Any, line: RateLine, points: Points | None, end: float) -> None:
    ages = (
        np.linspace(0, end, 50) if points is None else np.linspace(points.ages.min(), points.ages.max(), 50)
    )
    rates = line.a + line.b * ages
    panel.plot(ages, rates)
    if points is not None:
        margin = line.margin(1, ages)
        panel.fill_between(ages, rates - margin, rates + margin, alpha=0.2, linewidth=0)
        panel.scatter(
            points.ages, points.rates, s=4 + 18 * points.exposure / points.exposure.max(), color=charts.GREY
        )
    panel.set(title=tr("Rate line"), ylabel=tr("Breaks per effective km and year"))


def _draw_costs(panel: Any, line: RateLine, costs: Costs, age: float, with_renewal: bool) -> None:
    ages = np.array([0, _axis_end(age)])
    panel.plot(
        ages,
        curves.repair_only_cost(line.a, line.b, ages, costs),
        ":",
        color=charts.RED,
        label=tr("Repair only"),
    )
    panel.plot(
        ages,
        curves.detection_cost(line.a, line.b, ages, costs),
        color=charts.BLUE,
        label=tr("Leak detection"),
    )
    if with_renewal:
        panel.plot(
            ages,
            curves.renewal_cost(line.a, line.b, ages, costs),
            "--",
            color=charts.GREEN,
            label=tr("Renewal"),
        )
    if not np.isnan(age):
        panel.axvline(age, color=charts.GREY, linewidth=0.8)
    panel.set_xlabel(tr("Age (years)"))
    panel.yaxis.set_major_formatter(EngFormatter(sep=""))


def _sensitivity_figure(line: RateLine, costs: Costs) -> Any:
    figure, panels = charts.new_figure(columns=len(FIGURES), rows=2, height=3.6)
    labels = [
        "B",
        tr("Cost of lost water"),
        tr("Share of loss left"),
        tr("Renewal payment"),
        tr("Renewal years"),
    ]
    for column, name, label in zip(panels.T, FIGURES, labels, strict=True):
        values, ages = sensitivity(line.a, line.b, costs, name)
        for panel, curve, colour in zip(column, ages.T, (charts.BLUE, charts.GREEN), strict=True):
            panel.plot(values, curve, color=colour)
            panel.axvline(line.b if name == "b" else getattr(costs, name), color=charts.GREY, linewidth=0.8)
            panel.set(xlabel=label)
            panel.xaxis.set_major_locator(MaxNLocator(3))
            if values.max() >= 1000:
                panel.xaxis.set_major_formatter(EngFormatter(sep=""))
    for row, label in zip(panels, (tr("Leak detection: age"), tr("Renewal: age")), strict=True):
        highest = max(panel.get_ylim()[1] for panel in row)
        for panel in row:
            panel.set(ylim=(0, highest), ylabel=label)
            panel.label_outer()
    return figure
