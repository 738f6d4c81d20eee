"""Reading a tree and its values from a file or tables."""

from __future__ import annotations

import re

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.estimates import Scale
from qanat_engine.fault_tree.model import FaultTree
from qanat_engine.fault_tree.open_psa.reader import read_open_psa
from qanat_engine.fault_tree.pooling import apply_opinions
from qanat_engine.fault_tree.requests import Tree
from qanat_engine.fault_tree.tables.opinions import read_opinions, with_weights
from qanat_engine.fault_tree.tables.scale import read_scale
from qanat_engine.fault_tree.tables.tree_table import read_tree_table
from qanat_engine.feedback import Feedback, examples
from qanat_engine.translation import tr


def load_tree(request: Tree, feedback: Feedback) -> tuple[FaultTree, Scale]:
    feedback.progress(0.0, tr("Reading the tree"))
    files, top = [path for path in (request.tree, *request.more_files) if path], request.top.strip()
    if bool(files) == (request.events is not None):
        raise InputError(tr("Give the tree either as an Open-PSA file or as a table: one of the two."))
    scale = read_scale(request.scale)
    if request.events is None:
        tree = read_open_psa(files, top=top, mission_time=request.mission_time, feedback=feedback)
    else:
        tree = read_tree_table(
            request.events, top=top, scale=scale, mission_time=request.mission_time, year=request.year
        )
    if tree.unused:
        (feedback.assume if top else feedback.warn)(
            tr(
                "{count} gates or events do not feed “{top}” and are left out: {names}.",
                count=len(tree.unused),
                top=tree.top,
                names=examples(tree.unused),
            )
        )
    if request.opinions is not None:
        fields = [name.strip() for name in re.split("[,،]", request.expert_fields) if name.strip()]
        opinions = read_opinions(request.opinions, tree, scale, fields)
        if request.experts is not None:
            opinions = with_weights(opinions, request.experts)
        tree = apply_opinions(tree, opinions, request.pooling, feedback)
        levels = (f"{word} {level.crisp:.2g}" for word, level in scale.levels.items())
        feedback.assume(
            tr("The scale's words stand for these probabilities: {levels}.", levels=examples(levels, 12))
        )
    elif request.experts is not None:
        feedback.warn(tr("Expert weights were given without opinions, so they are not used."))
    feedback.assume(
        tr("Basic events are taken to be independent, apart from the common causes that the tree names.")
        if tree.groups
        else tr("Basic events are taken to be independent, and their probabilities to cover the same period.")
    )
    if any(
        "test_interval" in event.parts and "first_test" not in event.parts for event in tree.events.values()
    ):
        feedback.assume(
            tr(
                "Where no first test is given, tests fall together, and the mission time ends just "
                "before one."
            )
        )
    return tree, scale


def warn_unused_cost(feedback: Feedback) -> None:
    feedback.warn(tr("Nothing is repaired or tested, so there are no hours out to put a cost on."))
