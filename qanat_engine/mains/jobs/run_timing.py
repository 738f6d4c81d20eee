"""The job behind `qanat:timing`."""

from __future__ import annotations

import datetime
from dataclasses import replace

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.mains.inventory import read_ids, read_mains
from qanat_engine.mains.jobs.shared import logged_history, main_fields
from qanat_engine.mains.record_years import year_start
from qanat_engine.mains.requests import Timing
from qanat_engine.mains.timing import materials
from qanat_engine.mains.timing.advice import Advice, Material, advise, note_text
from qanat_engine.mains.timing.costs import Costs
from qanat_engine.mains.timing.materials import Stock
from qanat_engine.mains.timing.rate_line import Growth, RateLine
from qanat_engine.reading.table import Table, fold
from qanat_engine.results import Column, Result, ResultTable
from qanat_engine.translation import tr, translated


def run(request: Timing, feedback: Feedback) -> Result:
    pipes, breaks, by_own_age = request.input, request.breaks, request.fit == "own age"
    prices = _prices(request, feedback)
    typed = _typed_lines(request.a, request.b, request.lines, breaks is not None, pipes is not None)
    result = Result()
    if pipes is None:
        advice = [advise(Material(name, line), prices) for name, line in typed.items()]
    else:
        names = main_fields(request)
        mains = read_mains(pipes, names)
        stock = materials.read_stock(
            pipes, mains, request.material_field, request.diameter_field, request.diameter_unit
        )
        growths = _growths(stock, request.network_start, request.growth / 100, feedback)
        if breaks is None:
            found = [_with_typed_line(name, stock, growths[name], typed) for name in stock.rows]
        else:
            history = logged_history(request, mains, read_ids(pipes, names), feedback)
            found = [
                materials.fit_material(name, stock, history, growths[name], by_own_age) for name in stock.rows
            ]
        advice = [advise(material, prices) for material in found]
        result.fields = _pipe_fields(stock, advice)
    _warn_of_notes(advice, feedback)
    result.tables["MATERIALS"] = result.tables["OUTPUT"] = _material_table(advice)
    for name, answer in (("LEAK_AGE", advice[0].detection), ("RENEW_AGE", advice[0].renewal)):
        result.values[name] = None if len(advice) > 1 or np.isnan(answer.age) else answer.age
    if request.report:
        from qanat_engine.mains.reports.timing import timing_report

        feedback.progress(0.6, tr("Writing the report"))
        result.files["REPORT"] = timing_report(advice, prices, request.currency, by_own_age).render(feedback)
    return result


def _prices(request: Timing, feedback: Feedback) -> Costs:
    money = ("repair_cost", "water_price", "survey_cost", "renewal_cost", "interest")
    parameters = [request.parameters()[name] for name in money]
    if unchanged := [item.label for item in parameters if getattr(request, item.name) == item.default]:
        feedback.warn(
            tr(
                "These figures are still the Chalus study's, in rials: {names}. Type your own, all in one "
                "currency.",
                names="; ".join(map(translated, unchanged)),
            )
        )
    return Costs(
        repair=request.repair_cost,
        repair_at_renewal=request.renewal_repair_cost,
        water=request.water_loss * request.water_price,
        survey=request.survey_cost,
        unreported=request.unreported_years,
        loss_share=request.loss_share,
        renewal=request.renewal_cost * (1 / request.payback_years + request.interest / 100),
        renewal_years=request.renewal_years,
        payback_years=request.payback_years,
        discount=request.discount_rate / 100,
    )


def _typed_lines(
    a: float | None, b: float | None, lines: Table | None, has_breaks: bool, has_pipes: bool
) -> dict[str, RateLine]:
    if (a is None) != (b is None):
        raise InputError(tr("Type both A and B, or neither."))
    if (a is not None) + (lines is not None) + has_breaks != 1:
        raise InputError(
            tr("Give exactly one source of break rates: a break log, A and B, or a table of lines.")
        )
    if has_breaks and not has_pipes:
        raise InputError(tr("A break log needs the mains too. Choose the mains layer."))
    if a is not None and b is not None:
        return {materials.ALL: RateLine(a, b)}
    return materials.read_lines(lines) if lines is not None else {}


def _with_typed_line(name: str, stock: Stock, growth: Growth | None, typed: dict[str, RateLine]) -> Material:
    by_key = {fold(material): line for material, line in typed.items()}
    material = materials.describe(name, stock, float(datetime.date.today().year + 1), growth)
    return replace(material, line=by_key.get(fold(name), by_key.get(materials.ALL)))


def _growths(
    stock: Stock, network_start: int | None, rate: float, feedback: Feedback
) -> dict[str, Growth | None]:
    """Undated mains grow from the network's start, or else from the oldest main of their material."""
    growths: dict[str, Growth | None] = {}
    for name, rows in stock.rows.items():
        start = year_start(network_start) if network_start else np.fmin.reduce(stock.laid[rows])
        growths[name] = None if np.isnan(start) else Growth(float(start), rate)
    if undated := int(np.isnan(stock.laid).sum()):
        feedback.warn(
            tr(
                "{count} mains have no laying date, so they get no calendar years. In the yearly totals "
                "their length is taken to have grown by {rate:.1%} a year.",
                count=undated,
                rate=rate,
            )
        )
    return growths


def _warn_of_notes(advice: list[Advice], feedback: Feedback) -> None:
    for item in advice:
        name = item.material.name
        if item.detection.notes == item.renewal.notes:
            for note in item.detection.notes:
                feedback.warn(tr("Material “{material}”: {note}", material=name, note=note_text(note)))
            continue
        for note in item.detection.notes:
            feedback.warn(
                tr("Material “{material}”, leak detection: {note}", material=name, note=note_text(note))
            )
        for note in item.renewal.notes:
            feedback.warn(tr("Material “{material}”, renewal: {note}", material=name, note=note_text(note)))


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


def _pipe_fields(stock: Stock, advice: list[Advice]) -> dict[str, Column]:
    ages, notes = np.empty((2, len(stock.km))), np.empty((2, len(stock.km)), dtype=object)
    for item in advice:
        rows = stock.rows[item.material.name]
        for kind, answer in enumerate((item.detection, item.renewal)):
            ages[kind, rows], notes[kind, rows] = answer.age, answer.note
    effective = Column(stock.effective_km, tr("Effective length (km)"))
    return {**_answer_columns(ages, np.floor(stock.laid + ages), notes), "eff_km": effective}


def _material_table(advice: list[Advice]) -> ResultTable:
    found = [item.material for item in advice]
    lines = [material.line or RateLine(np.nan, np.nan) for material in found]
    answers = [[item.detection for item in advice], [item.renewal for item in advice]]
    figures = {
        "km": (tr("Length (km)"), [material.km for material in found]),
        "eff_km": (tr("Effective length (km)"), [material.effective_km for material in found]),
        "mean_age": (tr("Mean age (years)"), [material.mean_age for material in found]),
        "breaks": (tr("Breaks"), [item.points.breaks.sum() if item.points else np.nan for item in found]),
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
