"""The job behind `qanat:shutoff`."""

from __future__ import annotations

import numpy as np
import shapely

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.results import Column, Result, ResultTable
from qanat_engine.supply.gis.network import Network
from qanat_engine.supply.jobs.shared import consequence, feature_names, listed, trust_fields
from qanat_engine.supply.requests import ShutOff
from qanat_engine.supply.segments import firsts
from qanat_engine.supply.shutoffs import ShutOffs
from qanat_engine.translation import tr
from qanat_engine.trust import read_trust

_MOST_UNFED = 0.1
_HIGHEST_RATE = 1000  # breaks per km and year; above it the field holds something else


def run(request: ShutOff, feedback: Feedback) -> Result:
    mains = request.input
    rates = _rates(mains, request.rate_field) if request.rate_field else None
    network = Network(request, feedback)
    feedback.progress(0.7, tr("Finding what each segment cuts off"))
    shutoffs = ShutOffs(network, rates, request.repair_hours)
    unfed = None if request.sources is None else _note_unfed(shutoffs, feedback)
    _note_method(request, shutoffs, feedback)
    valve_names = feature_names(request.valves, request.valve_id_field, "valve_id", "id")
    of_segments = _segment_columns(shutoffs, valve_names, request.sources is not None)
    result = Result(fields=_main_fields(shutoffs, of_segments))
    result.fields |= trust_fields(feedback.doubts, mains, len(mains))
    if rates is not None and (earlier := read_trust(mains)):
        earlier.announce(feedback)
    hours = None if shutoffs.main_hours is None else float(np.nansum(shutoffs.main_hours))
    result.values.update(SEGMENT_COUNT=shutoffs.count, UNFED_M=unfed, CUSTOMER_HOURS=hours)
    result.tables["SEGMENTS"] = _segment_table(shutoffs, of_segments)
    result.tables["RANKED_VALVES"] = _valve_table(shutoffs, valve_names)
    result.tables["PROBLEMS"] = network.problems.table()
    if request.report:
        from qanat_engine.supply.reports.shutoff import shutoff_report

        feedback.progress(0.9, tr("Writing the report"))
        main_names = feature_names(mains, request.id_field, "main_id", "pipe_id")
        report = shutoff_report(shutoffs, main_names, valve_names, of_segments["valve_ids"].values, feedback)
        result.files["REPORT"] = report.render(feedback)
    return result


def _rates(mains: Table, field: str) -> np.ndarray:
    rates = mains.numbers(field)
    if (wrong := (rates < 0) | (rates > _HIGHEST_RATE)).any():
        raise InputError(
            tr(
                "{place}: {value:g} is not a number of breaks per km and year. Choose a forecast's rate.",
                place=mains.where(int(wrong.argmax()), field),
                value=rates[wrong][0],
            )
        )
    if np.isnan(rates).all():
        raise InputError(
            tr("Field “{field}” of layer “{layer}” holds no break rate.", field=field, layer=mains.name)
        )
    return rates


def _note_unfed(shutoffs: ShutOffs, feedback: Feedback) -> float:
    network = shutoffs.network
    pieces = np.flatnonzero(~shutoffs.fed[network.segments.of_link])
    length = float(network.lengths[pieces].sum())
    share = length / network.lengths.sum()
    if length:
        text = tr(
            "{km:,.2f} km of mains ({share:.0%}) reach no source, so only their own segments are counted.",
            km=length / 1000,
            share=share,
        )
        (feedback.doubt if share > _MOST_UNFED else feedback.warn)(text)
    pieces = pieces[firsts(network.main_of_piece[pieces])]
    middles = shapely.points(network.drawing.xy((network.pieces.start + network.pieces.stop)[pieces] / 2))
    words = tr("The main reaches no source. Look for a gap, a closed valve or a missing source.")
    network.problems.add(
        "no source", words, network.mains, network.main_of_piece[pieces], middles, feedback.warn
    )
    if network.customers is not None and (
        dry := network.customers[~shutoffs.fed[network.segments.of_link]].sum()
    ):
        feedback.warn(tr("{count:,.0f} customers are on mains that reach no source.", count=dry))
    return length


def _note_method(request: ShutOff, shutoffs: ShutOffs, feedback: Feedback) -> None:
    if request.customers is None:
        feedback.warn(tr("No customers were given, so metres of main stand in for them in every result."))
    if divided := (shutoffs.segments_in_main > 1).sum():
        feedback.assume(
            tr(
                "{count} mains lie in several segments. Each shows the worst of those that hold a tenth of "
                "its length, and its consequence is the mean along it.",
                count=divided,
            )
        )
    if shutoffs.main_hours is not None:
        feedback.assume(
            tr("A repair is taken to stop the water for {hours:g} hours.", hours=request.repair_hours)
        )
        if lacking := (np.isnan(shutoffs.main_hours) & (shutoffs.segment_of_main >= 0)).sum():
            feedback.warn(tr("{count} mains have no break rate, and add no customer-hours.", count=lacking))


def _aliases(shutoffs: ShutOffs) -> dict[str, str]:
    if shutoffs.network.customers is None:
        return {
            "customers": tr("Metres without water, for want of customers"),
            "cust_mean": tr("Metres without water, mean along the main"),
            "cust_max": tr("Metres without water, at worst"),
            "cust_own": tr("Metres in the segment itself"),
            "cust_hours": tr("Metre-hours lost per year"),
            "more_cust": tr("Further metres without water if it fails"),
            "more_hours": tr("Further metre-hours per year while it is stuck"),
        }
    return {
        "customers": tr("Customers without water"),
        "cust_mean": tr("Customers without water, mean along the main"),
        "cust_max": tr("Customers without water, at worst"),
        "cust_own": tr("Customers in the segment itself"),
        "cust_hours": tr("Customer-hours lost per year"),
        "more_cust": tr("Further customers without water if it fails"),
        "more_hours": tr("Further customer-hours per year while it is stuck"),
    }


def _segment_columns(shutoffs: ShutOffs, valve_names: np.ndarray, has_sources: bool) -> dict[str, Column]:
    size, (valves, segments) = len(shutoffs.fed), shutoffs.open_sides.T
    return {
        "segment": Column(np.arange(size) + 1, tr("Segment"), "integer"),
        "valves": Column(shutoffs.valve_counts, tr("Number of valves to close"), "integer"),
        "valve_ids": Column(
            listed(segments, valve_names[valves].tolist(), size), tr("Valves to close"), "text"
        ),
        "customers": Column(shutoffs.customers, _aliases(shutoffs)["customers"], "real"),
        "cut_off_m": Column(shutoffs.length, tr("Length without water (m)"), "real"),
        "fed": Column(np.where(has_sources, shutoffs.fed, np.nan), tr("Reaches a source"), "integer"),
    }


def _main_fields(shutoffs: ShutOffs, of_segments: dict[str, Column]) -> dict[str, Column]:
    aliases = _aliases(shutoffs)
    fields = {
        name: Column(shutoffs.of_mains(column.values), column.alias, column.kind)
        for name, column in of_segments.items()
    }
    fields["cust_mean"] = Column(shutoffs.mean_customers, aliases["cust_mean"], "real")
    fields["cust_max"] = Column(shutoffs.most_customers, aliases["cust_max"], "real")
    if shutoffs.main_hours is not None:
        fields["cust_hours"] = Column(shutoffs.main_hours, aliases["cust_hours"], "real")
    return {**fields, "supply_cof": consequence(shutoffs.mean_customers)}


def _segment_table(shutoffs: ShutOffs, of_segments: dict[str, Column]) -> ResultTable:
    network, aliases, through = shutoffs.network, _aliases(shutoffs), shutoffs.fed_through
    through = np.where((through >= 0) & (through < shutoffs.count), through + 1, np.nan)
    columns = {
        **of_segments,
        "cust_own": Column(shutoffs.own_customers, aliases["cust_own"], "real"),
        "length_m": Column(shutoffs.own_length, tr("Length (m)"), "real"),
        "fed_by": Column(through, tr("Nearest segment that cuts it off"), "integer"),
    }
    if shutoffs.hours_shut is not None:
        columns["cust_hours"] = Column(
            shutoffs.hours_shut * shutoffs.customers, aliases["cust_hours"], "real"
        )
    order = np.argsort(network.segments.of_link, kind="stable")
    return ResultTable(
        {name: Column(c.values[: shutoffs.count], c.alias, c.kind) for name, c in columns.items()},
        shapely.multilinestrings(network.shapes[order], indices=network.segments.of_link[order]),
    )


def _valve_table(shutoffs: ShutOffs, names: np.ndarray) -> ResultTable:
    network, aliases = shutoffs.network, _aliases(shutoffs)
    valves, segments = network.sides[network.sides[:, 1] < shutoffs.count].T
    between = listed(valves, (segments + 1).astype(str).tolist(), len(names))
    columns = {
        "valve_id": Column(names, tr("Valve id"), "text"),
        "role": Column(network.roles, tr("What the valve does"), "text"),
        "bounds": Column(between, tr("Segments that it bounds"), "text"),
        "more_cust": Column(shutoffs.more_customers, aliases["more_cust"], "real"),
        "more_m": Column(shutoffs.more_length, tr("Further length without water if it fails (m)"), "real"),
        "valve_rank": Column(shutoffs.valve_ranks, tr("Rank by harm if it fails (1 is worst)"), "integer"),
    }
    if shutoffs.more_hours is not None:
        columns["more_hours"] = Column(shutoffs.more_hours, aliases["more_hours"], "real")
    return ResultTable(columns, network.valve_points)
