"""Columns that several reports show for each pipe."""

from __future__ import annotations

import numpy as np

from qanat_engine.reading.table import Table

WORST_LISTED = 25


def pipe_names(pipes: Table, id_field: str | None) -> np.ndarray:
    return pipes.texts(id_field) if id_field else np.array(pipes.feature_ids).astype(str)


def percentages(chances: np.ndarray) -> np.ndarray:
    texts = np.array([*(f"{value}%" for value in range(101)), None], dtype=object)
    return texts[np.nan_to_num(np.round(100 * chances), nan=-1).astype(int)]
