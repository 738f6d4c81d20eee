"""An EPANET model's nodes and links as arrays, as EPANET itself reads them. Numbers start at 0."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np
import shapely

from qanat_engine.supply.epanet.inp import LINK_SECTIONS, InpFile
from qanat_engine.supply.epanet.project import EN, EpanetFailure, Project, open_project


class Model:
    def __init__(self, file: InpFile) -> None:
        self.file = file
        self.node_ids = [file.name(row) for row in file.node_rows()]
        self.link_ids = [file.name(row) for row in file.rows(*LINK_SECTIONS)]
        try:
            with open_project(file.text()) as project:
                project.openH()  # which makes EPANET's remaining checks
                self._read_nodes(project)
                self._read_links(project)
                self.duration = project.gettimeparam(EN.EN_DURATION)
        except EpanetFailure as failure:
            raise file.explain(failure) from None

    @property
    def is_pipe(self) -> np.ndarray:
        return self.kinds <= EN.EN_PIPE

    @property
    def free_throttles(self) -> np.ndarray:
        """The throttle valves that the model neither closes nor operates."""
        return (self.kinds == EN.EN_TCV) & ~self.always_closed & ~self.operated

    @cached_property
    def metres_drawn(self) -> float:
        """In a unit of the coordinates, told from the pipes' lengths."""
        drawn = shapely.length(self.lines)
        known = self.is_pipe & (drawn > 0)
        return float(np.median(self.lengths[known] / drawn[known])) if known.any() else 1.0

    @cached_property
    def xy(self) -> np.ndarray:
        """Of each node, or NaN."""
        places = {name: (x, y) for name, x, y in self.file.points("COORDINATES")}
        return np.array([places.get(name, (np.nan, np.nan)) for name in self.node_ids])

    @cached_property
    def lines(self) -> np.ndarray:
        """Of each link, or None."""
        bends = defaultdict(list)
        for name, x, y in self.file.points("VERTICES"):
            bends[name].append((x, y))
        paths = (np.array([a, *bends[name], b]) for name, (a, b) in zip(self.link_ids, self.xy[self.ends]))
        return np.array([shapely.LineString(path) if np.isfinite(path).all() else None for path in paths])

    def _read_nodes(self, project: Project) -> None:
        self.junction_count, self.metres = project.junction_count, project.metres
        self.elevations = project.nodes(EN.EN_ELEVATION) * project.metres
        self.watched = project.nodes(EN.EN_NODE_INCONTROL) > 0
        self.has_emitter = project.nodes(EN.EN_EMITTER) > 0
        demands = np.array(list(_demands(project))).reshape(-1, 3)
        self.demand_nodes, self.demand_patterns = demands[:, :2].T.astype(int)
        self.base_demands = demands[:, 2]  # in the model's unit of flow

    def _read_links(self, project: Project) -> None:
        links = range(1, project.getcount(EN.EN_LINKCOUNT) + 1)
        self.ends = np.array([project.getlinknodes(link) for link in links]) - 1
        self.kinds = np.array([project.getlinktype(link) for link in links])
        self.lengths = project.links(EN.EN_LENGTH) * project.metres * self.is_pipe
        self.bores = np.column_stack([project.links(EN.EN_DIAMETER), project.links(EN.EN_ROUGHNESS)])
        self.minor_losses = project.links(EN.EN_MINORLOSS)
        self.settings = project.links(EN.EN_INITSETTING)
        self.leaks = (project.links(EN.EN_LEAK_AREA) > 0) | (project.links(EN.EN_LEAK_EXPAN) > 0)
        self.operated = (project.links(EN.EN_LINK_INCONTROL) > 0) | (project.links(EN.EN_LINKPATTERN) > 0)
        self.always_closed = (project.links(EN.EN_INITSTATUS) == EN.EN_CLOSED) & ~self.operated


def _demands(project: Project) -> Iterator[tuple[int, int, float]]:
    for node in range(1, project.junction_count + 1):
        for category in range(1, project.getnumdemands(node) + 1):
            if base := project.getbasedemand(node, category):
                yield node - 1, project.getdemandpattern(node, category), base
