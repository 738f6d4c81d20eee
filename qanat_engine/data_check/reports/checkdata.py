"""The report of `qanat:checkdata`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from qanat_engine.data_check.findings import Level, level_words, role_words
from qanat_engine.data_check.inspection import Inspection
from qanat_engine.data_check.support import LEAST_SHARE, READY_SHARE
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.table import Table
from qanat_engine.reporting import Report, charts, maps
from qanat_engine.translation import tr

_MOST_BARS = 10


def write_report(
    pipes: Table, inspection: Inspection, notes: Sequence[str | None], feedback: Feedback
) -> str:
    report = Report(tr("Data check: {layer}", layer=pipes.name))
    counts = np.bincount(inspection.levels, minlength=len(Level)).tolist()
    report.facts({tr("Features"): len(pipes), **dict(zip(level_words(), counts, strict=True))})
    _summarise(report, inspection, counts)
    _verdict(report, inspection, counts)
    _supports(report, inspection)
    _findings(report, pipes, inspection, notes)
    report.heading(tr("The fields that analyses use"))
    report.table(
        [tr("Role"), tr("Field"), tr("Usable"), tr("Values")],
        [_role_row(role, inspection) for role in role_words() if role != "connected"],
    )
    _distributions(report, inspection)
    quiet = Table(
        pipes.name, {name: pipes.raw(name) for name in pipes.field_names}, decimal_mark=pipes.decimal_mark
    )
    report.table(
        [tr("Field"), tr("Read as"), tr("Filled"), tr("Values")],
        [_field_row(quiet.lenient(), name) for name in pipes.field_names],
        tr("Every field of the layer"),
        folded=True,
    )
    return report.render(feedback)


def _summarise(report: Report, inspection: Inspection, counts: list[int]) -> None:
    action = tr("The records need no correction.")
    if not inspection.usable:
        action = tr("Nothing could be checked. Choose the fields and run the check again.")
    elif inspection.findings:
        first = inspection.findings[0]
        action = tr(
            "Start with this, on {count:,} pipes: {finding}.", count=len(first.rows), finding=first.text
        )
    report.summary(
        found=tr(
            "Of {total:,} pipes, {flawed:,} have a gap or a doubtful value in their records. The records can "
            "support {supported} of {analyses} analyses.",
            total=sum(counts),
            flawed=sum(counts[1:]),
            supported=sum(item.state != "no" for item in inspection.supports),
            analyses=len(inspection.supports),
        ),
        action=action,
        trust=tr(
            "The check finds values that are missing or implausible. One that is plausible but wrong passes."
        ),
    )


def _verdict(report: Report, inspection: Inspection, counts: list[int]) -> None:
    if not inspection.usable:
        report.verdict(tr("Nothing could be checked. Choose the fields and run the check again."), "bad")
    elif counts[Level.UNUSABLE]:
        text = tr(
            "{count} features have a value or geometry that an analysis would refuse or leave out. Correct "
            "these first.",
            count=counts[Level.UNUSABLE],
        )
        report.verdict(text, "bad")
    elif inspection.findings:
        text = tr(
            "Everything checked can be read, but {count} features have a gap or a doubtful value. Their "
            "results will be less certain.",
            count=sum(counts[1:]),
        )
        report.verdict(text, "caution")
    else:
        report.verdict(tr("Nothing that was checked is missing or implausible."), "good")


def _supports(report: Report, inspection: Inspection) -> None:
    states = {"ready": tr("Yes"), "gaps": tr("Yes, with gaps"), "no": tr("Not yet")}
    report.heading(tr("Which analyses the layer can support"))
    report.table(
        [tr("Analysis"), tr("Supported"), tr("Falls short (usable share)"), tr("Also needs")],
        [[item.title, states[item.state], item.lacking(), item.also_needs] for item in inspection.supports],
    )
    report.paragraph(
        tr(
            "“Yes” means that each value the analysis uses is sound on {ready:.0%} of the features or more. "
            "“Not yet” means that one it needs is sound on under {least:.0%}.",
            ready=READY_SHARE,
            least=LEAST_SHARE,
        )
    )


def _findings(report: Report, pipes: Table, inspection: Inspection, notes: Sequence[str | None]) -> None:
    if not inspection.findings:
        return
    ids = inspection.values.get("id", np.full(len(pipes), None))
    rows = []
    for item in inspection.findings:
        names = [ids[row] or f"#{pipes.feature_ids[row]}" for row in item.rows[:4]]
        if item.values is not None and item.code != "duplicate_id":
            names = [f"{name} ({item.values[row]})" for name, row in zip(names, item.rows, strict=False)]
        rows.append([level_words()[item.level], item.text, len(item.rows), examples(names, 3), item.code])
    report.heading(tr("What is missing or implausible"))
    report.table([tr("Kind"), tr("Finding"), tr("Features"), tr("Examples"), tr("Code")], rows)
    report.paragraph(tr("To select the features of one finding, search the field check_code for its code."))
    near = np.where(pipes.shapes.stray, np.array(None), pipes.geometries)
    if figure := maps.class_map(
        near, inspection.levels, level_words(), names=ids, story={tr("Findings"): notes}
    ):
        report.figure(figure, tr("Each pipe in the colour of its worst finding."), lead=True)


def _role_row(role: str, inspection: Inspection) -> list[Any]:
    usable = inspection.usable.get(role)
    if usable is None:
        return [role_words()[role], None, None, tr("Not checked")]
    values = inspection.values[role][usable] if role in inspection.values else np.array([])
    unit = {"diameter": " mm", "length": " m", "depth": " m"}.get(role, "")
    shown = _summary(np.floor(values) if role == "laid" else values, unit)
    return [role_words()[role], inspection.fields.get(role), _share(usable), shown]


def _field_row(table: Table, name: str) -> list[Any]:
    texts = table.texts(name)
    filled = np.not_equal(texts, np.array(None))
    if table.is_numeric(name):
        kind, values = tr("Numbers"), table.numbers(name)
    elif table.is_date(name):
        kind, values = tr("Dates"), np.floor(table.years(name))
    else:
        return [name, tr("Text"), _share(filled), _summary(texts[filled])]
    return [name, kind, _share(filled), _summary(values[~np.isnan(values)])]


def _share(marked: np.ndarray) -> str:
    # Rounded down, so that 100% means all.
    return f"{np.floor(1000 * marked.mean()) / 10:g}%"


def _summary(values: np.ndarray, unit: str = "") -> str:
    if not len(values):
        return ""
    if values.dtype == object:
        counts = Counter(values)
        commonest = (text[:30] for text, _ in counts.most_common(5))
        return tr("{count} different: {values}", count=len(counts), values=examples(commonest, 4))
    low, middle, high = (
        f"{value:.0f}" if abs(value) >= 100 else f"{value:.3g}"
        for value in np.quantile(values, [0, 0.5, 1], method="nearest")
    )
    return tr("{low} to {high}{unit}, median {median}", low=low, high=high, unit=unit, median=middle)


def _distributions(report: Report, inspection: Inspection) -> None:
    labels = {
        "material": tr("Material"),
        "laid": tr("Year laid"),
        "diameter": tr("Diameter (mm)"),
        "depth": tr("Depth (m)"),
    }
    roles = [role for role in labels if role in inspection.usable and inspection.usable[role].any()]
    if not roles:
        return
    figure, panels = charts.new_figure(columns=len(roles), width=min(9.0, 3.5 * len(roles)), height=2.6)
    for role, axes in zip(roles, np.atleast_1d(panels), strict=True):
        values = inspection.values[role][inspection.usable[role]]
        if role == "material":
            names, counts = zip(*Counter(values).most_common(_MOST_BARS)[::-1], strict=True)
            axes.barh(range(len(names)), counts, tick_label=[name[:16] for name in names])
        else:
            # Bins of whole years, since most dates are 1 January.
            bins = np.arange(values.min() // 5 * 5, values.max() + 6, 5) if role == "laid" else 30
            axes.hist(values, bins=bins)
        axes.set_title(labels[role])
    report.figure(figure, tr("Number of pipes by their usable values."))
