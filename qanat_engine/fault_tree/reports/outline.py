"""Which gates and events a drawing shows, one per row. A large tree is opened only where it matters most."""

from __future__ import annotations

import heapq
from collections.abc import Mapping
from dataclasses import dataclass

from qanat_engine.fault_tree.model import FaultTree

# A tree of 50 events fits whole even with a gate per event and many repeats.
MAX_WHOLE_ROWS = 200
SUMMARY_ROWS = 70
SUMMARY_INPUTS = 8
SUMMARY_TOP_INPUTS = 20


@dataclass(frozen=True)
class Row:
    """`name` is None for the row that stands for `hidden` inputs left out of its parent."""

    name: str | None
    depth: int
    parent: int | None
    opened: bool = False
    drawn_above: bool = False
    hidden: int = 0


def is_summarised(tree: FaultTree) -> bool:
    return 1 + sum(len(gate.inputs) for gate in tree.gates.values()) > MAX_WHOLE_ROWS


def outline(tree: FaultTree, importance: Mapping[str, float]) -> list[Row]:
    """The rows from the top down. `importance` is per event, and steers a summary."""
    if is_summarised(tree):
        shown = _summary(tree, importance)
    else:
        shown = {name: list(gate.inputs) for name, gate in tree.gates.items()}
    rows: list[Row] = []
    drawn: set[str] = set()
    stack = [Row(tree.top, 0, None)]
    while stack:
        row = stack.pop()
        if row.name is None or row.name not in shown or row.name in drawn:
            rows.append(
                Row(row.name, row.depth, row.parent, drawn_above=row.name in drawn, hidden=row.hidden)
            )
            continue
        drawn.add(row.name)
        if hidden := len(tree.gates[row.name].inputs) - len(shown[row.name]):
            stack.append(Row(None, row.depth + 1, len(rows), hidden=hidden))
        stack += [Row(child, row.depth + 1, len(rows)) for child in reversed(shown[row.name])]
        rows.append(Row(row.name, row.depth, row.parent, opened=True))
    return rows


def _summary(tree: FaultTree, importance: Mapping[str, float]) -> dict[str, list[str]]:
    weight = dict.fromkeys(tree.houses, 0.0) | {name: importance.get(name, 0.0) for name in tree.events}
    for name, gate in tree.gates.items():
        weight[name] = max(weight[child] for child in gate.inputs)
    shown: dict[str, list[str]] = {}
    rows = 1
    waiting = [(0.0, 0, tree.top)]
    while waiting and rows + SUMMARY_INPUTS < SUMMARY_ROWS:
        _, depth, name = heapq.heappop(waiting)
        if name in shown:
            continue
        inputs = tree.gates[name].inputs
        shown[name] = heapq.nlargest(
            SUMMARY_INPUTS if depth else SUMMARY_TOP_INPUTS, inputs, key=weight.__getitem__
        )
        rows += min(len(inputs), len(shown[name]) + 1)
        for child in shown[name]:
            if child in tree.gates:
                heapq.heappush(waiting, (-weight[child] / (depth + 1), depth + 1, child))
    return shown
