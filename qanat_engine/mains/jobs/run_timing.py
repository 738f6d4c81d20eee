"""The job behind `qanat:timing`."""

from __future__ import annotations

import datetime
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.mains.applying import Applied, as_written
from qanat_engine.mains.backtest import fit_forecaster
from qanat_engine.mains.forecast import Options
from qanat_engine.mains.future import Future
from qanat_engine.mains.inventory import diameter_field, read_ids, read_mains
from qanat_engine.mains.jobs import shared
from qanat_engine.mains.network import History, Mains
from qanat_engine.mains.new_main import tell_of_new_mains
from qanat_engine.mains.record_years import year_start
from qanat_engine.mains.requests import Timing
from qanat_engine.mains.saved_model import SavedModel
from qanat_engine.mains.timing import materials, prices, tables
from qanat_engine.mains.timing.advice import Advice, Material, advise, note_text
from qanat_engine.mains.timing.economic import EconomicYears
from qanat_engine.mains.timing.materials import Stock
from qanat_engine.mains.timing.rate_line import Growth, RateLine
from qanat_engine.mains.verdict import fit_trust
from qanat_engine.reading.table import Table, fold
from qanat_engine.results import Result
from qanat_engine.translation import tr
from qanat_engine.trust import Trust, read_trust


@dataclass(frozen=True)
class _Network:
    """`future` and `trust` are None when the rates are only typed lines."""

    stock: Stock
    ids: np.ndarray
    history: History | None
    future: Future | None
    trust: Trust | None


def run(request: Timing, feedback: Feedback) -> Result:
    pipes, typed = request.input, _typed_lines(request)
    own = prices.in_own_currency(request, feedback)
    # A run that gives neither a model nor a table takes the study's ages at exactly the prices typed.
    priced = own if request.model or request.costs is not None else request
    prices.warn_of_study_prices(priced, feedback)
    costs, result, economic, ids = prices.study_costs(priced), Result(), None, np.empty(0)
    trust = None
    if pipes is None:
        advice = [advise(Material(name, line), costs) for name, line in typed.items()]
    else:
        network = _read_network(request, pipes, feedback)
        advice = [advise(material, costs) for material in _materials(request, network, typed, feedback)]
        stock, ids = network.stock, network.ids
        if network.future:
            renewals = 1000 * stock.km * prices.prices_per_metre(own, stock.diameters, feedback)
            economic = EconomicYears.find(network.future, renewals, prices.economics(own))
            economic.tell(feedback)
        result.fields = tables.pipe_fields(stock, advice, economic, prices.study_costs(own))
        if verdicts := [verdict for verdict in (read_trust(pipes), network.trust) if verdict]:
            trust = verdicts[0] & verdicts[-1] & shared.data_trust(request, network.history, feedback)
            trust.announce(feedback)
            result.fields |= trust.fields(len(pipes))
    # Beside each main's own year, a material without an age is no cause for alarm.
    _tell_of_notes(advice, feedback.assume if economic else feedback.warn)
    result.tables["MATERIALS"] = result.tables["OUTPUT"] = tables.material_table(advice)
    for name, answer in (("LEAK_AGE", advice[0].detection), ("RENEW_AGE", advice[0].renewal)):
        result.values[name] = None if len(advice) > 1 or np.isnan(answer.age) else answer.age
    if request.report:
        from qanat_engine.mains.reports.economic import Findings
        from qanat_engine.mains.reports.timing import timing_report

        feedback.progress(0.8, tr("Writing the report"))
        findings = None
        if pipes is not None and economic:
            findings = Findings(economic, ids, pipes.geometries, result.fields["leak_due"].values == 1)
        report = timing_report(advice, findings, trust, costs, request.currency, request.fit == "own age")
        result.files["REPORT"] = report.render(feedback)
    return result


def _read_network(request: Timing, pipes: Table, feedback: Feedback) -> _Network:
    names, material, diameter = shared.main_fields(request), request.material_field, request.diameter_field
    history = future = trust = None
    if request.model:
        applied = Applied.read(SavedModel.load(request.model), pipes, names)
        mains, ids, history, future = applied.mains, applied.ids, applied.history, applied.future(feedback)
        trust, forecaster = applied.trust, applied.model.forecaster
        tell_of_new_mains(forecaster.new_main, feedback)
        material = material or applied.material_field
        diameter = diameter or diameter_field(pipes)
    else:
        mains, ids = read_mains(pipes, names), read_ids(pipes, names)
    stock = materials.read_stock(pipes, mains, material, diameter, request.diameter_unit)
    if request.breaks is not None:
        history = shared.logged_history(request, mains, ids, feedback)
        if future is None and history.ever_watched.sum() >= shared.FEWEST_MAINS and history.breaks.any():
            future, trust = _own_forecast(mains, stock, history, feedback)
            future = as_written(future, pipes)
    return _Network(stock, ids, history, future, trust)


def _own_forecast(mains: Mains, stock: Stock, history: History, feedback: Feedback) -> tuple[Future, Trust]:
    """With a log but no model: the regression of `breakrate`, on diameter and material."""
    names = np.empty(len(mains), dtype=object)
    for name, rows in stock.rows.items():
        names[rows] = None if name == materials.UNKNOWN else name
    mains = replace(mains, factors={"diameter": stock.diameters, "material": names})
    fit = fit_forecaster(mains, history, Options("regression"), feedback.part(0.1, 0.7))
    forecaster, coded = fit.forecaster, fit.forecaster.code(mains)
    tell_of_new_mains(forecaster.new_main, feedback)
    rates = forecaster.rates(coded, forecaster.remember(mains, history))
    return Future.of(forecaster, mains, coded, rates), fit_trust(fit)


def _materials(
    request: Timing, network: _Network, typed: dict[str, RateLine], feedback: Feedback
) -> list[Material]:
    stock, history, by_own_age = network.stock, network.history, request.fit == "own age"
    growths = _growths(stock, request.network_start, request.growth / 100, feedback)
    if typed or history is None:
        return [_with_typed_line(name, stock, growths[name], typed) for name in stock.rows]
    return [materials.fit_material(name, stock, history, growths[name], by_own_age) for name in stock.rows]


def _typed_lines(request: Timing) -> dict[str, RateLine]:
    a, b, lines = request.a, request.b, request.lines
    if (a is None) != (b is None):
        raise InputError(tr("Type both A and B, or neither."))
    sources = (a is not None) + (lines is not None) + (request.breaks is not None)
    if sources > 1 or not (sources or request.model):
        raise InputError(
            tr(
                "Give the model that “Forecast break rates” saved, or exactly one source of break rates "
                "under Advanced: a break log, A and B, or a table of lines."
            )
        )
    if request.input is None and (request.model or request.breaks is not None):
        raise InputError(tr("A model or a break log needs the mains too. Choose the mains layer."))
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


def _tell_of_notes(advice: list[Advice], tell: Callable[[str], None]) -> None:
    for item in advice:
        name = item.material.name
        if item.detection.notes == item.renewal.notes:
            for note in item.detection.notes:
                tell(tr("Material “{material}”: {note}", material=name, note=note_text(note)))
            continue
        for note in item.detection.notes:
            tell(tr("Material “{material}”, leak detection: {note}", material=name, note=note_text(note)))
        for note in item.renewal.notes:
            tell(tr("Material “{material}”, renewal: {note}", material=name, note=note_text(note)))
