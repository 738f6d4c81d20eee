"""The work list: an Excel workbook for the manager who signs the plan, and the engineer who lets the jobs."""

from __future__ import annotations

import datetime
from collections.abc import Iterator
from typing import Any

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.renewal.reports.wording import Wording
from qanat_engine.renewal.shortfalls import obstacle_words, obstacles
from qanat_engine.reporting.report import summary_labels
from qanat_engine.reporting.workbook import Heading, Workbook
from qanat_engine.translation import tr

_MOST_LEFT_OUT = 100


def work_list(wording: Wording, feedback: Feedback) -> bytes:
    book = Workbook(wording.pipes.currency, decimals=2 * (wording.programme.network.budget < 1000))
    _overview(book, wording, feedback)
    _projects(book, wording, feedback)
    _pipes(book, wording)
    _upkeep(book, wording)
    _left_out(book, wording)
    notes = book.sheet(tr("Notes"), [Heading("", width=130)])
    notes.title(tr("What was skipped or assumed"))
    for text in (*wording.method(), wording.gap(), *feedback.warnings, *feedback.assumptions):
        notes.note(text)
    return book.content()


def _overview(book: Workbook, wording: Wording, feedback: Feedback) -> None:
    programme = wording.programme
    sheet = book.sheet(
        tr("Plan by year"),
        [
            Heading(tr("Year"), "year", 22),
            Heading(tr("Projects"), "count", 13, True),
            Heading(tr("Pipes"), "count", 13, True),
            Heading(tr("Length (km)"), "km", 14, True),
            Heading(tr("Cost"), "money", 22, True),
            Heading(tr("Budget"), "money", 22, True),
            Heading(tr("Share of the risk removed"), "share", 16, True),
        ],
    )
    sheet.title(tr("Renewal plan"))
    sheet.note(", ".join(filter(None, (feedback.utility, datetime.date.today().isoformat()))))
    for text in feedback.doubts:
        sheet.note(text, warning=True)
    for key, text in wording.summary().items():
        sheet.note(text, summary_labels()[key])
    sheet.skip()
    columns = (programme.counts, programme.yearly(programme.years), programme.km, programme.spent)
    rows = (
        [wording.year(year), *figures, programme.network.budget, wording.share(removed)]
        for year, (*figures, removed) in enumerate(zip(*columns, programme.removed, strict=True), 1)
    )
    sheet.table(rows, tr("Total"), is_list=False)
    sheet.skip()
    for label in (tr("Approved by"), tr("Date")):
        sheet.note("_" * 40, label)
        sheet.skip()


def _projects(book: Workbook, wording: Wording, feedback: Feedback) -> None:
    setup = wording.programme.network.setup
    sheet = book.sheet(
        tr("Projects"),
        [
            *_place_headings(),
            Heading(tr("Street"), "text", 38),
            Heading(tr("Riskiest pipe"), "text", 14),
            Heading(tr("Work"), "text", 20),
            Heading(tr("Pipes"), "count", 9, True),
            Heading(tr("Length (km)"), "km", 11, True),
            Heading(tr("Cost of the pipes"), "money", 20, True),
            Heading(tr("Set-up cost"), "money", 18, True),
            Heading(tr("Cost"), "money", 20, True),
            Heading(tr("Share of the risk removed"), "share", 15, True),
        ],
    )
    # This sheet is often printed alone.
    for text in feedback.doubts:
        sheet.note(text, warning=True)
    rows = (
        [wording.year(project.year), project.number, wording.street(project)]
        + [wording.pipes.name(project.rows[0]), wording.work(project)]
        + [len(project.rows), project.metres / 1000, project.cost - setup, setup, project.cost]
        + [wording.share(project.risk)]
        for project in wording.programme.projects
    )
    sheet.table(rows, tr("Total"))


def _pipes(book: Workbook, wording: Wording) -> None:
    projects = wording.programme.projects
    rows = [row for project in projects for row in project.rows.tolist()]
    places = ([wording.year(project.year), project.number] for project in projects for _ in project.rows)
    sheet = book.sheet(tr("Pipes"), _place_headings() + _pipe_headings(wording))
    lines = (place + cells for place, cells in zip(places, _pipe_cells(wording, rows), strict=True))
    sheet.table(lines, tr("Total"))


def _upkeep(book: Workbook, wording: Wording) -> None:
    """Inspections, in their order of worth, and cleaning."""
    stock, table = wording.stock, wording.pipes.table
    if stock.actions is None:
        return
    rows = np.flatnonzero(np.isin(stock.actions, ("inspect", "clean")) & ~wording.pipes.retired)
    ranks = table.numbers("film_rank") if table.find("film_rank") else np.full(len(table), np.nan)
    if len(rows):
        rows = rows[np.lexsort((-stock.risk[rows], ranks[rows]))]
        sheet = book.sheet(
            tr("Inspect and clean"), [Heading(tr("Order"), "count", 9), *_pipe_headings(wording)]
        )
        sheet.note(tr("This work renews nothing, so the plan's budget does not pay for it."))
        lines = ([ranks[row], *cells] for row, cells in zip(rows, _pipe_cells(wording, rows), strict=True))
        sheet.table(lines, tr("Total"))


def _left_out(book: Workbook, wording: Wording) -> None:
    programme, order = wording.programme, wording.stock.order
    rows = order[(programme.years[order] == 0) & (wording.stock.risk[order] > 0)][:_MOST_LEFT_OUT]
    if len(rows):
        found, words = obstacles(programme), obstacle_words()
        sheet = book.sheet(tr("Not planned"), [*_pipe_headings(wording), Heading(tr("Why not"), "text", 42)])
        sheet.note(tr("The {count} riskiest pipes that the plan leaves out.", count=len(rows)))
        sheet.table(
            [*cells, words[found[row]]] for row, cells in zip(rows, _pipe_cells(wording, rows), strict=True)
        )


def _has_reasons(wording: Wording) -> bool:
    return wording.stock.actions is not None and bool(wording.pipes.table.find("act_why"))


def _place_headings() -> list[Heading]:
    return [Heading(tr("Year"), "year", 9), Heading(tr("Project"), "year", 10)]


def _pipe_headings(wording: Wording) -> list[Heading]:
    return [
        Heading(tr("Street"), "text", 26),
        Heading(tr("Pipe"), "text", 16),
        Heading(tr("Work"), "text", 15),
        Heading(tr("Diameter"), "text", 12),
        Heading(tr("Material"), "text", 18),
        Heading(tr("Length (m)"), "length", 12, True),
        Heading(tr("Cost"), "money", 20, True),
        Heading(tr("Risk"), "number", 11),
        *[Heading(tr("Reason"), "text", 60)] * _has_reasons(wording),
    ]


def _pipe_cells(wording: Wording, rows: Any) -> Iterator[list[Any]]:
    stock, pipes = wording.stock, wording.pipes
    diameters, materials = pipes.shown("diameter"), pipes.shown("material")
    reasons = [pipes.table.texts("act_why")] if _has_reasons(wording) else []
    for row in rows:
        yield [
            *(wording.streets[row], pipes.name(row), wording.action(row), diameters[row], materials[row]),
            *(pipes.lengths[row], stock.cost[row], float(f"{stock.risk[row]:.3g}")),
            *(texts[row] for texts in reasons),
        ]
