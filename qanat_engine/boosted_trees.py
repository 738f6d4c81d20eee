"""scikit-learn's boosted trees as plain lists, so that a saved model needs no pickle.

A split is [column, threshold, missing goes left, left, right], and a leaf is a number.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from qanat_engine.errors import SolverError
from qanat_engine.translation import tr


def export_trees(learner: Any, sample: np.ndarray, scores: np.ndarray) -> list[Any]:
    """The trees, whose sum is the learner's raw score but for a constant.

    scikit-learn has no public view of them, so the copy is checked against its `scores` on a `sample`.
    """

    def branch(nodes: np.ndarray, index: int) -> Any:
        node = nodes[index]
        if node["is_leaf"]:
            return float(node["value"])
        split = [
            int(node["feature_idx"]),
            min(float(node["num_threshold"]), 1e300),
            bool(node["missing_go_to_left"]),
        ]
        return [*split, branch(nodes, node["left"]), branch(nodes, node["right"])]

    try:
        trees = [branch(predictors[0].nodes, 0) for predictors in learner._predictors]
        faithful = np.ptp(scores - sum_trees(trees, sample)) < 1e-8
    except (AttributeError, LookupError, ValueError):
        faithful = False
    if not faithful:
        raise SolverError(
            tr(
                "Qanat cannot read the trees of this version of scikit-learn. Update Qanat, or choose "
                "another method."
            )
        )
    return trees


def sum_trees(trees: list[Any], features: np.ndarray) -> np.ndarray:
    columns, total = np.ascontiguousarray(features.T), np.zeros(len(features))
    everyone = np.arange(len(features))
    pending = [(tree, everyone) for tree in trees]
    while pending:
        node, rows = pending.pop()
        if not isinstance(node, list):
            total[rows] += node
            continue
        column, threshold, missing_goes_left, left, right = node
        values = columns[column].take(rows)
        goes_left = ~(values > threshold) if missing_goes_left else values <= threshold
        pending += [(left, rows.compress(goes_left)), (right, rows.compress(~goes_left))]
    return total
