"""The job behind `qanat:buildswmm`."""

from __future__ import annotations

from collections import Counter

import numpy as np
import shapely

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.reading.typed import typed_numbers
from qanat_engine.resilience import defaults
from qanat_engine.resilience.building import levels, topology
from qanat_engine.resilience.building.draining import drain, flag_trapped_water
from qanat_engine.resilience.building.placeholders import discard_false_levels
from qanat_engine.resilience.building.population import people_far_away, share_people
from qanat_engine.resilience.building.reading import Fields, named_ends, read_sewers
from qanat_engine.resilience.building.sewers import Problems, Sewers
from qanat_engine.resilience.building.writing import Loading, write_model
from qanat_engine.resilience.requests import BuildSwmm
from qanat_engine.results import Column, Result, ResultTable
from qanat_engine.translation import tr

_FAR_METRES = 500.0


def run(request: BuildSwmm, feedback: Feedback) -> Result:
    """The value "model" holds the parts of a `BuiltModel`."""
    pipes, factors = request.input, typed_numbers(request.pattern, tr("Daily pattern"))
    loading = Loading(request.flow, factors or defaults.DAILY_PATTERN, request.roughness)
    chosen, problems = _fields(request), Problems()
    feedback.progress(0, tr("Joining pipes and manholes"))
    sewers = read_sewers(pipes, request.manholes, chosen, problems)
    topology.connect(sewers, named_ends(pipes, chosen, sewers.node_ids), request.tolerance, problems)
    served = sewers.used_nodes
    discarded = discard_false_levels(sewers)
    drain(sewers, problems, request.find_outfalls)
    levels.fill_diameters(sewers, problems)
    levels.fill_levels(sewers, discarded, problems)
    flag_trapped_water(sewers, problems)
    feedback.progress(0.5, tr("Sharing out the population"))
    if request.population is None:
        people = _nominal_people(sewers, request.people_per_km, feedback)
    else:
        people = _people(sewers, served[~sewers.outfalls[served]], request.population, request)
    model, connected = write_model(sewers, people, loading), float(people[sewers.used_nodes].sum())
    _summarise(sewers, problems, connected, float(people.sum()), feedback)
    values = {"PEOPLE": connected, "CONDUITS": int(sewers.kept.sum()), "PROBLEM_COUNT": len(problems.found)}
    return Result(tables={"PROBLEMS": _problem_table(problems)}, values={**values, "model": vars(model)})


def _fields(request: BuildSwmm) -> Fields:
    return Fields(
        pipe_id=request.id_field,
        from_node=request.from_field,
        to_node=request.to_field,
        diameter=request.diameter_field,
        invert_up=request.invert_up_field,
        invert_dn=request.invert_dn_field,
        depth=request.depth_field,
        node_id=request.node_id_field,
        ground=request.ground_field,
        invert=request.invert_field,
        outfall=request.outfall_field,
        diameter_unit=request.diameter_unit,
        level_unit=request.level_unit,
    )


def _nominal_people(sewers: Sewers, per_km: float, feedback: Feedback) -> np.ndarray:
    feedback.doubt(
        tr(
            "No population was given, so each km of pipe serves {people:g} people. Flood volumes from this "
            "model are nominal.",
            people=per_km,
        )
    )
    people = shapely.length(sewers.lines[sewers.kept]) * per_km / 1000
    return np.bincount(sewers.ends[sewers.kept, 0], people, len(sewers.node_ids))


def _people(sewers: Sewers, nodes: np.ndarray, population: Table, request: BuildSwmm) -> np.ndarray:
    """Manholes that were left out keep their cells, so that their people do not load the rest."""
    field, per_hectare = request.people_field, request.people_unit != "people"
    areas, counts = shapely.make_valid(population.geometries), population.numbers(field)
    for row in np.flatnonzero(counts < 0)[:1]:
        raise InputError(tr("{place}: a population cannot be negative.", place=population.where(row, field)))
    usable = np.isfinite(counts) & (shapely.area(areas) > 0)
    if not usable.all():
        population.feedback.warn(
            tr(
                "{count} features of layer “{layer}” have no polygon or no population, and were skipped.",
                count=int((~usable).sum()),
                layer=population.name,
            )
        )
    areas, counts = areas[usable], (counts * (shapely.area(areas) / 10_000 if per_hectare else 1))[usable]
    if not counts.sum() > 0 or not len(nodes):
        raise InputError(
            tr("Layer “{layer}” puts no people on the network. Check its field.", layer=population.name)
        )
    far = people_far_away(sewers.xy[nodes], areas, counts, _FAR_METRES) / counts.sum()
    if far > 0.02:
        population.feedback.warn(
            tr(
                "About {share:.0%} of the people live over {distance:g} m from any manhole, and were "
                "connected all the same. Clip layer “{layer}” to the area that these sewers serve.",
                share=far,
                distance=_FAR_METRES,
                layer=population.name,
            )
        )
    people = np.zeros(len(sewers.node_ids))
    people[nodes] = share_people(sewers.xy[nodes], areas, counts)
    return people


def _summarise(
    sewers: Sewers, problems: Problems, connected: float, everyone: float, feedback: Feedback
) -> None:
    kept = int(sewers.kept.sum())
    feedback.info(
        tr("The model has {pipes} pipes and serves {people:.0f} people.", pipes=kept, people=connected)
    )
    if not sewers.kept.all():
        feedback.warn(
            tr(
                "{pipes} pipes and {people:.0f} people were left out of the model. The problem layer shows "
                "why.",
                pipes=len(sewers.kept) - kept,
                people=abs(everyone - connected),
            )
        )
    counts = Counter(problem.code for problem in problems.found)
    if counts["guessed_outfall"]:
        feedback.warn(
            tr(
                "{count} low points became outfalls. Each may really be a pump station, the edge of the data "
                "or a missing pipe, whose flow the sewers below it then lack.",
                count=counts["guessed_outfall"],
            )
        )
    if counts["low_point"]:
        feedback.doubt(
            tr(
                "At {count} low points water must run uphill to a marked outfall, so the model may flood "
                "with nothing blocked. Mark them as outfalls, or add their pumps in SWMM.",
                count=counts["low_point"],
            )
        )
    if counts["trapped"]:
        feedback.doubt(
            tr(
                "{count} manholes lie below their only way out, so the model floods with nothing blocked. "
                "Check the uphill pipes near them.",
                count=counts["trapped"],
            )
        )
    if counts:
        listing = ", ".join(f"{code} {count}" for code, count in counts.most_common())
        feedback.warn(
            tr("Check the problem layer before relying on the model: {problems}.", problems=listing)
        )


def _problem_table(problems: Problems) -> ResultTable:
    found = problems.found
    columns = {
        "problem": Column([problem.code for problem in found], tr("Problem"), "text"),
        "layer": Column([problem.layer for problem in found], tr("Layer"), "text"),
        "asset_id": Column([problem.asset_id for problem in found], tr("Id"), "text"),
        "note": Column([problem.note for problem in found], tr("Note"), "text"),
    }
    return ResultTable(columns, [problem.point for problem in found])
