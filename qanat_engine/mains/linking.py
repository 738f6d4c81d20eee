"""Finding the main that each break point lies on."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import shapely

_POINTS_AT_ONCE = 2000

# How many attributes agree, or whether dates do, for each pair of a point's row and a line's row.
Agreement = Callable[[np.ndarray, np.ndarray], np.ndarray]


@dataclass(frozen=True)
class Links:
    """Per point: the row of its line (-1 if none) and the distance to it.

    `preferred` marks a line chosen for its attributes over one as near. `ambiguous` marks a point with
    another main that agrees as well and is hardly further, or whose dates sent it far from the nearest.
    `by_dates` marks one that passed over a main that was not in service then, and `untimely` one for which
    there was no other.
    """

    rows: np.ndarray
    distances: np.ndarray
    preferred: np.ndarray
    ambiguous: np.ndarray
    by_dates: np.ndarray
    untimely: np.ndarray


def link_by_place(
    points: np.ndarray,
    lines: np.ndarray,
    mains: np.ndarray,
    tolerance: float,
    margin: float,
    agreement: Agreement,
    in_service: Agreement | None = None,
) -> Links:
    """Of the lines within `tolerance`, one in service then, that agrees best, and is nearest.

    `mains` numbers each line's main, so that two pieces of one main are not rivals.
    """
    count = len(points)
    links = Links(np.full(count, -1), np.full(count, np.nan), *np.zeros((4, count), bool))
    tree = shapely.STRtree(lines)
    for start in range(0, count, _POINTS_AT_ONCE):
        # The hair's breadth keeps a point that lies on its line inside a tolerance of 0.
        point, line = tree.query(points[start : start + _POINTS_AT_ONCE], "dwithin", tolerance + 1e-3)
        point = point + start
        distance, score = shapely.distance(points[point], lines[line]), agreement(point, line)
        timely = in_service(point, line) if in_service else np.ones(len(point), dtype=bool)
        order = np.lexsort((mains[line], distance.round(3), -score, ~timely, point))
        point, line, distance, score, timely = (
            part[order] for part in (point, line, distance, score, timely)
        )
        linked, best, group = np.unique(point, return_index=True, return_inverse=True)
        links.rows[linked], links.distances[linked] = line[best], distance[best]
        winner = best[group]
        other = mains[line] != mains[line[winner]]
        behind = distance - distance[winner]
        ruled_out = other & (timely != timely[winner])
        other &= ~ruled_out
        links.untimely[linked] = ~timely[best]
        links.by_dates[point[ruled_out & (behind <= margin)]] = True
        # The break may be that of a main since removed, and not of one across the junction.
        links.ambiguous[point[ruled_out & (-behind > tolerance / 2)]] = True
        links.preferred[point[other & (score < score[winner]) & (behind <= margin)]] = True
        links.ambiguous[point[other & (score == score[winner]) & (behind <= margin + 1e-3)]] = True
    return links
