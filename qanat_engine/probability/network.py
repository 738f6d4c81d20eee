"""A trained network, and inference on it with pgmpy."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from qanat_engine.probability.factors import Factor, Values
from qanat_engine.probability.scales import MISSING, Scale
from qanat_engine.probability.structure import FAILED, Parents


@dataclass
class Network:
    """`tables[node]` has shape (its states, *its parents' states). Failure nodes are 0 no, 1 yes.

    The tables hold for the survey's `year`. `slopes` has each observed node's yearly rise in log-odds.
    `units` are those of the diameter and depth in the layer that it learnt from.
    """

    factors: list[Factor]
    scales: dict[str, Scale]
    parents: Parents
    tables: dict[str, np.ndarray]
    year: int | None = None
    slopes: dict[str, float] = field(default_factory=dict)
    units: tuple[str, str] = ("mm", "m")
    _joints: dict[str, np.ndarray] = field(default_factory=dict, init=False, repr=False)

    @property
    def failure_nodes(self) -> list[str]:
        return [node for node in self.tables if node not in self.scales]

    def states(self, values: Values) -> np.ndarray:
        """The pipes' classes, shape (pipes, factors)."""
        return np.column_stack(
            [self.scales[factor.name].states(values[factor.name]) for factor in self.factors]
        )

    def posterior(self, states: np.ndarray, node: str = FAILED) -> np.ndarray:
        """P(node | each row's classes), with MISSING classes marginalised.

        pgmpy is asked once, for the joint distribution of the node and the factors. Every combination of
        evidence is a slice or a sum of that.
        """
        joint, result = self.joint(node), np.empty(len(states))
        patterns = (states == MISSING) @ (1 << np.arange(states.shape[1]))
        for pattern in np.unique(patterns):
            rows = np.flatnonzero(patterns == pattern)
            unknown = states[rows[0]] == MISSING
            summed = joint.sum(axis=tuple(1 + np.flatnonzero(unknown)), keepdims=True)
            sound, failed = summed[(slice(None), *states[rows].clip(0).T)]
            result[rows] = failed / (sound + failed)
        return result

    def joint(self, node: str) -> np.ndarray:
        """P(node, factors), with the node's axis first."""
        if node not in self._joints:
            wanted = [node, *(factor.name for factor in self.factors)]
            answer = self._inference.query(wanted, show_progress=False)
            self._joints[node] = answer.values.transpose([answer.variables.index(name) for name in wanted])
        return self._joints[node]

    def to_pgmpy(
        self, names: dict[str, str] | None = None, labels: dict[str, list[str]] | None = None
    ) -> Any:
        """The network as a pgmpy model, optionally with other node names and with state names."""
        from pgmpy.factors.discrete import TabularCPD
        from pgmpy.models import DiscreteBayesianNetwork

        names = names or {node: node for node in self.tables}
        model = DiscreteBayesianNetwork()
        model.add_nodes_from(names.values())
        model.add_edges_from(
            (names[cause], names[node]) for node in self.tables for cause in self.parents[node]
        )
        for node, table in self.tables.items():
            causes = [names[cause] for cause in self.parents[node]]
            states = {names[name]: labels[name] for name in (node, *self.parents[node])} if labels else {}
            columns = table.reshape(len(table), -1)
            model.add_cpds(TabularCPD(names[node], len(table), columns, causes, table.shape[1:], states))
        return model

    @cached_property
    def _inference(self) -> Any:
        from pgmpy.inference import VariableElimination

        return VariableElimination(self.to_pgmpy())
