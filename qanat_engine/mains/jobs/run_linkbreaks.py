"""The job behind `qanat:linkbreaks`."""

from __future__ import annotations

from collections import Counter

import numpy as np
import shapely

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.mains.break_log import MOST_LOST, TELLING_LOSS, rows_by_id
from qanat_engine.mains.link_dates import read_service
from qanat_engine.mains.linking import Agreement, Links, link_by_place
from qanat_engine.mains.requests import LinkBreaks
from qanat_engine.reading.table import Table, fold
from qanat_engine.results import Column, Result
from qanat_engine.translation import tr
from qanat_engine.trust import Trust

# 6 inches and 150 mm are one size, as are 4 inches and 100 mm.
_DIAMETER_TOLERANCE = 0.03


def run(request: LinkBreaks, feedback: Feedback) -> Result:
    breaks, pipes, tolerance = request.input, request.pipes, request.tolerance
    id_field, break_id_field = request.id_field, request.break_id_field
    ids = pipes.ids(id_field)
    rows = _usable_mains(pipes, id_field, ids)
    points, lines = (
        _only(breaks.geometries, np.array(pipes.has_geometry)),
        _only(pipes.geometries, ids.astype(bool)),
    )
    if len(breaks) and not break_id_field:
        _require_geometry(points, lines)
    named = breaks.ids(break_id_field, like=ids) if break_id_field else np.full(len(breaks), None)
    by_id = np.array([main in rows for main in named], dtype=bool)
    agreement = _agreement(request)
    numbers = np.unique(ids.astype(str), return_inverse=True)[1]
    links = link_by_place(
        _only(points, ~by_id),
        lines,
        numbers,
        tolerance,
        request.margin,
        agreement,
        read_service(request).covers,
    )
    distances = links.distances
    distances[by_id] = _distances_to_own(points[by_id], lines, [rows[main] for main in named[by_id]])
    linked = np.where(by_id, named, _only(ids[links.rows], links.rows >= 0))
    notes = _notes(links, by_id, named.astype(bool), shapely.is_missing(points), tolerance)
    counts = Counter(notes)
    _tell(counts, [main for main in named[~by_id] if main is not None], tolerance, feedback)
    unmatched = counts["unmatched"] + counts["unmatched, no point"]
    trust = _trust(unmatched, counts["ambiguous"], len(breaks))
    trust.announce(feedback)
    result = Result(
        fields={
            "pipe_id": Column(linked, tr("Id of the main"), "text"),
            "dist_m": Column(distances, tr("Distance to the main (m)"), "real"),
            "link_note": Column(notes, tr("How it was linked"), "text"),
            **trust.fields(len(breaks)),
        },
        values={"LINKED": len(breaks) - unmatched, "AMBIGUOUS": counts["ambiguous"], "UNMATCHED": unmatched},
    )
    if request.report:
        from qanat_engine.mains.reports.linking import linking_report

        result.files["REPORT"] = linking_report(breaks, linked, distances, notes, tolerance, trust).render(
            feedback
        )
    return result


def _trust(unmatched: int, ambiguous: int, total: int) -> Trust:
    doubts = []
    if unmatched and unmatched >= TELLING_LOSS * total:
        doubts.append(
            tr("{count:,} of {total:,} breaks could not be linked to a main.", count=unmatched, total=total)
        )
    if ambiguous > MOST_LOST * total:
        doubts.append(
            tr("{count:,} of {total:,} breaks may be linked to the wrong main.", count=ambiguous, total=total)
        )
    return Trust("weak" if unmatched > MOST_LOST * total else "good", tuple(doubts))


def _require_geometry(points: np.ndarray, lines: np.ndarray) -> None:
    if shapely.is_missing(points).all() or shapely.is_missing(lines).all():
        raise InputError(
            tr(
                "Breaks can be linked by id or by place. Choose the breaks' id field, or layers with "
                "geometry."
            )
        )


def _notes(
    links: Links, by_id: np.ndarray, named: np.ndarray, unplaced: np.ndarray, tolerance: float
) -> np.ndarray:
    """The first case that holds."""
    cases = {
        "id, far": by_id & (links.distances > tolerance + 1e-3),
        "id": by_id,
        "unmatched, no point": unplaced,
        "unmatched": links.rows < 0,
        "not in service": links.untimely,
        "ambiguous": links.ambiguous,
        "unknown id": named,
        "dates": links.by_dates,
        "attributes": links.preferred,
    }
    return np.select(list(cases.values()), list(cases), "nearest").astype(object)


def _only(objects: np.ndarray, kept: np.ndarray) -> np.ndarray:
    return np.where(kept, objects, np.array(None))


def _usable_mains(pipes: Table, id_field: str, ids: np.ndarray) -> dict[str, list[int]]:
    rows = rows_by_id(ids)
    if not rows:
        raise InputError(
            tr(
                "Layer “{layer}” has no main with an id in field “{field}”. Choose the field that names "
                "each main.",
                layer=pipes.name,
                field=id_field,
            )
        )
    if unnamed := len(ids) - sum(map(len, rows.values())):
        pipes.feedback.warn(tr("{count} mains have no id, so no break was linked to them.", count=unnamed))
    if shared := [main for main, pieces in rows.items() if len(pieces) > 1]:
        pipes.feedback.warn(
            tr(
                "{count} ids belong to several features ({ids}). They were taken as pieces of one main.",
                count=len(shared),
                ids=examples(shared),
            )
        )
    return rows


def _distances_to_own(points: np.ndarray, lines: np.ndarray, pieces: list[list[int]]) -> np.ndarray:
    distances = np.full(len(points), np.nan)
    if pieces:
        point = np.repeat(np.arange(len(points)), [len(rows) for rows in pieces])
        np.fmin.at(distances, point, shapely.distance(points[point], lines[np.concatenate(pieces)]))
    return distances


def _agreement(request: LinkBreaks) -> Agreement:
    breaks, pipes = request.input, request.pipes
    compared: list[tuple[np.ndarray, np.ndarray, float]] = []
    if fields := _both(request.break_material_field, request.material_field):
        codes: dict[str, int] = {}
        logged, laid = (
            np.array(
                [
                    codes.setdefault(fold(text), len(codes)) if text else np.nan
                    for text in table.categories(name)
                ]
            )
            for table, name in zip((breaks, pipes), fields, strict=True)
        )
        compared.append((logged, laid, 0.0))
        _warn_if_disjoint(breaks, fields, logged, laid, 0.0)
    if fields := _both(request.break_diameter_field, request.diameter_field):
        unit = request.diameter_unit
        logged_unit = unit if request.break_diameter_unit == "same" else request.break_diameter_unit
        logged, laid = breaks.diameters_mm(fields[0], logged_unit), pipes.diameters_mm(fields[1], unit)
        compared.append((logged, laid, _DIAMETER_TOLERANCE))
        _warn_if_disjoint(breaks, fields, logged, laid, _DIAMETER_TOLERANCE)

    def agreement(point: np.ndarray, line: np.ndarray) -> np.ndarray:
        matches = (np.isclose(logged[point], laid[line], rtol=slack) for logged, laid, slack in compared)
        return sum(matches, np.zeros(len(point)))

    return agreement


def _both(*pair: str | None) -> list[str]:
    given = [name for name in pair if name]
    if len(given) == 1:
        raise InputError(
            tr(
                "Field “{field}” has nothing to be compared with. Choose its match in the other layer too.",
                field=given[0],
            )
        )
    return given


def _warn_if_disjoint(
    breaks: Table, fields: list[str], logged: np.ndarray, laid: np.ndarray, slack: float
) -> None:
    known = np.unique(laid)
    if not any(np.isclose(value, known, rtol=slack).any() for value in np.unique(logged)):
        breaks.feedback.warn(
            tr(
                "No value of “{first}” in the breaks occurs in “{second}” of the mains. Check their codes "
                "and units.",
                first=fields[0],
                second=fields[1],
            )
        )


def _tell(counts: Counter[str], strangers: list[str], tolerance: float, feedback: Feedback) -> None:
    if strangers:
        feedback.warn(
            tr(
                "{count} breaks name a main that is not in the layer ({ids}), and were linked by place where "
                "possible. If that main was removed, the break is not its neighbour's.",
                count=len(strangers),
                ids=examples(dict.fromkeys(strangers)),
            )
        )
    if count := counts["id, far"]:
        feedback.warn(
            tr(
                "{count} breaks lie over {metres:g} m from the main that they name. The id was kept.",
                count=count,
                metres=tolerance,
            )
        )
    if count := counts["ambiguous"]:
        feedback.warn(
            tr("{count} breaks fit two mains about equally. Each got the nearer, and is marked.", count=count)
        )
    if count := counts["not in service"]:
        feedback.warn(
            tr(
                "{count} breaks lie only near mains that were not in service on their date. They were "
                "linked and marked, and a forecast leaves them out.",
                count=count,
            )
        )
    if count := counts["unmatched"]:
        feedback.warn(
            tr(
                "{count} breaks have no main within {metres:g} m. If there are many, check the tolerance "
                "and both layers' CRS.",
                count=count,
                metres=tolerance,
            )
        )
    if count := counts["unmatched, no point"]:
        feedback.warn(tr("{count} breaks have neither a known id nor a location.", count=count))
