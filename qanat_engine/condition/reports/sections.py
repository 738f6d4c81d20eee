"""The sections on grades, ageing and accuracy, for any report that rests on a condition model."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.ticker import PercentFormatter

from qanat_engine.classes import CLASS_COLOURS
from qanat_engine.condition.applying import Assessed
from qanat_engine.condition.validation import Validation
from qanat_engine.reporting import Report, charts
from qanat_engine.translation import tr

_YEARS_AHEAD = 50
_MOST_CURVES, _PIPES_PER_CURVE, _FEWEST_PER_DOT = 6, 300, 8


def found(total: int, filmed: np.ndarray, filmed_poor: np.ndarray, poor: np.ndarray, year: int) -> str:
    return tr(
        "Of {total:,} sewers, {filmed:,} have been filmed, and {bad:,} of those were in poor condition. In "
        "all, about {expected:,.0f} ({share:.0%}) are likely to be poor in {year}.",
        total=total,
        filmed=filmed.sum(),
        bad=filmed_poor.sum(),
        expected=poor.sum(),
        share=poor.mean(),
        year=year,
    )


def add_grades(report: Report, assessed: Assessed) -> None:
    scale, evidence = assessed.model.scale, assessed.outlook.evidence
    seen = np.bincount(evidence.at_least[assessed.filmed], minlength=len(scale))
    poor = [tr("yes") if grade >= scale.poor_from else tr("no") for grade in range(len(scale))]
    expected = assessed.chances.sum(axis=0).round().astype(int)
    header = [tr("Grade"), tr("Poor"), tr("Weight in the risk"), tr("Pipes filmed")]
    report.heading(tr("Condition grades"))
    report.table(
        [*header, tr("All pipes, expected in {year}", year=assessed.year)],
        zip(scale.labels, poor, scale.scores, seen, expected),
        tr("From best to worst. An inspection from before a pipe was lined or relaid is not counted."),
    )


def add_network_over_time(report: Report, assessed: Assessed) -> None:
    scale, outlook = assessed.model.scale, assessed.outlook
    years = range(assessed.year, assessed.year + _YEARS_AHEAD + 1, 5)
    shares = np.array([outlook.chances(year).mean(axis=0) for year in years])
    low, high = ([outlook.poor(year, pace).mean() for year in years] for pace in (-1, 1))
    colours = LinearSegmentedColormap.from_list("grades", CLASS_COLOURS)(np.linspace(0, 1, len(scale)))
    figure, (grades, poor) = charts.new_figure(columns=2)
    grades.stackplot(years, shares.T[::-1], colors=colours[::-1], labels=scale.labels[::-1])
    grades.legend(title=tr("Grade"), loc="upper left", bbox_to_anchor=(1, 1), reverse=True)
    poor.fill_between(years, low, high, color=charts.RED, alpha=0.2, linewidth=0)
    poor.plot(years, shares[:, scale.poor_from :].sum(axis=1), color=charts.RED)
    for axes, label in ((grades, tr("Share of pipes")), (poor, tr("Share that is poor"))):
        axes.set(ylabel=label, ylim=(0, 1), xlim=(years[0], years[-1]))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    caption = tr(
        "The network over 50 years if nothing is done. Darker grades are worse, and the band runs from "
        "slow to fast ageing."
    )
    report.figure(figure, caption, lead=True)


def add_curves(report: Report, assessed: Assessed) -> None:
    kinds = _kinds(assessed)
    across = min(len(kinds), 3 if len(kinds) != 4 else 2)
    down = math.ceil(len(kinds) / across)
    figure, grid = charts.new_figure(across, down, width=max(3 * across, 7), height=2.6 * down + 0.3)
    for axes in np.ravel(grid)[len(kinds) :]:
        axes.set_axis_off()
    for axes, (name, rows) in zip(np.ravel(grid), kinds.items()):
        _draw_curve(axes, assessed, rows)
        axes.set(title=f"{name} ({len(rows):,})", ylim=(0, 1), xlim=(0, 100))
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    figure.supxlabel(tr("Age (years)"), fontsize="medium")
    figure.supylabel(tr("Chance of being poor"), fontsize="medium")
    report.heading(tr("How pipes age"))
    report.figure(
        figure,
        tr(
            "A new pipe of each material, with the range from slow to fast ageing. Dots are the shares that "
            "were filmed poor, by ten years of age. Away from the dots, the curve is an assumption."
        ),
    )


def add_accuracy(report: Report, validation: Validation | None) -> None:
    report.heading(tr("How well it grades"))
    if validation is None:
        report.verdict(tr("The model is untested: there are too few inspected pipes."), "bad")
        return
    skill = max(validation.skill, 0)
    if validation.level == "good":
        text = tr(
            "On pipes that it has not seen, the model errs {skill:.0%} less than the network's average.",
            skill=skill,
        )
        report.verdict(text, "good")
    elif validation.level == "weak":
        text = tr(
            "The model is weak, not much better than chance: it errs only {skill:.0%} less than the "
            "network's average. Use it to choose where to film, not what to replace.",
            skill=skill,
        )
        report.verdict(text, "caution")
    else:
        text = tr(
            "For pipes that were not filmed the model is no better than chance. Rely only on the filmed ones."
        )
        report.verdict(text, "bad")
    names = {
        "qanat": tr("This model"),
        "logit": tr("Cumulative logit"),
        "boosting": tr("Boosting"),
        "shares": tr("The network's average"),
    }
    report.table(
        [tr("Model"), tr("Ranked probability score")],
        [(name, f"{validation.rps(model):.4f}") for model, name in names.items()],
        tr(
            "Lower is better, and 0 is perfect. The filmed pipes were split into five parts, and each was "
            "graded by models built from the other four. This tests today's grades, not the forecast."
        ),
    )


def _kinds(assessed: Assessed) -> dict[str, np.ndarray]:
    """The rows of the commonest materials."""
    material = assessed.model.level.ageing.material
    if material is None:
        return {tr("All pipes"): np.arange(len(assessed.outlook))}
    coded = next(one for one in assessed.model.level.coded if one.name == material)
    states = coded.scale.states(assessed.records.values[material])
    commonest = np.argsort(coded.shares)[::-1][:_MOST_CURVES]
    return {coded.levels[state]: np.flatnonzero(states == state) for state in commonest}


def _draw_curve(axes: Any, assessed: Assessed, rows: np.ndarray) -> None:
    ages, history = range(0, 101, 4), assessed.records.history
    new = assessed.outlook.take(rows[:: math.ceil(len(rows) / _PIPES_PER_CURVE)]).renewed(0)
    low, central, high = ([new.poor(age, pace).mean() for age in ages] for pace in (-1, 0, 1))
    axes.fill_between(ages, low, high, color=charts.BLUE, alpha=0.2, linewidth=0)
    axes.plot(ages, central, color=charts.BLUE)
    age, grade = history.age_when_filmed[rows], history.grade[rows]
    for decade in range(10):
        within = (age // 10 == decade) & ~np.isnan(grade)
        if within.sum() >= _FEWEST_PER_DOT:
            poor = np.mean(grade[within] >= assessed.model.scale.poor_from)
            axes.plot(age[within].mean(), poor, "o", color="black", markersize=4, clip_on=False)
