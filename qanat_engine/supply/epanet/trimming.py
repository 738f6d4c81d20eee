"""A smaller model with the same flows, which is several times quicker to solve.

While a dead-end branch has pressure enough, it draws its full demand whatever happens elsewhere, so that
demand can stand at the junction where the branch begins. Each run checks the head there at every step against
the most that the branch can need, and a closure that falls below it is run on the whole model.

Like pipes in a row, with no demand and at most an open valve between them, become one.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from qanat_engine.supply.epanet.inp import LINK_SECTIONS, Row
from qanat_engine.supply.epanet.intact import Intact
from qanat_engine.supply.epanet.model import Model
from qanat_engine.supply.epanet.project import EN
from qanat_engine.supply.epanet.simulation import Lump, Scenario, Shut

# A branch with less to spare stays in the model, or many closures would have to be run twice.
_SPARE_HEAD = 3.0


class Trimmed:
    def __init__(self, model: Model, whole: Scenario, intact: Intact) -> None:
        self._model, graph = model, _Graph(model, whole, intact)
        roots = graph.peel_branches()
        successors = graph.join_pipes()
        self._needs = graph.needs
        self.junction_count = int(graph.kept_nodes[: model.junction_count].sum())
        # By EPANET's index in the whole model, that in the trimmed one, or 0.
        self._nodes, self._links = (np.r_[0, np.cumsum(k) * k] for k in (graph.kept_nodes, graph.kept_links))
        self._successors = np.r_[0, self._links[successors + 1]]
        self._text = model.file.text(
            {model.node_ids[node] for node in np.flatnonzero(~graph.kept_nodes)},
            {model.link_ids[link] for link in np.flatnonzero(~graph.kept_links)},
            graph.lengthened_rows(),
        )
        self._moved = np.flatnonzero(~graph.kept_nodes[model.demand_nodes])
        places = np.column_stack([roots[model.demand_nodes], model.demand_patterns])[self._moved]
        self._places, self._lump_of = np.unique(places, axis=0, return_inverse=True)

    def scenario(self, whole: Scenario) -> Scenario:
        model, (roots, patterns) = self._model, self._places.T
        dry = np.zeros(len(model.node_ids), dtype=bool)
        dry[np.array(whole.shut.junctions, dtype=int) - 1] = True
        bases, lump_of = model.base_demands[self._moved], self._lump_of.ravel()
        before = np.bincount(lump_of, bases, len(roots))
        after = np.bincount(lump_of, bases * ~dry[model.demand_nodes[self._moved]], len(roots))
        lumps = zip(self._nodes[roots + 1].tolist(), patterns.tolist(), before.tolist(), after.tolist())
        guarded = np.unique(roots[after != 0])
        return replace(
            whole,
            text=self._text,
            opened=_kept(self._links, whole.opened),
            always=self._shut(whole.always),
            shut=self._shut(whole.shut),
            lumps=tuple(map(Lump._make, lumps)),
            least_heads=tuple(zip(self._nodes[guarded + 1].tolist(), self._needs[guarded].tolist())),
        )

    def _shut(self, shut: Shut) -> Shut:
        return Shut(_kept(self._successors, shut.links), _kept(self._nodes, shut.junctions))


def _kept(indices: np.ndarray, chosen: tuple[int, ...]) -> tuple[int, ...]:
    return tuple(sorted(set(indices[list(chosen)].tolist()) - {0}))


class _Graph:
    """`needs` is the head at which a node, with the branches that it stands for, gets all its water."""

    def __init__(self, model: Model, whole: Scenario, intact: Intact) -> None:
        self._model, self._intact, count = model, intact, len(model.node_ids)
        self._ends, self._lengths = model.ends.copy(), model.lengths.copy()
        consumer = (np.arange(count) < model.junction_count) & ~intact.ever_supplies
        consumer[np.array(whole.always.junctions, dtype=int) - 1] = False
        self._plain = model.kinds == EN.EN_PIPE
        self._plain[np.array(whole.opened, dtype=int) - 1] = True
        self._plain &= ~(model.operated | model.leaks | model.always_closed) & consumer[model.ends].all(
            axis=1
        )
        self._removable = ~model.watched & ~model.has_emitter
        self._own_needs = model.elevations + intact.settings.pressure
        self.needs = np.full(count, -np.inf)
        self.needs[model.demand_nodes] = self._own_needs[model.demand_nodes]
        self.kept_nodes, self.kept_links = np.ones(count, dtype=bool), np.ones(len(model.ends), dtype=bool)
        self._links_at: list[set[int]] = [set() for _ in range(count)]
        for link, ends in enumerate(model.ends.tolist()):
            for node in ends:
                self._links_at[node].add(link)

    def peel_branches(self) -> np.ndarray:
        """Returns, for each node, the one that then draws its demand."""
        needs, intact, peeled = self.needs, self._intact, []
        waiting = list(range(len(needs)))
        for leaf in waiting:
            if not self._may_go(leaf, degree=1):
                continue
            (link,) = self._links_at[leaf]
            parent = self._beyond(link, leaf)
            if np.isfinite(needs[leaf]):
                need = max(needs[leaf] + intact.greatest_losses[link], self._own_needs[parent], needs[parent])
                if need + _SPARE_HEAD > intact.lowest_heads[parent]:
                    continue
                needs[parent] = need
            self._remove(leaf, link)
            peeled.append((leaf, parent))
            waiting.append(parent)
        roots = np.arange(len(needs))
        for leaf, parent in reversed(peeled):
            roots[leaf] = roots[parent]
        return roots

    def join_pipes(self) -> np.ndarray:
        """Returns, for each link, the one that it is then part of."""
        model, is_pipe, joined = self._model, self._model.is_pipe, []
        for node in np.flatnonzero(np.isinf(self.needs)).tolist():
            if not self._may_go(node, degree=2):
                continue
            pipe, other = sorted(self._links_at[node], key=lambda link: (not is_pipe[link], link))
            alike = not is_pipe[other] or (model.bores[pipe] == model.bores[other]).all()
            far = self._beyond(other, node)
            if is_pipe[pipe] and alike and not model.minor_losses[other] and far != self._beyond(pipe, node):
                self._remove(node, other)
                self._ends[pipe, self._ends[pipe] == node] = far
                self._links_at[far].add(pipe)
                self._lengths[pipe] += self._lengths[other]
                joined.append((other, pipe))
        successors = np.arange(len(is_pipe))
        for other, pipe in reversed(joined):
            successors[other] = successors[pipe]
        return successors

    def lengthened_rows(self) -> list[Row]:
        model, changed = self._model, []
        nodes, links = model.file.node_rows(), model.file.rows(*LINK_SECTIONS)
        for link in np.flatnonzero((self._ends != model.ends).any(axis=1) & self.kept_links):
            row, ends = links[link], [nodes[node].tokens[0] for node in self._ends[link]]
            length = b"%.9g" % (self._lengths[link] / model.metres)
            changed.append(row._replace(tokens=[row.tokens[0], *ends, length, *row.tokens[4:]]))
        return changed

    def _may_go(self, node: int, degree: int) -> bool:
        links = self._links_at[node]
        return len(links) == degree and self._removable[node] and all(self._plain[link] for link in links)

    def _beyond(self, link: int, node: int) -> int:
        return int(self._ends[link].sum()) - node

    def _remove(self, node: int, link: int) -> None:
        self._links_at[self._beyond(link, node)].discard(link)
        self._links_at[node] = set()
        self.kept_nodes[node] = self.kept_links[link] = False
