"""The report's sections on the result over time, and on the rates and times as they were read."""

from __future__ import annotations

from qanat_engine.fault_tree.analysis import Analysis
from qanat_engine.fault_tree.laws.expressions import Expression, value_at
from qanat_engine.fault_tree.model import BasicEvent, FaultTree
from qanat_engine.fault_tree.reports import figures
from qanat_engine.fault_tree.reports.words import rounded, title_of
from qanat_engine.fault_tree.tables.units import DAY, YEAR
from qanat_engine.reporting import Report
from qanat_engine.translation import tr

MAX_ROWS = 100


def add_timeline(report: Report, analysis: Analysis) -> None:
    if analysis.timeline is None:
        return
    report.heading(tr("Over time"))
    if analysis.averaged:
        caption = tr(
            "Everything works at the start. A failure that only a test can find grows likelier until the "
            "next test, and an ageing part fails more often each year."
        )
    else:
        caption = tr(
            "Nothing in this tree is repaired or tested, so there is no figure for the hours out. Give "
            "repair times to get one."
        )
    report.figure(figures.over_time(analysis.timeline, in_hours=analysis.averaged is not None), caption)


def add_components(report: Report, tree: FaultTree) -> None:
    """`tree` is as it was written, with its groups."""
    events = [event for event in tree.events.values() if event.parts]
    if events or tree.groups:
        report.heading(tr("The tree's rates and times, as they were read"))
    if events:
        columns = [_cells(event, tree.mission_time) for event in events[:MAX_ROWS]]
        used = [label for label in columns[0] if any(each[label] is not None for each in columns)]
        rows = [
            [title_of(event), *map(cells.get, used)] for event, cells in zip(events, columns, strict=False)
        ]
        caption = tr("The figures of {shown} of {count} events", shown=len(rows), count=len(events))
        caption += ". " + tr("A fuzzy or random number stands at its mean.")
        report.table([tr("Event"), *used], rows, caption, folded=len(rows) > 25)
    if tree.groups:
        rows = [
            [
                group.label or group.name,
                group.model,
                ", ".join(group.members),
                "; ".join(rounded(value_at(factor, tree.mission_time)) for factor in group.factors),
            ]
            for group in tree.groups[:MAX_ROWS]
        ]
        report.table([tr("Common cause"), tr("Model"), tr("Members"), tr("Factors")], rows)


def _cells(event: BasicEvent, mission_time: float) -> dict[str, float | None]:
    def shown(part: str, unit: float = 1.0, *, inverted: bool = False) -> float | None:
        expression: Expression | None = event.parts.get(part)
        if expression is None:
            return None
        value = value_at(expression, mission_time) / unit
        return (1 / value if value else None) if inverted else value

    return {
        tr("Failures a year"): shown("rate", 1 / YEAR),
        tr("Weibull scale (years)"): shown("scale", YEAR),
        tr("Weibull shape"): shown("shape"),
        tr("Age (years)"): shown("age", YEAR),
        tr("Repair time (hours)"): shown("repair_rate", inverted=True),
        tr("Test interval (days)"): shown("test_interval", DAY),
        tr("First test (days)"): shown("first_test", DAY),
        tr("Time at risk (hours)"): shown("time"),
    }
