"""Where the experts differ, and how far each difference alone moves the result."""

from __future__ import annotations

from dataclasses import dataclass

from qanat_engine.fault_tree.fuzzy import Floats, View
from qanat_engine.fault_tree.laws.chances import Chances, as_columns
from qanat_engine.fault_tree.laws.expressions import Given, nodes
from qanat_engine.fault_tree.model import BasicEvent, FaultTree
from qanat_engine.fault_tree.solver.diagram import Diagram
from qanat_engine.fault_tree.solver.importance import Importances
from qanat_engine.fault_tree.time_grid import TimeGrid
from qanat_engine.feedback import Feedback
from qanat_engine.translation import tr

# Opinions that do not even overlap, and that move the result by this factor, put it in doubt.
DECISIVE_FACTOR = 3


@dataclass(frozen=True)
class Disagreement:
    """The lowest and highest opinion of an event, and the gate's probability if either is right."""

    event: BasicEvent
    lowest: View
    highest: View
    if_lowest: float
    if_highest: float

    @property
    def swing(self) -> float:
        return abs(self.if_highest - self.if_lowest)

    @property
    def is_conflict(self) -> bool:
        """Whether no value is possible for both."""
        return self.lowest.estimate.corners[3] < self.highest.estimate.corners[0]


def find_disagreements(
    written: FaultTree,
    solved: FaultTree,
    diagram: Diagram,
    chances: Chances,
    grid: TimeGrid,
    crisp: Importances,
) -> list[Disagreement]:
    """The one that matters most comes first. `written` is the tree before its common causes became events."""
    rows = {name: row for row, name in enumerate(solved.events)}
    numbers = [node for node in nodes(chances.laws.values()) if isinstance(node, Given)]
    found = []
    for name, event in written.events.items():
        if event.estimate is None or len({view.estimate.crisp for view in event.estimate.views}) < 2:
            continue
        views = sorted(event.estimate.views, key=lambda view: view.estimate.crisp)
        values = [view.estimate.crisp for view in (views[0], views[-1])]
        if name in rows:
            # The probability is linear in each event's.
            slope = crisp.birnbaum.item(rows[name])
            results = [
                max(crisp.probability + slope * (value - event.estimate.crisp), 0.0) for value in values
            ]
        else:
            own = [number for number in numbers if number.estimate == event.estimate]
            results = [_mean(diagram, chances, grid, dict.fromkeys(own, value)) for value in values]
        found.append(Disagreement(event, views[0], views[-1], *results))
    return sorted(found, key=lambda each: -each.swing)


def doubt_decisive(disagreements: list[Disagreement], feedback: Feedback) -> None:
    for each in disagreements:
        low, high = sorted((each.if_lowest, each.if_highest))
        if each.is_conflict and high > DECISIVE_FACTOR * low:
            feedback.doubt(
                tr(
                    "The experts disagree on “{event}”, and the result depends on who is right: it runs from "
                    "{low:.3g} to {high:.3g}. Settle that first.",
                    event=each.event.label or each.event.name,
                    low=low,
                    high=high,
                )
            )
            return


def _mean(diagram: Diagram, chances: Chances, grid: TimeGrid, fixed: dict[Given, float]) -> float:
    def weighted(part: slice) -> Floats:
        return diagram.probability(as_columns(chances.crisp(grid.times[part], fixed)))[0] @ grid.weights[part]

    return float(sum(map(weighted, grid.parts(diagram.event_count))))
