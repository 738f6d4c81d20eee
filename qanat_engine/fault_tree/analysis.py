"""The whole analysis of one tree: every gate's probability, the rankings, the cut sets and the hours out."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from qanat_engine.errors import LimitError
from qanat_engine.fault_tree import outages
from qanat_engine.fault_tree.defaults import CUT_SETS, DRAWS, MAX_NODES
from qanat_engine.fault_tree.disagreement import Disagreement, doubt_decisive, find_disagreements
from qanat_engine.fault_tree.fuzzy import ALPHAS, Floats
from qanat_engine.fault_tree.gate_results import GateResult, GateSolver
from qanat_engine.fault_tree.laws.chances import Chances, as_columns, require_values
from qanat_engine.fault_tree.laws.common_causes import with_common_causes
from qanat_engine.fault_tree.model import FaultTree, Gate, find_gate
from qanat_engine.fault_tree.solver import monte_carlo
from qanat_engine.fault_tree.solver.compiler import CompiledTree
from qanat_engine.fault_tree.solver.cut_sets import CutSet, averaged_cut_sets, most_probable
from qanat_engine.fault_tree.solver.diagram import Diagram
from qanat_engine.fault_tree.solver.importance import Importances, fuzzy_importances, mean_importances, ranks
from qanat_engine.fault_tree.time_grid import MAX_POINTS, TimeGrid, period_edges, time_grid
from qanat_engine.feedback import Feedback, examples
from qanat_engine.translation import tr

Measure = Literal["fv", "birnbaum", "fim"]
MAX_BRANCHES = 6
# Node evaluations in one pass over the mission time, and the moments that it gets at the least.
MAX_TIME_WORK, FEWEST_MOMENTS = 2e8, 1000


@dataclass(frozen=True)
class Ranking:
    """Arrays follow the tree's events. `order` lists those below `gate`, first to fix first."""

    gate: str
    measure: Measure
    crisp: Importances
    fim: Floats
    ranks: dict[str, NDArray[np.int_]]
    order: list[int]


@dataclass(frozen=True)
class Analysis:
    """The figures at the end of the mission time. In `tree`, common causes are events; in `written`, groups.

    Where something is repaired or tested, `averaged` has the same figures as means over the mission time.
    `branches` holds the Fussell-Vesely importances for each gate right below the top, if those are few.
    """

    tree: FaultTree
    written: FaultTree
    probabilities: Floats
    ranges: Floats  # Per event at the end of the mission time, as in `GateResult.ranges`.
    gates: dict[str, GateResult]
    ranking: Ranking
    cut_sets: list[CutSet]
    branches: dict[str, Floats]
    disagreements: list[Disagreement]
    trials: int
    timeline: outages.Timeline | None = None
    averaged: Analysis | None = None

    @property
    def decisive(self) -> Analysis:
        """The figures to act on. At any one moment, a component may happen to have just been tested."""
        return self.averaged or self

    @property
    def corners(self) -> Floats:
        return self.ranges[:, [4, 1, 2, 5]]

    def solved_gates(self) -> list[Gate]:
        return [gate for gate in self.tree.named_gates() if gate.name in self.gates]


def analyse(
    tree: FaultTree,
    *,
    gate: str = "",
    rank_by: Measure = "fv",
    cut_sets: int = CUT_SETS,
    draws: int = DRAWS,
    seed: int = 1,
    max_nodes: int = MAX_NODES,
    feedback: Feedback | None = None,
) -> Analysis:
    """Analyse every gate; rank events and find cut sets for `gate`, by default the top."""
    feedback = feedback or Feedback()
    study = _Study(tree, gate, rank_by, cut_sets, draws, seed, max_nodes, feedback)
    result = study.at_end(feedback.part(0.2, 0.7))
    sampled = None
    if study.chances.changes_with_time and tree.mission_time > 0:
        feedback.progress(0.7, tr("Following the plant through time"))
        result, grid = study.through_time(result, feedback.part(0.7, 1.0))
        sampled = grid if grid.sampled else None
    outages.note_approximations(study.chances, sampled, feedback)
    doubt_decisive(result.decisive.disagreements, feedback)
    return result


def event_arrays(tree: FaultTree) -> tuple[Floats, Floats]:
    """The events' crisp probabilities, and their corners with one row each."""
    require_values([event for event in tree.events.values() if event.estimate is None])
    estimates = [event.estimate for event in tree.events.values() if event.estimate]
    return np.array([each.crisp for each in estimates]), np.array(
        [each.corners for each in estimates]
    ).reshape(-1, 4)


class _Study:
    """A tree's diagrams, built once for the figures at the end of the mission time and those over it."""

    def __init__(
        self,
        written: FaultTree,
        gate: str,
        measure: Measure,
        cut_sets: int,
        draws: int,
        seed: int,
        max_nodes: int,
        feedback: Feedback,
    ) -> None:
        require_values([event for event in written.events.values() if event.estimate is None])
        self._written, self._measure, self._cut_sets, self._draws = written, measure, cut_sets, draws
        self._tree = tree = with_common_causes(written)
        self._gate = find_gate(tree.gates, gate) if gate else tree.top
        self._rng = np.random.default_rng(seed)
        self.chances = Chances(tree)
        feedback.progress(0.0, tr("Building the decision diagram"))
        branches = [
            name for name in tree.inputs_of(tree.top) if name in written.gates and not tree.gates[name].nested
        ]
        self._branches = branches if 2 <= len(branches) <= MAX_BRANCHES else []
        main_gates = list(dict.fromkeys([tree.top, self._gate, *self._branches]))
        self._compiled = CompiledTree(tree, main_gates, max_nodes)
        self._ranked: Diagram = self._compiled.diagram([self._gate])
        feedback.progress(0.1, tr("Evaluating every gate"))
        try:
            names = list(reversed(tree.gates))
            self._diagram = CompiledTree(tree, names, max_nodes).diagram(names)
        except LimitError:
            names, self._diagram = main_gates, self._compiled.diagram(main_gates)
            feedback.warn(
                tr(
                    "Within the node limit, only these gates could be solved: {gates}.",
                    gates=", ".join(names),
                )
            )
        self._solver = GateSolver(names, self._diagram, self.chances, coherent=tree.is_coherent)

    def at_end(self, feedback: Feedback) -> Analysis:
        tree, grid = self._tree, TimeGrid.at(self._tree.mission_time)
        gates, _ = self._solver.solve(grid, self._draws, self._rng, feedback.part(0.0, 0.5))
        gates = self._simulated(gates, feedback)
        feedback.progress(0.5, tr("Ranking the events"))
        directions = tree.directions(self._gate)
        lower, upper = (end[:, 0, 1:, 0] for end in self.chances.ranges(ALPHAS, grid.times))
        signs = np.array([directions.get(name, 1) for name in tree.events])
        fim, exact = fuzzy_importances(self._ranked, lower, upper, signs, feedback.part(0.5, 0.9))
        if not exact:
            feedback.warn(
                tr("Too many fuzzy events act both ways (through NOT or XOR), so FIM is approximate.")
            )
        feedback.progress(0.9, tr("Finding the cut sets"))
        return self._over(grid, gates, fim, feedback)

    def through_time(self, at_end: Analysis, feedback: Feedback) -> tuple[Analysis, TimeGrid]:
        chances, edges = self.chances, period_edges(self._tree.mission_time)
        most = int(np.clip(MAX_TIME_WORK / self._diagram.row_count, FEWEST_MOMENTS, MAX_POINTS))
        grid = time_grid(chances.laws.values(), edges, most)
        maintained = outages.maintained_rows(chances)
        gates, courses = self._solver.solve(grid, self._draws if maintained else 0, self._rng, feedback)
        at_ends = self._diagram.probability(as_columns(chances.crisp(edges[1:])))[0]
        result = replace(at_end, timeline=outages.Timeline.of(grid, courses, edges, at_ends))
        if not maintained:
            return result, grid
        mean = self._over(grid, gates, at_end.ranking.fim, feedback)
        top = self._compiled.diagram()
        p, crisp = mean_importances(top, chances, grid)
        saved = np.nan_to_num(crisp.fussell_vesely) * crisp.probability
        lasting = outages.unrepaired_causes(
            top, chances, p[:, None], saved[:, None], np.array(crisp.probability)
        )
        outages.doubt_unrepaired((list(self._tree.events)[row] for row in lasting), feedback)
        outages.doubt_short_mission(chances, feedback)
        return replace(result, averaged=mean), grid

    def _over(
        self, grid: TimeGrid, gates: dict[str, GateResult], fim: Floats, feedback: Feedback
    ) -> Analysis:
        tree, compiled, chances = self._tree, self._compiled, self.chances
        p, crisp = mean_importances(self._ranked, chances, grid)
        ranking = self._rank(crisp, fim, feedback)
        lower, upper = (end[:, 0, :, 0] for end in chances.ranges(ALPHAS[[0, -1]], [tree.mission_time]))
        found, complete = most_probable(compiled, self._gate, p, self._cut_sets)
        if not complete:
            feedback.warn(
                tr(
                    "The node limit ended the search after {count} cut sets. Raise it for more.",
                    count=len(found),
                )
            )
        shares = {
            name: mean_importances(compiled.diagram([name]), chances, grid)[1].fussell_vesely
            for name in self._branches
        }
        return Analysis(
            tree=tree,
            written=self._written,
            probabilities=p,
            ranges=np.column_stack(
                [lower[:, 0], lower[:, -1], upper[:, -1], upper[:, 0], lower[:, 1], upper[:, 1]]
            ),
            gates=gates,
            ranking=ranking,
            cut_sets=found if len(grid.times) == 1 else averaged_cut_sets(found, tree, chances, grid),
            branches=shares,
            disagreements=find_disagreements(self._written, tree, self._ranked, chances, grid, crisp),
            trials=self._draws,
        )

    def _simulated(self, gates: dict[str, GateResult], feedback: Feedback) -> dict[str, GateResult]:
        counts = monte_carlo.count_failures(self._tree, self.chances.at_end()[:, 0], self._draws, self._rng)
        if doubted := [
            n for n in gates if monte_carlo.disagrees(counts[n], self._draws, gates[n].probability)
        ]:
            feedback.warn(
                tr(
                    "The simulation disagrees with the exact result for {gates}. This is a fault in Qanat: "
                    "do not use the result.",
                    gates=examples(doubted),
                )
            )
        return {name: replace(result, simulated_failures=counts[name]) for name, result in gates.items()}

    def _rank(self, crisp: Importances, fim: Floats, feedback: Feedback) -> Ranking:
        gate, measure, events = self._gate, self._measure, self._tree.events
        if crisp.probability == 0:
            feedback.warn(
                tr(
                    "“{gate}” has probability 0, so Fussell-Vesely and the two worths have no value.",
                    gate=gate,
                )
            )
            measure = "birnbaum" if measure == "fv" else measure
        feeding = set(self._tree.below(gate))
        below = np.flatnonzero([name in feeding for name in events])
        all_ranks = {}
        for key, values in {"fv": crisp.fussell_vesely, "birnbaum": crisp.birnbaum, "fim": fim}.items():
            all_ranks[key] = np.zeros(len(events), dtype=int)
            all_ranks[key][below] = ranks(values[below])
        order = below[np.argsort(all_ranks[measure][below], kind="stable")].tolist()
        return Ranking(gate, measure, crisp, fim, all_ranks, order)
