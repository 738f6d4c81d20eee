"""Growing one project outwards from a pipe."""

from __future__ import annotations

from heapq import heappop, heappush
from typing import NamedTuple

from qanat_engine.renewal.joining.network import Network

# How many pipes in a row may bring no gain before the search for a better stretch beyond them ends.
_PATIENCE = 8


class Project(NamedTuple):
    """`cost` includes the set-up."""

    pipes: list[int]
    risk: float
    cost: float


def grow(network: Network, seed: int, years: list[int], price: float, money: float) -> Project | None:
    """A good project around `seed`, of pipes that have no year yet, or None if `money` buys none.

    A pipe's gain is its risk less `price` times its cost: the risk that the money would remove elsewhere.
    """
    by_gain, padded = _explore(network, seed, years, price, money, per_metre=False)
    if not padded:
        return by_gain
    # To reach the least length, the smallest loss per metre may beat the smallest losses.
    found = [by_gain, _explore(network, seed, years, price, money, per_metre=True)[0]]
    return max(filter(None, found), key=lambda project: project.risk - price * project.cost, default=None)


def _explore(
    network: Network, seed: int, years: list[int], price: float, money: float, per_metre: bool
) -> tuple[Project | None, bool]:
    """Take the best adjoining pipe again and again, and keep the best stage. Says if losses padded it."""
    (risk, cost, length, least), neighbours = network.lists, network.neighbours
    need, left, bridge = least[seed], money - network.setup, price * network.setup
    frontier, seen = [(0.0, seed, -1)], {seed}
    taken: list[tuple[int, int]] = []
    metres = gain = best_gain = 0.0
    best_count = padding = 0
    while frontier:
        _, pipe, parent = heappop(frontier)
        if cost[pipe] > left:
            padding += metres < need
            continue
        own = risk[pipe] - price * cost[pipe]
        # A dearer link than a second set-up is not worth crossing.
        if best_count and (best_gain - gain - own > bridge or len(taken) - best_count >= _PATIENCE):
            break
        padding += own < 0 and metres < need
        taken.append((pipe, parent))
        left, metres, gain = left - cost[pipe], metres + length[pipe], gain + own
        if metres >= need and (not best_count or gain > best_gain):
            best_count, best_gain = len(taken), gain
        for other in neighbours[pipe]:
            if not years[other] and other not in seen:
                seen.add(other)
                loss = price * cost[other] - risk[other]
                by_metre = per_metre or loss < 0
                heappush(
                    frontier, (loss / (length[other] + 1e-3) if by_metre else loss, other, len(taken) - 1)
                )
    if not best_count:
        return None, padding > 0
    pipes = _pruned(network, taken[:best_count], price, need)
    total = network.setup + sum([cost[pipe] for pipe in pipes])
    return Project(pipes, sum([risk[pipe] for pipe in pipes]), total), padding > 0


def _pruned(network: Network, tree: list[tuple[int, int]], price: float, need: float) -> list[int]:
    """The pipes, less each branch that loses and that the least length can do without."""
    risk, cost, length, _ = network.lists
    gains = [risk[pipe] - price * cost[pipe] for pipe, _ in tree]
    metres = [length[pipe] for pipe, _ in tree]
    spare, kept = sum(metres) - need, [True] * len(tree)
    for place in range(len(tree) - 1, 0, -1):
        if gains[place] < 0 and metres[place] <= spare:
            kept[place], spare = False, spare - metres[place]
        else:
            gains[tree[place][1]] += gains[place]
            metres[tree[place][1]] += metres[place]
    for place in range(1, len(tree)):
        kept[place] = kept[place] and kept[tree[place][1]]
    return [pipe for (pipe, _), keep in zip(tree, kept, strict=True) if keep]
