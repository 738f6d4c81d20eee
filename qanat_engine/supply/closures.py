"""What is shut in an EPANET model to repair each pipe: its segment, and all that this cuts off."""

from __future__ import annotations

import numpy as np
import shapely

from qanat_engine.supply.epanet.model import Model
from qanat_engine.supply.epanet.simulation import Shut
from qanat_engine.supply.segments import components, find_segments


class Closures:
    def __init__(self, model: Model, valved: np.ndarray | None) -> None:
        """`valved` marks the ends of links that have a valve. With None, each pipe is shut alone."""
        self.model, self.has_valves = model, valved is not None
        self.valved = np.ones(model.ends.shape, dtype=bool) if valved is None else valved
        self.segments = find_segments(model.ends, len(model.node_ids), self.valved)
        self.names: dict[int, str] = {}  # of the segments that hold a pipe
        for link in sorted(np.flatnonzero(model.is_pipe).tolist(), key=model.link_ids.__getitem__):
            self.names.setdefault(int(self.segments.of_link[link]), model.link_ids[link])
        self._sources = np.arange(len(model.node_ids)) >= model.junction_count
        self.fed = self._reached(model.always_closed, self._sources)

    def valve_counts(self) -> np.ndarray:
        """The open valves around each segment."""
        links, sides = np.nonzero(self.valved & ~self.model.always_closed[:, None])
        pairs = np.array([self.segments.of_link[links], self.segments.of_node[self.model.ends[links, sides]]])
        return np.bincount(pairs[:, pairs[0] != pairs[1]].ravel(), minlength=self.segments.count)

    def shapes(self, segments: list[int]) -> np.ndarray:
        """None for a segment that the model does not draw."""
        drawn = np.flatnonzero(~shapely.is_missing(self.model.lines))
        drawn = drawn[np.argsort(self.segments.of_link[drawn], kind="stable")]
        shapes = np.full(self.segments.count, None)
        if len(drawn):
            shapely.multilinestrings(
                self.model.lines[drawn], indices=self.segments.of_link[drawn], out=shapes
            )
        return shapes[segments]

    def never_fed(self) -> Shut:
        return self._shut(np.zeros(len(self.valved), dtype=bool), ~self.fed)

    def of(self, segment: int) -> Shut:
        """It searches link by link, since a link that is always closed may divide a segment."""
        inside, ends = self.segments.of_node == segment, self.model.ends
        links = (self.segments.of_link == segment) | inside[ends].any(axis=1)
        reached = self._reached(links | self.model.always_closed, self._sources & ~inside)
        return self._shut(links, self.fed & ~reached)

    def _reached(self, closed: np.ndarray, sources: np.ndarray) -> np.ndarray:
        labels = components(len(sources), *self.model.ends[~closed].T)
        return np.isin(labels, labels[sources])

    def _shut(self, links: np.ndarray, dry: np.ndarray) -> Shut:
        # Links left open in a zone without water make EPANET's equations singular.
        links = links | dry[self.model.ends].any(axis=1)
        return Shut(*(tuple((np.flatnonzero(marks) + 1).tolist()) for marks in (links, dry & ~self._sources)))
