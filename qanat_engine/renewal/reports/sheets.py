"""What each sheet of the atlas shows. QGIS lays the sheets out and draws them."""

from __future__ import annotations

import numpy as np
import shapely

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.renewal.programme import Project
from qanat_engine.renewal.reports.wording import Wording
from qanat_engine.renewal.requests import PIPES_ON_A_SHEET
from qanat_engine.reporting.maps import Streets
from qanat_engine.results import Column, ResultTable
from qanat_engine.translation import tr

_LEAST_SIDE_M, _MARGIN = 150.0, 1.25


def atlas_tables(wording: Wording, feedback: Feedback) -> dict[str, ResultTable]:
    """The sheets with their frames, and the pipes and streets within those, all in local metres."""
    projects, shapes = wording.programme.projects, wording.pipes.table.geometries
    if shapely.is_missing(shapes).all():
        raise InputError(tr("An atlas needs pipes that are drawn. Leave it out for this table."))
    if not projects:
        feedback.warn(tr("No atlas was made, because nothing was planned."))
        return {}
    frames = np.array([_frame(shapes, project) for project in projects])
    texts = {
        "title": [
            tr("Project {number}, {year}", number=project.number, year=wording.year(project.year))
            for project in projects
        ],
        "facts": [_facts(wording, project) for project in projects],
        "doubts": [" ".join(feedback.doubts)] * len(projects),
        "utility": [feedback.utility] * len(projects),
    }
    columns = {name: Column(cells, kind="text") for name, cells in texts.items()}
    numbers = {
        "project": [project.number for project in projects],
        "row": [int(project.rows[0]) for project in projects],
    }
    tables = {"sheets": ResultTable({**numbers, **columns}, frames), "pipes": _pipes(wording, frames)}
    streets = Streets.within(feedback.streets, shapely.total_bounds(frames))
    if streets is not None:
        near = _within(streets.lines, frames)
        tables["streets"] = ResultTable(
            {"name": Column(streets.names[near], kind="text")}, streets.lines[near]
        )
    return tables


def _frame(shapes: np.ndarray, project: Project) -> shapely.Polygon:
    own = shapes[project.rows]
    west, south, east, north = shapely.total_bounds(shapes if shapely.is_missing(own).all() else own)
    x, y, half = (
        (west + east) / 2,
        (south + north) / 2,
        max(east - west, north - south, _LEAST_SIDE_M) * _MARGIN / 2,
    )
    return shapely.box(x - half, y - half, x + half, y + half)


def _within(shapes: np.ndarray, frames: np.ndarray) -> np.ndarray:
    # The page is not quite square, so a map shows a little more than its frame.
    wider = shapely.buffer(frames, shapely.length(frames) / 16, quad_segs=1)
    return np.unique(shapely.STRtree(shapes).query(wider)[1])


def _facts(wording: Wording, project: Project) -> str:
    lines = [
        wording.street(project),
        wording.work(project),
        tr(
            "Pipes: {count:,}. Length: {metres:,.0f} m",
            count=len(project.rows),
            metres=np.nan_to_num(project.metres),
        ),
        tr("Cost, with set-up: {cost}", cost=wording.pipes.money(project.cost)),
        tr("It removes {share:.2%} of the network's risk.", share=wording.share(project.risk)),
    ]
    if len(project.rows) > PIPES_ON_A_SHEET:
        lines.append(tr("The {count} riskiest pipes follow. The work list has all.", count=PIPES_ON_A_SHEET))
    if count := int(shapely.is_missing(wording.pipes.table.geometries[project.rows]).sum()):
        lines.append(tr("{count} of its pipes are not drawn.", count=count))
    return "\n".join(filter(None, lines))


def _pipes(wording: Wording, frames: np.ndarray) -> ResultTable:
    """The planned pipes in the order of the work list, then the others that a sheet shows."""
    programme, pipes = wording.programme, wording.pipes
    near = _within(pipes.table.geometries, frames)
    planned = np.concatenate([project.rows for project in programme.projects])
    rows = np.append(planned, near[(programme.years[near] == 0) & ~pipes.retired[near]])
    texts = {
        "pipe": list(map(pipes.name, planned)),
        "work": list(map(wording.action, planned)),
        "length": ["" if np.isnan(metres) else f"{metres:,.1f}" for metres in pipes.lengths[planned]],
        "cost": [f"{cost:,.0f}" for cost in wording.stock.cost[planned]],
    }
    columns = {
        name: Column(cells + [None] * (len(rows) - len(planned)), kind="text")
        for name, cells in texts.items()
    }
    columns["project"] = Column(programme.numbers[rows], kind="integer")
    return ResultTable(columns, pipes.table.geometries[rows])
