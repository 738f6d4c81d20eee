"""Which node depends on which."""

from __future__ import annotations

import graphlib
import re
from collections.abc import Sequence

from qanat_engine.errors import InputError
from qanat_engine.inspections.codes import DEFECTS
from qanat_engine.probability.factors import Factor
from qanat_engine.reading.table import fold
from qanat_engine.translation import tr

Parents = dict[str, tuple[str, ...]]

FAILED = "failed"
UPPER_NODES: Parents = {
    "hydraulic": ("blockage", "leakage"),
    "structural": ("erosion", "deform"),
    FAILED: ("hydraulic", "structural"),
}
_STUDY_ROLES = {
    "blockage": {"material", "age"},
    "leakage": {"material", "age"},
    "erosion": {"age"},
    "deform": {"age", "material", "diameter", "depth"},
}


def default_parents(factors: Sequence[Factor], targets: Sequence[str]) -> Parents:
    """Every factor leads to every defect. Smoothing leaves one that does not matter without effect."""
    return dict.fromkeys(targets, tuple(factor.name for factor in factors))


def study_parents(factors: Sequence[Factor], targets: Sequence[str]) -> Parents:
    """The study's edges. A factor that it lacks leads to every defect; so do all, where a defect has none."""
    everything = tuple(factor.name for factor in factors)
    if tuple(targets) != DEFECTS:
        return default_parents(factors, targets)
    return {
        defect: tuple(factor.name for factor in factors if factor.role in roles | {"", "length"})
        or everything
        for defect, roles in _STUDY_ROLES.items()
    }


def parse_edges(text: str, factors: Sequence[Factor], targets: Sequence[str]) -> Parents:
    """Parents by node from text such as "age -> leakage, leakage -> blockage"."""
    nodes = [*(factor.name for factor in factors), *targets]
    names = {fold(factor.field): factor.name for factor in factors} | {fold(node): node for node in nodes}
    parents: Parents = dict.fromkeys(targets, ())
    for entry in filter(str.strip, re.split(r"[,;\n]", text)):
        chain = [fold(name) for name in re.split(r"-*>|→", entry)]
        if len(chain) < 2 or not set(chain) <= set(names):
            raise InputError(
                tr(
                    "Cannot use the edge “{entry}”. Type edges like cause -> effect, separated by commas. "
                    "The nodes are: {names}.",
                    entry=entry.strip(),
                    names=", ".join(nodes),
                )
            )
        for cause, effect in zip(chain, chain[1:]):
            parents[names[effect]] = tuple(dict.fromkeys((*parents.get(names[effect], ()), names[cause])))
    try:
        graphlib.TopologicalSorter(parents).prepare()
    except graphlib.CycleError as error:
        raise InputError(
            tr("The edges form a cycle: {cycle}. Remove one of them.", cycle=" → ".join(error.args[1]))
        ) from None
    return parents
