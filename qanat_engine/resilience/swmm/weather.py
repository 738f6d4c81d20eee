"""The weather of a run: when the blockage begins, when the simulation starts, and what rain falls."""

from __future__ import annotations

import datetime
from dataclasses import dataclass, field

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.clock import midnight_before, model_period, to_seconds
from qanat_engine.resilience.swmm.files import ExternalFiles
from qanat_engine.resilience.swmm.inp import Model
from qanat_engine.resilience.swmm.rain import Rain, read_rain, wetted_areas
from qanat_engine.resilience.swmm.rules import read_rules
from qanat_engine.resilience.swmm.session import SwmmFailure
from qanat_engine.translation import tr

_HOUR, _DAY = datetime.timedelta(hours=1), datetime.timedelta(days=1)
_MOST_WET_DAYS = 7
_TRACE_MM = 0.5
_RAIN_ON = ["IGNORE_RAINFALL NO", "IGNORE_RDII NO"]


@dataclass(frozen=True)
class Weather:
    start: datetime.datetime  # of the simulation
    window_start: datetime.datetime
    options: list[str] = field(default_factory=list)
    rain_mm: float = 0.0  # during the blockage
    missed: str = ""  # why the rain that was asked for is not in the blockage


def arrange_weather(model: Model, blockage: Blockage, files: ExternalFiles, feedback: Feedback) -> Weather:
    """Whatever the weather changes in the model's rain and series is changed in `files`."""
    start, end = model_period(model)
    window = midnight_before(start) + datetime.timedelta(seconds=round(3600 * blockage.start))
    span = datetime.timedelta(seconds=blockage.blocked_seconds)
    if not blockage.rain:
        return Weather(start, window, ["IGNORE_RAINFALL YES", "IGNORE_RDII YES", "IGNORE_SNOWMELT YES"])
    if not blockage.wettest and not blockage.storm_mm:
        return _as_modelled(model, window, span, files)
    if not wetted_areas(model):
        raise InputError(
            tr(
                "The model {path} has no subcatchment or unit hydrograph for rain to fall on. Add them in "
                "SWMM, or run in dry weather.",
                path=model.path,
            )
        )
    if "YES" in (model.option("IGNORE_RAINFALL"), model.option("IGNORE_RDII")):
        feedback.assume(tr("The model is set to ignore rain. Its rain was switched on for this storm."))
    if blockage.storm_mm:
        rain = _design_storm(model, blockage, window, files)
    else:
        rain = read_rain(model, files)
        window = rain.wettest(blockage.blocked_seconds, start, end)
        if not rain.depth(start, end) > 0:
            raise InputError(
                tr(
                    "No rain falls between the model's start, {start}, and its end, {end}. Change those "
                    "dates in SWMM, or apply a design storm.",
                    start=_text(start),
                    end=_text(end),
                )
            )
        feedback.assume(_wettest_sentence(model, rain, window, span))
    later = _later_start(model, rain, window - blockage.warm_up * _HOUR, files, feedback)
    return Weather(later, window, _RAIN_ON, rain.depth(window, window + span))


def _as_modelled(
    model: Model, window: datetime.datetime, span: datetime.timedelta, files: ExternalFiles
) -> Weather:
    start, end = model_period(model)
    if model.option("IGNORE_RAINFALL") == "YES":
        missed = tr(
            "The model is set to ignore rain (IGNORE_RAINFALL), so none fell. Switch that off in SWMM, or "
            "choose the wettest hours as the weather."
        )
        return Weather(start, window, missed=missed)
    try:
        rain = read_rain(model, files)
    except (InputError, SwmmFailure):
        # The rain is only read here to give advice. If it is really faulty, SWMM will say where.
        return Weather(start, window, rain_mm=np.nan)
    wettest, missed = rain.wettest(round(span.total_seconds()), start, max(end, window + span)), ""
    # Rain of the hour before is still running off.
    if rain.depth(window - _HOUR, window + span) < 0.25 * rain.depth(wettest, wettest + span):
        missed = " ".join(
            [
                tr(
                    "The blockage misses the storm: it gets {depth:.1f} mm of rain.",
                    depth=rain.depth(window, window + span),
                ),
                _wettest_sentence(model, rain, wettest, span),
                tr("Choose the wettest hours as the weather, or set the blockage to them."),
            ]
        )
    elif not rain.depth(start, max(end, window + span)) > 0 and files.used("RUNOFF") is None:
        missed = tr("No rain falls in the time that the model covers, so this is a dry-weather result.")
    return Weather(start, window, [], rain.depth(window, window + span), missed)


def _wettest_sentence(model: Model, rain: Rain, window: datetime.datetime, span: datetime.timedelta) -> str:
    return tr(
        "The wettest {hours:g} hours have {depth:.1f} mm and begin at {time}, which is hour {hour:g} of the "
        "model.",
        hours=round(span / _HOUR, 2),
        depth=rain.depth(window, window + span),
        time=_text(window),
        hour=round((window - midnight_before(model_period(model)[0])) / _HOUR, 2),
    )


def _design_storm(model: Model, blockage: Blockage, window: datetime.datetime, files: ExternalFiles) -> Rain:
    """A triangle that begins with the blockage and peaks half way, at twice its mean intensity."""
    minutes = max(round(60 * blockage.storm_hours), 1)
    shares = np.linspace(0, 1, minutes + 1)
    totals = blockage.storm_mm * np.where(shares < 0.5, 2 * shares**2, 1 - 2 * (1 - shares) ** 2)
    times = to_seconds(window) + 60.0 * np.arange(minutes + 1)
    depths = np.diff(totals) / (1 if model.units.metric else 25.4)
    files.replace_rain(np.column_stack([times[:-1], depths]))
    return Rain(times, totals)


def _later_start(
    model: Model, rain: Rain, latest: datetime.datetime, files: ExternalFiles, feedback: Feedback
) -> datetime.datetime:
    """Whole days are skipped, because SWMM times a tide from the start. A wet spell is not cut short."""
    start = model_period(model)[0]
    days = (latest - start) // _DAY
    for _ in range(_MOST_WET_DAYS):
        days -= rain.depth(start + (days - 0.5) * _DAY, start + days * _DAY) > _TRACE_MM
    if days <= 0:
        return start
    if files.used("RUNOFF") is not None or any(rule.reads_elapsed_time for rule in read_rules(model)):
        feedback.warn(
            tr(
                "The model reads saved runoff, or has rules on elapsed time, so the {days} days before the "
                "storm had to be simulated too.",
                days=days,
            )
        )
        return start
    files.date_series()
    feedback.assume(
        tr(
            "The first {days} days were skipped: the model starts at {time} from its own initial state.",
            days=days,
            time=_text(start + days * _DAY),
        )
    )
    if model.rows("GROUNDWATER", "SNOWPACKS", "RDII"):
        feedback.doubt(
            tr(
                "Groundwater, snow and infiltration remember the days that were skipped. If those were wet, "
                "lengthen the warm-up."
            )
        )
    return start + days * _DAY


def _text(moment: datetime.datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M}"
