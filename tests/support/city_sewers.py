"""Models built from the sewers of two cities, as their GIS exports them."""

import json
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import shapely
from swmm.toolkit import solver

from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.resilience.jobs.building import buildswmm
from qanat_engine.resilience.jobs.layers import swmmlayers
from qanat_engine.resilience.swmm.drawing import map_sections
from support.real_data import real_data

_NAMES = (
    "pipe_id",
    "from_node",
    "to_node",
    "diameter",
    "invert_up",
    "invert_dn",
    "node_id",
    "ground",
    "invert",
)
CITIES = {
    "victoria": "AssetID UpstreamNodeID DownstreamNodeID Diameter UpstreamInvert DownstreamInvert AssetID "
    "Elevation",
    "esquimalt": "ID UPSTREAM_SMH DOWNSTREAM_SMH DIAMETER UPSTREAM_ELEVATION DOWNSTREAM_ELEVATION ID "
    "RIM_ELEVATION CENTER_INVERT",
}
_METRES_PER_DEGREE = np.array([73_990, 111_200])  # at their latitude


def _layer(name, feedback):
    features = json.loads(real_data(f"cities/{name}.geojson").read_text("utf-8"))["features"]
    shapes = shapely.force_2d([f["geometry"] and shapely.geometry.shape(f["geometry"]) for f in features])
    shapes = shapely.transform(shapes, lambda xy: (xy - (-123.4, 48.4)) * _METRES_PER_DEGREE)
    columns = {key: [f["properties"][key] for f in features] for key in features[0]["properties"]}
    return Table(name, columns, geometries=shapes, feedback=feedback)


def build_city(city, folder):
    """With 50 people to the hectare within 50 m of a sewer, since the exports hold no population."""
    feedback, fields = Feedback(), dict(zip(_NAMES, CITIES[city].split()))
    pipes, manholes = _layer(f"{city}_mains", feedback), _layer(f"{city}_manholes", feedback)
    served = np.array([shapely.union_all(shapely.buffer(pipes.geometries, 50, quad_segs=2))])
    result = buildswmm(
        pipes=pipes,
        manholes=manholes,
        population=Table("people", {"n": [50]}, geometries=served, feedback=feedback),
        fields=fields,
        people_field="n",
        per_hectare=True,
        feedback=feedback,
    )
    model, path = result.values["model"], Path(folder, f"{city}.inp")
    path.write_text(model["text"] + map_sections(model["coordinates"], model["vertices"]), "utf-8")
    return SimpleNamespace(pipes=pipes, manholes=manholes, fields=fields, result=result, path=path)


def unflagged_changes(built):
    """The ids whose surveyed level is not in the model, read back, and that no problem about levels names."""
    tables, fields = swmmlayers(model=built.path, feedback=Feedback()).tables, built.fields
    about_levels = ("no_invert", "no_ground", "low_ground", "high_invert")
    flagged = {
        name for code, name, note in _problems(built) if code in about_levels or "changed ends" in note
    }
    conduits, nodes = (_rows(tables[name].columns) for name in ("OUTPUT", "NODES"))
    turned = {name for code, name, _ in _problems(built) if code == "reversed"}
    changed = []
    for row, name in enumerate(built.pipes.raw(fields["pipe_id"])):
        ends = ("invert_dn", "invert_up") if name in turned else ("invert_up", "invert_dn")
        for given, kept in zip(("invert_up", "invert_dn"), ends if name in conduits else ()):
            changed += [name] * _differs(built.pipes.raw(fields[given])[row], conduits[name][kept])
    for row, name in enumerate(built.manholes.raw(fields["node_id"])):
        for level in {"ground", "invert"} & set(fields) if name in nodes else ():
            changed += [name] * _differs(built.manholes.raw(fields[level])[row], nodes[name][level])
    return sorted(set(changed) - flagged)


def continuity_error(path):
    """SWMM's own figure for the whole run, and the flooding, both in per cent of the inflow."""
    report = path.with_suffix(".rpt")
    solver.swmm_open(str(path), str(report), str(path.with_suffix(".out")))
    solver.swmm_start(0)
    while solver.swmm_stride(86400):
        pass
    solver.swmm_end()
    solver.swmm_close()
    text = report.read_text("utf-8", "replace")
    inflow, flooding, error = (
        float(re.search(rf"{label} \.+.* (\S+)\n", text)[1])
        for label in ("Dry Weather Inflow", "Flooding Loss", r"Continuity Error \(%\)")
    )
    return error, 100 * flooding / inflow


def _problems(built):
    return zip(*(built.result.tables["PROBLEMS"].columns[n].values for n in ("problem", "asset_id", "note")))


def _rows(columns):
    rows = (dict(zip(columns, cells)) for cells in zip(*(column.values for column in columns.values())))
    return {row["swmm_id"]: row for row in rows}


def _differs(given, kept):
    return given is not None and bool(abs(float(given) - kept) > 0.0011)
