"""The result fields and the table of materials of `timing`."""

from __future__ import annotations

import numpy as np

from qanat_engine.mains.timing.advice import Advice
from qanat_engine.mains.timing.costs import Costs
from qanat_engine.mains.timing.economic import EconomicYears
from qanat_engine.mains.timing.materials import Stock
from qanat_engine.mains.timing.rate_line import RateLine
from qanat_engine.results import Column, ResultTable
from qanat_engine.translation import tr


def _answer_columns(ages: np.ndarray, years: np.ndarray, notes: np.ndarray) -> dict[str, Column]:
    """Each argument has a row for leak detection and one for renewal."""
    years = np.where(years < 10_000, years, np.nan)
    return {
        "leak_age": Column(ages[0], tr("Age to start leak detection (years)"), "real"),
        "renew_age": Column(ages[1], tr("Age to start renewal (years)"), "real"),
        "leak_year": Column(years[0], tr("Year to start leak detection"), "integer"),
        "renew_year": Column(years[1], tr("Year to start renewal"), "integer"),
        "leak_note": Column(notes[0], tr("Note on leak detection"), "text"),
        "renew_note": Column(notes[1], tr("Note on renewal"), "text"),
    }


def pipe_fields(
    stock: Stock, advice: list[Advice], economic: EconomicYears | None, costs: Costs
) -> dict[str, Column]:
    count = len(stock.km)
    ages, notes, now = np.empty((2, count)), np.empty((2, count), dtype=object), advice[0].material.now
    for item in advice:
        rows = stock.rows[item.material.name]
        for kind, answer in enumerate((item.detection, item.renewal)):
            ages[kind, rows], notes[kind, rows] = answer.age, answer.note
    ages[:, ~stock.in_service], notes[:, ~stock.in_service] = np.nan, "retired"
    years = np.floor(stock.laid + ages)
    leak_due = (ages[0] == 0) | (years[0] <= now)
    econ_years, prices = np.full((2, count), np.nan)
    econ_notes = np.full(count, "no forecast", dtype=object)
    if economic:
        econ_years, econ_notes, prices = economic.first_year + economic.waits, economic.notes, economic.costs
        # A thin main is no cheaper to listen to than its length says.
        saved = economic.future.now * stock.km * costs.saved_by_detection
        leak_due |= saved > costs.survey * np.maximum(stock.effective_km, stock.km)
    return {
        **_answer_columns(ages, years, notes),
        "eff_km": Column(stock.effective_km, tr("Effective length (km)")),
        "leak_due": Column(leak_due.astype(int), tr("Leak detection pays now")),
        "econ_year": Column(econ_years, tr("Economic year of renewal"), "integer"),
        "econ_note": Column(econ_notes, tr("Note on the economic year"), "text"),
        "renew_cost": Column(np.where(stock.in_service, prices, np.nan), tr("Cost of renewal"), "real"),
    }


def material_table(advice: list[Advice]) -> ResultTable:
    found = [item.material for item in advice]
    lines = [material.line or RateLine(np.nan, np.nan) for material in found]
    answers = [[item.detection for item in advice], [item.renewal for item in advice]]
    figures = {
        "km": (tr("Length (km)"), [material.km for material in found]),
        "eff_km": (tr("Effective length (km)"), [material.effective_km for material in found]),
        "mean_age": (tr("Mean age (years)"), [material.mean_age for material in found]),
        "breaks": (tr("Breaks"), [item.points.breaks.sum() if item.points else np.nan for item in found]),
        "rate": (tr("Recent breaks per effective km and year"), [item.rate for item in found]),
        "a": ("A", [line.a for line in lines]),
        "b": ("B", [line.b for line in lines]),
        "b_low": (tr("B, lower limit"), [line.b - line.margin(0, 1) for line in lines]),
        "b_high": (tr("B, upper limit"), [line.b + line.margin(0, 1) for line in lines]),
        "r2": ("R²", [line.r_squared for line in lines]),
        "leak_low": (tr("Leak detection age, lower limit"), [answer.low for answer in answers[0]]),
        "leak_high": (tr("Leak detection age, upper limit"), [answer.high for answer in answers[0]]),
        "renew_low": (tr("Renewal age, lower limit"), [answer.low for answer in answers[1]]),
        "renew_high": (tr("Renewal age, upper limit"), [answer.high for answer in answers[1]]),
    }
    columns = {"material": Column([material.name for material in found], tr("Material"), "text")}
    columns |= _answer_columns(
        np.array([[answer.age for answer in kind] for kind in answers]),
        np.array(
            [[item.year(answer) for item, answer in zip(advice, kind, strict=True)] for kind in answers]
        ),
        np.array([[answer.note for answer in kind] for kind in answers], dtype=object),
    )
    columns |= {
        name: Column(np.array(values, dtype=float), alias, "real")
        for name, (alias, values) in figures.items()
    }
    return ResultTable(columns)
