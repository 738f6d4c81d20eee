"""Experts' opinions pooled into one estimate per event."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import Literal

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.fuzzy import View, pool
from qanat_engine.fault_tree.laws.components import is_maintained
from qanat_engine.fault_tree.model import BasicEvent, FaultTree
from qanat_engine.fault_tree.tables.opinions import Opinion, no_weight
from qanat_engine.feedback import Feedback, examples
from qanat_engine.translation import tr

Pooling = Literal["automatic", "tyagi", "mean"]


def apply_opinions(
    tree: FaultTree, opinions: list[Opinion], pooling: Pooling, feedback: Feedback
) -> FaultTree:
    """The tree with each rated event's estimate pooled from its opinions.

    "automatic" is Tyagi's rule, or the weighted mean when weights differ, since Tyagi's core ignores them.
    """
    weighted = [opinion.weight for opinion in opinions if opinion.weight is not None]
    by_event = defaultdict(list)
    for opinion in opinions:
        if weighted and opinion.weight is None:
            raise no_weight(opinion)
        if opinion.weight != 0:
            by_event[opinion.event].append(opinion)
    if weighted and not any(weighted):
        raise InputError(tr("Every expert has weight 0. Give at least one a higher weight."))
    unequal = len(set(weighted) - {0}) > 1
    tyagi = pooling == "tyagi" or (pooling == "automatic" and not unequal)
    events = dict(tree.events)
    for name, rated in by_event.items():
        estimate = pool(
            [each.estimate for each in rated], [each.weight or 1.0 for each in rated], tyagi=tyagi
        )
        views = tuple(View(each.estimate, each.weight or 1.0, each.expert) for each in rated)
        estimate = replace(estimate, views=views if len(views) > 1 else ())
        events[name] = BasicEvent(name, estimate, events[name].label, events[name].where)
    _note(tree, by_event, len(weighted) - sum(map(bool, weighted)), feedback)
    if tyagi and unequal:
        feedback.warn(
            tr("Under Tyagi's rule, weights change the crisp values and spreads but not the fuzzy cores.")
        )
    feedback.assume(
        tr("Opinions are pooled by Tyagi's rule.")
        if tyagi
        else tr("Opinions are pooled by their weighted mean.")
    )
    return replace(tree, events=events)


def _note(tree: FaultTree, by_event: dict[str, list[Opinion]], weightless: int, feedback: Feedback) -> None:
    experts = dict.fromkeys(opinion.expert or "–" for rated in by_event.values() for opinion in rated)
    feedback.assume(
        tr(
            "{count} opinions on {events} events were read, from: {experts}.",
            count=sum(map(len, by_event.values())),
            events=len(by_event),
            experts=examples(experts, 60),
        )
    )
    most = max(map(len, by_event.values()), default=0)
    if fewer := [name for name, rated in by_event.items() if len(rated) < most]:
        feedback.assume(
            tr("{count} events were not rated by everyone: {names}.", count=len(fewer), names=examples(fewer))
        )
    if weightless:
        feedback.assume(tr("{count} opinions have weight 0 and are left out.", count=weightless))
    if replaced := [name for name in by_event if tree.events[name].estimate]:
        # With its rate, an event also loses its repairs and tests.
        (
            feedback.doubt
            if any(is_maintained(tree.events[name].parts) for name in replaced)
            else feedback.assume
        )(
            tr(
                "Opinions replace the tree's own value for {count} events: {names}.",
                count=len(replaced),
                names=examples(replaced),
            )
        )
