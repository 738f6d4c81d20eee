"""A self-contained copy of the user's model, set up for blockages. Its lines keep their numbers."""

from __future__ import annotations

import datetime
import re
from dataclasses import dataclass

from qanat_engine.errors import InputError, SolverError
from qanat_engine.feedback import Feedback
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.clock import model_period, option_seconds, period_options
from qanat_engine.resilience.swmm.dynamic_wave import is_switched
from qanat_engine.resilience.swmm.files import ExternalFiles
from qanat_engine.resilience.swmm.inp import LINK_SECTIONS, NODE_SECTIONS, Model, join_tokens
from qanat_engine.resilience.swmm.names import name_key
from qanat_engine.resilience.swmm.weather import Weather, arrange_weather
from qanat_engine.translation import tr

# [EVENTS] would switch routing off between its periods. The others only describe or draw.
_LEFT_OUT = (
    "TITLE", "REPORT", "EVENTS", "COORDINATES", "VERTICES", "POLYGONS", "LABELS", "SYMBOLS", "BACKDROP",
    "TAGS", "PROFILES", "MAP",
)  # fmt: skip
_STEP_WHEN_SWITCHED = 10.0


@dataclass(frozen=True)
class Runnable:
    text: str
    files: dict[str, bytes]
    options: str  # every option of the run, for models made from parts of this one
    weather: Weather
    lead_seconds: int  # from the simulation's start to the blockage
    step: float


def make_runnable(model: Model, blockage: Blockage, feedback: Feedback) -> Runnable:
    """Nothing that the copy reads or writes lies outside its own folder."""
    files = ExternalFiles(model, blockage.rain and not blockage.storm_mm, feedback)
    weather = arrange_weather(model, blockage, files, feedback)
    stop = weather.window_start + datetime.timedelta(seconds=blockage.measured_seconds)
    _check_period(model, weather.start, weather.window_start, stop, feedback)
    routing, step = _routing(model, blockage)
    own = [row for row in model.rows("OPTIONS") if row.word(0) != "TEMPDIR"]
    overrides = [
        *routing,
        "SKIP_STEADY_STATE NO",  # it skips the slow filling behind a blockage, and so all flooding
        "IGNORE_ROUTING NO",
        "IGNORE_QUALITY YES",
        "THREADS 1",
        *weather.options,
        period_options(weather.start, stop),
    ]
    edits = {row.line: "" for row in model.rows(*_LEFT_OUT, "OPTIONS")}
    edits.update({row.line: join_tokens(*row.tokens) for row in own} | files.edits)
    lines = [edits.get(number, line.partition(";")[0]) for number, line in enumerate(model.lines, 1)]
    lines += ["[OPTIONS]", *overrides, *files.added]
    options = "\n".join([*(edits[row.line] for row in own), *overrides])
    lead = round((weather.window_start - weather.start).total_seconds())
    return Runnable("\n".join(lines) + "\n", files.contents, options, weather, lead, step)


def with_step(text: str, step: float) -> str:
    return f"{text}\n[OPTIONS]\nROUTING_STEP {step:.6g}\n"


def explain_failure(model: Model, report: str) -> SolverError:
    """SWMM's errors, each with the line of the user's file that it is about."""
    defined = {row.word(0): row.line for row in model.rows("SUBCATCHMENTS", *LINK_SECTIONS, *NODE_SECTIONS)}
    messages = []
    for error in report.split("\n"):
        stated = re.search(r"at line (\d+)", error)
        named = re.findall(
            r"(?i)(?=(?:node|link|conduit|outfall|pump|regulator|subcatchment) ([^ ]+))", error
        )
        lines = [defined.get(name_key(name.rstrip(".")), 0) for name in named]
        line = int(stated[1]) if stated else next(filter(None, lines), 0)
        messages.append(error.strip())
        if 0 < line <= len(model.lines):
            messages.append(
                tr("Line {line}: {text}", line=line, text=" ".join(model.lines[line - 1].split()))
            )
    if is_switched(model):
        messages.append(
            tr(
                "Qanat switched this model to dynamic wave routing, because only that lets water back up. If "
                "it runs in SWMM, choose dynamic wave there and mend what SWMM then reports."
            )
        )
    return SolverError(tr("SWMM cannot run {path}:\n{errors}", path=model.path, errors="\n".join(messages)))


def _check_period(
    model: Model,
    start: datetime.datetime,
    window: datetime.datetime,
    stop: datetime.datetime,
    feedback: Feedback,
) -> None:
    if window < start:
        raise InputError(
            tr(
                "The model starts at {time}, after the blockage. Start the blockage later, or add 24 hours "
                "to its start and end to use the second day.",
                time=f"{start:%H:%M}",
            )
        )
    if window - start < datetime.timedelta(hours=1) and not model.rows("FILES"):
        feedback.warn(
            tr("The blockage begins within an hour of the model's start, when pipes are still filling.")
        )
    if model_period(model)[1] < stop:
        feedback.warn(tr("The model ends before the blockage does, so it was run on past its own end."))


def _routing(model: Model, blockage: Blockage) -> tuple[list[str], float]:
    step = option_seconds(model, "ROUTING_STEP", 20.0, unit=1)
    if not is_switched(model):
        return ["FLOW_ROUTING DYNWAVE"], blockage.routing_step or step
    options = ["FLOW_ROUTING DYNWAVE", "VARIABLE_STEP 0.75"]
    return options, blockage.routing_step or min(step, _STEP_WHEN_SWITCHED)
