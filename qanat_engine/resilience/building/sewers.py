"""A sewer network on its way from layers to a model, and the problems met on that way."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.sparse import coo_array, csr_array

Row = int | np.integer


@dataclass
class Sewers:
    """Metres throughout; NaN is unknown. A pipe's pairs hold its start, then its end."""

    node_ids: list[str]
    xy: np.ndarray
    ground: np.ndarray
    node_inverts: np.ndarray
    outfalls: np.ndarray
    pipe_ids: list[str]
    ends: np.ndarray  # node numbers; -1 until an end is connected
    lines: np.ndarray  # shapely lines, None where not drawn
    diameters: np.ndarray
    inverts: np.ndarray
    depths: np.ndarray  # from the ground to the pipe's invert
    kept: np.ndarray  # the pipes that go into the model
    added_nodes: set[int] = field(default_factory=set)  # where a pipe ends at no manhole

    @property
    def used_nodes(self) -> np.ndarray:
        return np.unique(self.ends[self.kept])

    def lowest_levels(self) -> np.ndarray:
        """Per node, the lowest of its own invert and those of its pipes."""
        lowest = self.node_inverts.copy()
        np.fmin.at(lowest, self.ends[self.kept].ravel(), self.inverts[self.kept].ravel())
        return lowest

    def add_nodes(self, ids: list[str], xy: np.ndarray) -> np.ndarray:
        """Append nodes of unknown level, and return their numbers."""
        unknown, first = np.full(len(ids), np.nan), len(self.node_ids)
        self.node_ids = self.node_ids + unique_ids(ids, self.node_ids)
        self.xy = np.concatenate([self.xy, xy])
        self.ground, self.node_inverts = (
            np.append(self.ground, unknown),
            np.append(self.node_inverts, unknown),
        )
        self.outfalls = np.append(self.outfalls, np.zeros(len(ids), dtype=bool))
        self.added_nodes.update(range(first, len(self.node_ids)))
        return first + np.arange(len(ids))


@dataclass(frozen=True)
class Problem:
    code: str
    layer: str  # "pipe" or "manhole"
    asset_id: str
    note: str
    point: Any


@dataclass
class Problems:
    found: list[Problem] = field(default_factory=list)

    def at_pipe(self, sewers: Sewers, pipe: Row, code: str, note: str, along: float = 0.5) -> None:
        line = sewers.lines[pipe]
        point = None if line is None else line.interpolate(along, normalized=True)
        self.found.append(Problem(code, "pipe", sewers.pipe_ids[pipe], note, point))

    def at_node(self, sewers: Sewers, node: Row, code: str, note: str) -> None:
        import shapely

        point = shapely.points(sewers.xy[node]) if np.isfinite(sewers.xy[node]).all() else None
        self.found.append(Problem(code, "manhole", sewers.node_ids[node], note, point))


def graph(origins: np.ndarray, targets: np.ndarray, size: int) -> csr_array:
    pairs = np.unique(np.column_stack([origins, targets]), axis=0).astype(np.int32)
    return coo_array((np.ones(len(pairs)), tuple(pairs.T)), shape=(size, size)).tocsr()


def unique_ids(wanted: list[str], taken: list[str] | None = None) -> list[str]:
    """The ids, with a number added to any that is already in use."""
    reserved, used, ids = set(wanted), set(taken or ()), []
    for text in wanted:
        name, copy = text, 1
        while name in used or (copy > 1 and name in reserved):
            copy += 1
            name = f"{text}~{copy}"
        used.add(name)
        ids.append(name)
    return ids
