"""An import of text or files, with its tables as lists of rows."""

from types import SimpleNamespace

import numpy as np

from qanat_engine.cctv.jobs.run_importcctv import run
from qanat_engine.cctv.requests import ImportCctv
from qanat_engine.feedback import Feedback
from qanat_engine.wire import typed_values


def write(folder, *contents):
    paths = [folder / f"survey{number}.dat" for number in range(len(contents))]
    for path, content in zip(paths, contents):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
    return paths


def imported(paths, **options):
    feedback = Feedback()
    result = run(ImportCctv(files=paths, **options), feedback)
    return SimpleNamespace(
        pipes={row["pipe_id"]: row for row in _rows(result.tables["OUTPUT"])},
        manholes={row["node_id"]: row for row in _rows(result.tables["MANHOLES"])},
        inspections=_rows(result.tables["INSPECTIONS"]),
        observations=_rows(result.tables["OBSERVATIONS"]),
        crs=result.values["CRS_USED"],
        result=result,
        feedback=feedback,
        notes="\n".join([*feedback.warnings, *feedback.assumptions]),
    )


def _rows(table):
    columns = {name: typed_values(column)[1] for name, column in table.columns.items()}
    if table.geometries is not None:
        columns["shape"] = [_plain(shape) for shape in table.geometries]
    return [dict(zip(columns, row)) for row in zip(*columns.values())]


def _plain(shape):
    if isinstance(shape, np.ndarray):
        return None if np.isnan(shape).any() else tuple(shape.round(3).tolist())
    return shape and list(shape.coords)
