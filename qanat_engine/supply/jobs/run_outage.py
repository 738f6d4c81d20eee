"""The job behind `qanat:outage`."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.ranking import competition_ranks
from qanat_engine.reading.table import Table
from qanat_engine.results import Column, Result, ResultTable
from qanat_engine.supply.closures import Closures
from qanat_engine.supply.epanet.inp import read_inp
from qanat_engine.supply.epanet.intact import fault_of
from qanat_engine.supply.epanet.model import Model
from qanat_engine.supply.epanet.simulation import Settings
from qanat_engine.supply.gis.kinds import isolating
from qanat_engine.supply.gis.problems import Problems
from qanat_engine.supply.jobs.shared import consequence, trust_fields
from qanat_engine.supply.model_valves import find_names, throttles_to_open, valves_of_points, valves_of_table
from qanat_engine.supply.outages import Closure, Outages
from qanat_engine.supply.requests import Outage
from qanat_engine.translation import tr

_SHORTFALL_NOTICED, _SHORTFALL_DOUBTED = 0.005, 0.25  # of the demand


def run(request: Outage, feedback: Feedback) -> Result:
    model = Model(read_inp(request.model, feedback, request.encoding))
    valved = _valves(request, model, feedback)
    closures, start = Closures(model, valved), round(3600 * request.start)
    links = np.flatnonzero(model.is_pipe) if request.input is None else _match(request.input, request, model)
    segments = np.where(links >= 0, closures.segments.of_link[links], -1)
    settings = Settings(start, start + round(3600 * request.hours), request.pressure, request.step)
    opened = throttles_to_open(model, valved, request.throttles, feedback)
    outages = Outages(closures, opened, settings, request.shortcuts, feedback)
    _note_intact(outages, request, feedback)
    shut = sorted(set(segments.tolist()) - {-1})
    found = outages.simulate(shut, request.workers, request.scheduler, request.store or None)
    _note_runs(outages, found, feedback)

    of_segments, rows = (
        _segment_columns(closures, found),
        np.where(segments >= 0, np.searchsorted(shut, segments), -1),
    )
    fields = {"epanet_id": Column(_picked(model.link_ids, links), tr("Id in the model"), "text")}
    fields |= {name: Column(_picked(c.values, rows), c.alias, c.kind) for name, c in of_segments.items()}
    fields |= trust_fields(feedback.doubts, request.input, len(links))
    result = Result(fields={} if request.input is None else fields)
    if request.input is None:
        result.tables["OUTPUT"] = ResultTable(
            {**fields, **_pipe_columns(model, links, feedback)}, model.lines[links]
        )
    result.tables["SEGMENTS"] = ResultTable(of_segments, closures.shapes(shut))
    result.tables["PLACED_VALVES"] = _valve_table(closures)
    result.values.update(
        bounds=shapely.total_bounds(model.lines),
        SEGMENT_COUNT=len(found),
        UNBALANCED=sum(not closure.balanced for closure in found.values()),
        DEMAND=outages.intact.demand,
        INTACT_SHORTFALL=outages.intact.account.short,
    )
    if request.report:
        from qanat_engine.supply.reports.outage import outage_report

        result.files["REPORT"] = outage_report(outages, found, feedback).render(feedback)
    return result


def _valves(request: Outage, model: Model, feedback: Feedback) -> np.ndarray | None:
    found, problems = [], Problems()
    if request.valve_links is not None:
        found.append(valves_of_table(model, request.valve_links, problems))
    if request.valves is not None:
        used = isolating(request.valves, request.type_field, request.valve_types, feedback)
        found.append(valves_of_points(model, request.valves, used, request.tolerance, problems))
    if not found:
        feedback.doubt(tr("No valves were given, so each pipe is shut alone. A real repair shuts more."))
    return np.any(found, axis=0) if found else None


def _match(mains: Table, request: Outage, model: Model) -> np.ndarray:
    """The pipe of each feature, or -1."""
    field = request.id_field or mains.find("epanet_id")
    if field is None:
        raise InputError(
            tr("Choose the field of layer “{layer}” that holds the model's pipe ids.", layer=mains.name)
        )
    links = find_names(mains, field, model.link_ids)
    links[~model.is_pipe[links]] = -1
    if (links < 0).all():
        raise InputError(
            tr(
                "No value of field “{field}” in layer “{layer}” is a pipe of the model. Choose a field with "
                "ids such as {examples}.",
                field=field,
                layer=mains.name,
                examples=examples(model.link_ids[:4], 3),
            )
        )
    if unknown := [text or "NULL" for text in mains.ids(field)[links < 0]]:
        mains.feedback.warn(
            tr(
                "{count} pipes are not in the model, and get no result: {ids}.",
                count=len(unknown),
                ids=examples(unknown),
            )
        )
    return links


def _note_intact(outages: Outages, request: Outage, feedback: Feedback) -> None:
    model, intact, unfed = outages.closures.model, outages.intact, np.flatnonzero(~outages.closures.fed)
    share = intact.account.short / intact.demand
    if share > _SHORTFALL_NOTICED:
        (feedback.doubt if share > _SHORTFALL_DOUBTED else feedback.warn)(
            tr(
                "With nothing shut, {share:.1%} of the demand is already not served. Results count only what "
                "a closure adds.",
                share=share,
            )
        )
    if len(unfed):
        feedback.warn(
            tr(
                "{count} junctions have no open path to a tank or reservoir, and their demand is left out: "
                "{names}.",
                count=len(unfed),
                names=examples(model.node_ids[node] for node in unfed),
            )
        )
    if intact.ever_supplies.any():
        feedback.warn(
            tr(
                "{count} junctions feed the network by a negative demand. They count as dry when they lose "
                "their path to a tank or reservoir.",
                count=intact.ever_supplies.sum(),
            )
        )
    if model.duration < intact.settings.end:
        feedback.assume(
            tr(
                "The model lasts {own:g} hours, and was run for {hours:g}. Its patterns repeat.",
                own=model.duration / 3600,
                hours=intact.settings.end / 3600,
            )
        )
    if intact.settings.step < request.step:
        feedback.assume(tr("The model balanced only at a step of {step} s.", step=intact.settings.step))


def _note_runs(outages: Outages, found: dict[int, Closure], feedback: Feedback) -> None:
    names, balanced = outages.closures.names, [closure for closure in found.values() if closure.balanced]
    if failed := [segment for segment, closure in found.items() if not closure.balanced]:
        feedback.doubt(
            tr(
                "{count} of {total} closures do not balance and have no rank, but may be among the worst: "
                "{names}.",
                count=len(failed),
                total=len(found),
                names=examples((names[segment] for segment in failed), 3),
            )
        )
        feedback.warn(
            tr("Segment {name}: {fault}", name=names[failed[0]], fault=fault_of(found[failed[0]].account))
        )
    if count := sum(closure.step < outages.intact.settings.step for closure in balanced):
        feedback.assume(tr("{count} closures needed a shorter step to balance.", count=count))
    if count := sum(closure.account.strained_steps > 0 for closure in balanced):
        feedback.assume(
            tr(
                "In {count} closures EPANET used up its trials at some steps, but the water balanced.",
                count=count,
            )
        )
    if count := sum(closure.trimmed for closure in balanced):
        feedback.assume(
            tr("{count} closures ran on a smaller model, as their dead ends kept full pressure.", count=count)
        )
    if helping := [names[segment] for segment, closure in found.items() if closure.unserved < 0]:
        feedback.warn(
            tr(
                "{count} closures serve more water than the intact network, so their figure is below 0: "
                "{names}.",
                count=len(helping),
                names=examples(helping),
            )
        )


def _segment_columns(closures: Closures, found: dict[int, Closure]) -> dict[str, Column]:
    unserved = np.array([closure.unserved for closure in found.values()])
    counts = closures.valve_counts()[list(found)] if closures.has_valves else np.full(len(found), np.nan)
    return {
        "segment": Column([closures.names[segment] for segment in found], tr("Segment"), "text"),
        "valves": Column(counts, tr("Number of valves to close"), "integer"),
        "unserved": Column(unserved, tr("Demand not served (m³)"), "real"),
        "dry_m3": Column(
            [c.dry for c in found.values()], tr("Demand that is cut off altogether (m³)"), "real"
        ),
        "out_rank": Column(competition_ranks(unserved), tr("Rank of the segment (1 is worst)"), "integer"),
        "balanced": Column([int(c.balanced) for c in found.values()], tr("The run balanced"), "integer"),
        "supply_cof": consequence(unserved),
    }


def _picked(values: Any, rows: np.ndarray) -> np.ndarray:
    """None for the row -1."""
    return np.array([*np.asarray(values, dtype=object), None], dtype=object)[rows]


def _pipe_columns(model: Model, links: np.ndarray, feedback: Feedback) -> dict[str, Column]:
    if undrawn := shapely.is_missing(model.lines[links]).sum():
        feedback.warn(tr("{count} pipes have no coordinates in the model, and are not drawn.", count=undrawn))
    millimetres = 1 if model.metres == 1 else 25.4
    return {
        "diameter": Column((model.bores[links, 0] * millimetres).round(1), tr("Diameter (mm)"), "real"),
        "length_m": Column(model.lengths[links].round(2), tr("Length (m)"), "real"),
    }


def _valve_table(closures: Closures) -> ResultTable:
    model, (links, sides) = closures.model, np.nonzero(closures.valved & closures.has_valves)
    nodes = model.ends[links, sides]
    pairs = zip(closures.segments.of_link[links].tolist(), closures.segments.of_node[nodes].tolist())
    bounds = [
        ", ".join(closures.names[s] for s in pair if s in closures.names and len(set(pair)) > 1)
        for pair in pairs
    ]
    columns = {
        "link": Column([model.link_ids[link] for link in links], tr("Link"), "text"),
        "node": Column([model.node_ids[node] for node in nodes], tr("Node"), "text"),
        "role": Column(
            np.where(model.always_closed[links], "closed", "isolates"), tr("What the valve does"), "text"
        ),
        "bounds": Column([text or None for text in bounds], tr("Segments that it bounds"), "text"),
    }
    near_the_end = shapely.line_interpolate_point(model.lines[links], 0.05 + 0.9 * sides, normalized=True)
    return ResultTable(columns, near_the_end)
