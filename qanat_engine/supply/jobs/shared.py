"""The results that `shutoff` and `outage` share."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qanat_engine.reading.table import Table
from qanat_engine.results import Column
from qanat_engine.translation import tr
from qanat_engine.trust import Trust, read_trust

_LONGEST_LIST = 250  # bytes, for shapefiles


def consequence(harm: np.ndarray) -> Column:
    worst = np.fmax.reduce(harm, initial=0)
    return Column(np.maximum(harm, 0) / (worst or 1), tr("Consequence for supply (0 to 1)"), "real")


def trust_fields(own: Sequence[str], table: Table | None, count: int) -> dict[str, Column]:
    """The input's own fields stand, unless this step has doubts to add."""
    if not own:
        return {}
    trust = Trust("weak", tuple(own))
    earlier = None if table is None else read_trust(table)
    return (earlier & trust if earlier else trust).fields(count)


def listed(groups: np.ndarray, names: Sequence[str], count: int) -> np.ndarray:
    """For each of `count` groups, its names between commas, or None. A long list ends with an ellipsis."""
    texts: list[str | None] = [None] * count
    for group, name in zip(groups.tolist(), names):
        before = texts[group]
        if before is None:
            texts[group] = name
        elif not before.endswith("…"):
            longer = f"{before}, {name}"
            texts[group] = longer if len(longer.encode()) < _LONGEST_LIST - 5 else f"{before}, …"
    return np.array(texts, dtype=object)


def feature_names(table: Table, field: str | None, *usual: str) -> np.ndarray:
    """The ids, and the feature's number where there is none."""
    field = field or table.find(*usual)
    ids = table.ids(field) if field else [None] * len(table)
    return np.array([name or f"#{number}" for name, number in zip(ids, table.feature_ids)], dtype=object)
