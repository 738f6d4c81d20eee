"""Small plans: list the joined-up projects, and let an integer program choose among them."""

from __future__ import annotations

import time
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from qanat_engine.linear_programs import Search, maximise, shadow_prices
from qanat_engine.renewal.joining.network import Network

_MOST_LISTED, _NARROWEST_LEVEL = 60_000, 300
_VARIABLES, _NODES = (300, 1000, 3000), 200
_SCALE = 1000.0


@dataclass(frozen=True)
class Listing:
    """A column of `members` per project. `complete` says that no possible project is missing."""

    members: sparse.csc_matrix
    complete: bool


def list_projects(network: Network, price: float, known: list[list[int]]) -> Listing:
    """`known` first, then every joined-up set that fits a year. Of too many, those with most gain at `price`.

    Sets are rows of a yes-or-no matrix, and are grown a pipe at a time.
    """
    near, gains = network.graph, network.risk - price * network.cost
    room, complete, listed = network.money - network.setup, True, 0
    level = np.eye(len(network), dtype=bool)
    found = [
        np.array([np.isin(np.arange(len(network)), pipes) for pipes in known], bool).reshape(-1, len(network))
    ]
    keys = np.random.default_rng(0).integers(0, 2**63, len(network), dtype=np.uint64)
    key = keys
    while len(level):
        found.append(level[level @ network.length >= network.least[level.argmax(axis=1)]])
        listed += len(level)
        fits = (level @ network.cost)[:, None] + network.cost <= room
        parent, pipe = np.nonzero((level @ near) & ~level & fits)
        key, first = np.unique(key[parent] ^ keys[pipe], return_index=True)
        parent, pipe = parent[first], pipe[first]
        if len(key) > (width := max((_MOST_LISTED - listed) // (3 if complete else 10), _NARROWEST_LEVEL)):
            best = np.argsort(-((level @ gains)[parent] + gains[pipe]), kind="stable")[:width]
            key, parent, pipe, complete = key[best], parent[best], pipe[best], False
        level = level[parent]
        level[np.arange(len(level)), pipe] = True
    return Listing(sparse.csr_matrix(np.concatenate(found)).T.astype(float), complete)


def choose(
    network: Network, years: np.ndarray, price: float, gap: float, deadline: float
) -> tuple[np.ndarray, float]:
    """A plan at least as good as `years`, and a bound on all plans (infinite if the list was cut short).

    Shadow prices tell how much any plan must lose by using a project. Those that lose least are tried first,
    and a plan is proven best once every project that loses less than the plan does has been tried.
    """
    known = network.projects(years)
    listing = list_projects(network, price, known)
    members, unit = listing.members, network.risk.max() / _SCALE
    if not members.shape[1]:
        return years, 0.0 if listing.complete else np.inf
    risk = network.risk @ members / unit
    cost = (network.cost @ members + network.setup) / network.money * _SCALE
    ceiling, losses = _losses(network, members, risk, cost)
    bound, order = ceiling, np.argsort(losses, axis=None, kind="stable")
    start = np.array(
        [row * network.years + years[pipes[0]] - 1 for row, pipes in enumerate(known)], dtype=int
    )
    best = network.value(years) / unit
    for size in _VARIABLES:
        if best >= (1 - gap) * bound * (1 - 1e-9) or time.monotonic() >= deadline:
            break
        hopeful = order[:size][losses.flat[order[:size]] < ceiling - best]
        tried = np.union1d(hopeful, start)
        project, year = np.divmod(tried, network.years)
        search = Search(
            gap / 2 * best,
            max(deadline - time.monotonic(), 0.1),
            _NODES,
            np.isin(tried, start).astype(float),
            False,
        )
        solution = maximise(
            risk[project] * network.weights[year],
            _rows(members, cost, project, year, network.years),
            at_most=np.append(np.ones(len(network)), np.full(network.years, _SCALE)),
            upper=1,
            integer=True,
            search=search,
        )
        untried = ceiling - losses.flat[order[size]] if size < len(order) else 0.0
        bound, chosen = min(bound, max(solution.bound, untried)), solution.values > 0.5
        found = np.rint(members[:, project[chosen]] @ (year[chosen] + 1.0)).astype(int)
        # The solver's tolerances could let a plan overspend by a hair; the user's budget allows none.
        if solution.objective > best * (1 + 1e-9) and (network.spent(found) <= network.money).all():
            years, best, start = found, solution.objective, tried[chosen]
        # Where this many were too hard to settle, more would take long and seldom help.
        if len(hopeful) < size or not (solution.finished and listing.complete):
            break
    return years, bound * unit if listing.complete else np.inf


def _rows(
    members: sparse.csc_matrix, cost: np.ndarray, project: np.ndarray, year: np.ndarray, years: int
) -> sparse.csr_matrix:
    budgets = sparse.csc_matrix((cost[project], (year, np.arange(len(year)))), (years, len(year)))
    return sparse.vstack([members[:, project], budgets], format="csr")


def _losses(
    network: Network, members: sparse.csc_matrix, risk: np.ndarray, cost: np.ndarray
) -> tuple[float, np.ndarray]:
    """A bound on all plans, and by project and year how far under it a plan with that choice must stay."""
    count, values = len(network), risk[:, None] * network.weights
    limits = np.append(np.ones(count), np.full(network.years, _SCALE))
    losses, used = -values, np.zeros(values.size, dtype=bool)
    # Few projects matter to the prices, so they join the program only as they look profitable.
    while len(wanted := np.flatnonzero((losses.ravel() < -1e-7) & ~used)):
        used[wanted[np.argsort(losses.flat[wanted], kind="stable")[:500]]] = True
        project, year = np.divmod(np.flatnonzero(used), network.years)
        prices = shadow_prices(
            values[project, year], _rows(members, cost, project, year, network.years), limits
        )
        losses = (prices[:count] @ members)[:, None] + cost[:, None] * prices[count:] - values
    return float(prices @ limits), np.maximum(losses, 0)
