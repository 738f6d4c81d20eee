"""One tree for many assets: compiled once, with every asset a column of the same evaluation."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import date

import numpy as np
from numpy.typing import NDArray

from qanat_engine.fault_tree import fuzzy, outages
from qanat_engine.fault_tree.asset_fields import OwnValues, read_own_values
from qanat_engine.fault_tree.asset_laws import AssetLaws, Rows
from qanat_engine.fault_tree.defaults import HOURS_PER_YEAR, MAX_NODES
from qanat_engine.fault_tree.estimates import Scale
from qanat_engine.fault_tree.fuzzy import ALPHAS, CRISP, Estimate, Floats
from qanat_engine.fault_tree.gate_results import gate_ranges
from qanat_engine.fault_tree.laws.chances import Chances, require_values
from qanat_engine.fault_tree.laws.common_causes import with_common_causes
from qanat_engine.fault_tree.model import BasicEvent, FaultTree
from qanat_engine.fault_tree.solver.bounds import Bounds, warn_outer_bounds
from qanat_engine.fault_tree.solver.compiler import CompiledTree
from qanat_engine.fault_tree.solver.importance import mean_slopes
from qanat_engine.fault_tree.time_grid import TimeGrid, time_grid
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.table import Table
from qanat_engine.translation import tr

# Assets are taken in groups of about this many event values, so memory does not grow with the layer.
GROUP_VALUES = 2**19
MAX_MOMENTS = 50_000


@dataclass(frozen=True)
class AssetResults:
    """One value per asset, NaN or None where an event has no value. In `tree`, common causes are events.

    `hours` are those out in a year, where something is repaired or tested. `cause` is the event of greatest
    Fussell-Vesely importance, for the hours where there are any, and `share` that importance.
    """

    tree: FaultTree
    probability: Floats
    fuzzy_probability: Floats
    low: Floats
    high: Floats
    hours: Floats
    hours_low: Floats
    hours_high: Floats
    share: Floats
    cause: list[str | None]
    own_values: NDArray[np.int_]

    @property
    def has_hours(self) -> bool:
        return not np.isnan(self.hours).all()


def evaluate_assets(
    tree: FaultTree,
    assets: Table,
    scale: Scale,
    *,
    max_nodes: int = MAX_NODES,
    year: int | None = None,
    feedback: Feedback | None = None,
) -> AssetResults:
    """Events take their values from fields named after them, and from the tree where a cell is empty."""
    feedback = feedback or Feedback()
    own = read_own_values(tree, assets, scale, year or date.today().year, feedback)
    with_fields = {*own.probabilities, *own.measures}
    require_values([e for name, e in tree.events.items() if e.estimate is None and name not in with_fields])
    switched = _with_switches(tree, own)
    laws = AssetLaws(switched, own, assets, feedback)
    feedback.progress(0.2, tr("Building the decision diagram"))
    fleet = _Fleet(with_common_causes(switched), set(tree.houses), laws, len(assets), max_nodes, feedback)
    for batch in laws.batches():
        fleet.evaluate(batch)
    fleet.note()
    own_values = _count_own(own, assets, np.isnan(fleet.figures[0]), feedback)
    probability, centroid, low, high, hours, hours_low, hours_high, share = fleet.figures
    return AssetResults(
        fleet.tree,
        probability,
        centroid,
        low,
        high,
        hours,
        hours_low,
        hours_high,
        share,
        fleet.causes.tolist(),
        own_values,
    )


class _Fleet:
    """`figures` has the arrays of `AssetResults`, in its order."""

    def __init__(
        self,
        tree: FaultTree,
        switches: set[str],
        laws: AssetLaws,
        count: int,
        max_nodes: int,
        feedback: Feedback,
    ) -> None:
        self.tree, self._laws, self._feedback = tree, laws, feedback
        self._diagram = CompiledTree(tree, max_nodes=max_nodes).diagram()
        self._names = np.array(list(tree.events), dtype=object)
        self._can_cause = np.array([name not in switches for name in tree.events], dtype=bool)
        self.figures = np.full((8, count), np.nan)
        self.causes = np.full(count, None, dtype=object)
        self._unrepaired: set[int] = set()
        self._done = 0

    def evaluate(self, batch: Rows) -> None:
        if (laws := self._laws.of(batch)) is None:
            return
        tree, whole = self.tree, Chances(self.tree, laws, len(batch))
        grid = None
        if tree.mission_time > 0 and outages.maintained_rows(whole):
            grid = time_grid(whole.laws.values(), np.array([0.0, tree.mission_time]), MAX_MOMENTS)
            outages.doubt_short_mission(whole, self._feedback)
        per_asset = max(len(ALPHAS) if whole.is_fuzzy.any() else 1, len(grid.times) if grid else 1)
        bounds = Bounds(
            self._diagram, whole.is_fuzzy, len(self.causes) * per_asset, coherent=tree.is_coherent
        )
        if not bounds.exact:
            warn_outer_bounds(self._feedback)
        step = max(1, GROUP_VALUES // (per_asset * max(1, len(tree.events))))
        for start in range(0, len(batch), step):
            self._feedback.progress(0.3 + 0.7 * self._done / len(self.causes), tr("Evaluating the assets"))
            rows = batch[start : start + step]
            chances = whole if len(rows) == len(batch) else Chances(tree, self._laws.of(rows), len(rows))
            self._evaluate(rows, chances, bounds, grid)
            outages.note_approximations(chances, grid if grid and grid.sampled else None, self._feedback)
            self._done += len(rows)

    def note(self) -> None:
        with_hours, evaluated = (np.count_nonzero(~np.isnan(self.figures[row])) for row in (4, 0))
        if 0 < with_hours < evaluated:
            self._feedback.doubt(
                tr(
                    "{count} assets have no repair time or test interval, so they get no hours out.",
                    count=evaluated - with_hours,
                )
            )
        outages.doubt_unrepaired(self._names[sorted(self._unrepaired)], self._feedback)

    def _evaluate(self, rows: Rows, chances: Chances, bounds: Bounds, grid: TimeGrid | None) -> None:
        end = TimeGrid.at(self.tree.mission_time)
        q, p, _, saved = mean_slopes(self._diagram, chances, end)
        self.figures[:4, rows] = q
        if chances.is_fuzzy.any():
            lower, upper = self._ranges(chances, bounds, ALPHAS, end)
            centroid = fuzzy.centroids(lower[:, 1:], upper[:, 1:])
            self.figures[1:4, rows] = centroid, np.minimum(lower[:, 0], q), np.maximum(upper[:, 0], q)
        if grid:
            q, p, _, saved = mean_slopes(self._diagram, chances, grid)
            low = high = q
            if chances.is_fuzzy.any():
                low, high = (each[:, 0] for each in self._ranges(chances, bounds, ALPHAS[:0], grid))
            self.figures[4:7, rows] = HOURS_PER_YEAR * (
                np.array([q, np.minimum(low, q), np.maximum(high, q)])
            )
            lasting = outages.unrepaired_causes(self._diagram, chances, p, saved, q)
            self._unrepaired.update(row for row in lasting if self._can_cause[row])
        shares = np.where(self._can_cause[:, None], saved / np.where(q > 0, q, np.inf), 0.0)
        share = shares.max(axis=0, initial=0.0)
        if (found := share > 0).any():
            # Events under one AND share an importance. Of those, the most probable is named.
            leading = np.where(shares >= share * (1 - 1e-9), p, -1.0).argmax(axis=0)
            self.figures[7, rows[found]], self.causes[rows[found]] = share[found], self._names[leading[found]]

    def _ranges(self, chances: Chances, bounds: Bounds, alphas: Floats, grid: TimeGrid) -> Floats:
        """The lower and upper ends, averaged over the grid, with a row per asset."""
        means = np.zeros((2, chances.assets, len(alphas) + 1))
        cases = len(self.causes) * (len(alphas) + 1) * len(grid.times)
        for part in grid.parts(len(self._names) * means[0].size):
            ends = gate_ranges(self._diagram, bounds, chances, alphas, grid.times[part], cases)
            means += np.array([each[0] @ grid.weights[part] for each in ends])
        return means


def _with_switches(tree: FaultTree, own: OwnValues) -> FaultTree:
    """House events that differ between assets become events of probability 0 or 1."""
    switches = {
        name: BasicEvent(name, Estimate.of(float(house.state)))
        for name, house in tree.houses.items()
        if name in own.probabilities
    }
    fixed = {name: house for name, house in tree.houses.items() if name not in switches}
    return replace(tree, events=tree.events | switches, houses=fixed)


def _count_own(
    own: OwnValues, assets: Table, skipped: NDArray[np.bool_], feedback: Feedback
) -> NDArray[np.int_]:
    """Per asset, the events and groups with a value of its own. Reports the gaps."""
    columns = [*own.probabilities.items(), *own.betas.items()]
    columns += [(name, each.rows) for name, measures in own.measures.items() for each in measures]
    has_own: dict[str, NDArray[np.bool_]] = {}
    for name, rows in columns:
        has_own[name] = has_own.get(name, False) | ~np.isnan(rows[:, CRISP])
    if empty := sum(int(np.isnan(rows[:, CRISP]).sum()) for _, rows in columns):
        feedback.assume(tr("{count} cells are empty, so the tree's own values stand in.", count=empty))
    if skipped.any():
        feedback.warn(
            tr(
                "{count} features get no result, because an event has a value neither in its field nor in "
                "the tree. They include features {features}.",
                count=int(skipped.sum()),
                features=examples(assets.feature_ids[row] for row in np.flatnonzero(skipped)[:6]),
            )
        )
    return np.sum([np.zeros(len(assets), dtype=int), *has_own.values()], axis=0)
