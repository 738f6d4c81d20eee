"""Common-cause groups as ordinary events: one for each set of members that can fail together."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import reduce

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.fuzzy import Estimate
from qanat_engine.fault_tree.laws.components import with_law
from qanat_engine.fault_tree.laws.expressions import (
    Expression,
    Formula,
    Given,
    expression_of,
    formula,
    value_at,
)
from qanat_engine.fault_tree.model import (
    BasicEvent,
    CommonCause,
    Element,
    FaultTree,
    Gate,
    Kind,
    build_tree,
    check_size,
)
from qanat_engine.translation import tr

BETA, MGL, ALPHA, PHI = MODELS = ("beta-factor", "MGL", "alpha-factor", "phi-factor")


def first_level(group: CommonCause) -> int:
    """How many members the first factor is about."""
    return {BETA: len(group.members), MGL: 2}.get(group.model, 1)


def check_groups(groups: Sequence[CommonCause], mission_time: float) -> None:
    seen: set[str] = set()
    for group in groups:
        place = tr("Common-cause group “{name}” ({where})", name=group.name, where=group.where)
        if len(group.members) < 2:
            raise InputError(tr("{place} needs at least two members.", place=place))
        for name in group.members:
            if name in seen:
                raise InputError(
                    tr("{place}: “{name}” is already in a group. Keep it in one.", place=place, name=name)
                )
            seen.add(name)
        if not 2 <= first_level(group) + len(group.factors) - 1 <= len(group.members) or not group.factors:
            raise InputError(
                tr(
                    "{place} has {count} factors for {members} members. The beta factor model takes one; "
                    "MGL one for each number of members from 2; alpha and phi one for each from 1.",
                    place=place,
                    count=len(group.factors),
                    members=len(group.members),
                )
            )
        values = [value_at(factor, mission_time) for factor in group.factors]
        if not all(0 <= value <= 1 for value in values):
            raise InputError(tr("{place}: every factor must lie between 0 and 1.", place=place))
        if (group.model == PHI and abs(sum(values) - 1) > 1e-4) or (group.model == ALPHA and not any(values)):
            raise InputError(tr("{place}: the factors must add up to 1.", place=place))


def with_common_causes(tree: FaultTree) -> FaultTree:
    """The tree with each member as an OR gate over its own failure and those that it shares."""
    if not tree.groups:
        return tree
    check_size(sum(math.comb(len(group.members), size) for group in tree.groups for size in _shares(group)))
    elements: dict[str, Element] = {**tree.gates, **tree.events, **tree.houses}
    added: list[Element] = []
    for group in tree.groups:
        inputs: dict[str, list[str]] = {name: [] for name in group.members}
        complete = all(tree.events[name].estimate for name in inputs)
        for members, law in joint_laws(group, {name: chance_of(tree.events[name]) for name in inputs}):
            event = BasicEvent(event_name(members), None, _label(tree, group, members), group.where)
            added.append(with_law(event, law, tree.mission_time, group.where) if complete else event)
            for name in members:
                inputs[name].append(event.name)
        for name, names in inputs.items():
            member = tree.events[name]
            elements[name] = Gate(name, Kind.OR, tuple(names), label=member.label, where=member.where)
    whole = build_tree([*elements.values(), *added], tree.top, mission_time=tree.mission_time)
    return replace(whole, unused=tree.unused)


def event_name(members: Sequence[str]) -> str:
    return f"[{' + '.join(members)}]"


def chance_of(event: BasicEvent) -> Expression:
    return expression_of(event.estimate or Estimate.of(math.nan)) if event.law is None else event.law


def joint_laws(
    group: CommonCause, chances: Mapping[str, Expression]
) -> Iterator[tuple[tuple[str, ...], Expression]]:
    """Each set of members, with the chance that exactly these fail from one cause.

    The models assume alike members. Where they differ, as a duty and a standby pump do, the shared
    failures are a share of the member that is least often out, and each keeps the rest as its own.
    """
    first = chances[group.members[0]]
    alike = all(_same(first, chance) for chance in chances.values())
    least = first if alike else reduce(lambda a, b: formula("min", a, b), chances.values())
    for size, share in _shares(group).items():
        joint = formula("mul", share, least)
        for members in itertools.combinations(group.members, size):
            if size > 1 or alike:
                yield members, joint
            else:
                shared = formula("mul", formula("sub", 1.0, share), least)
                yield members, formula("max", 0.0, formula("sub", chances[members[0]], shared))


def _shares(group: CommonCause) -> dict[int, Expression]:
    """By number of members, the share of a member's probability that one such set takes."""
    count, factors = len(group.members), group.factors
    if group.model == BETA:
        return {1: formula("sub", 1.0, factors[0]), count: factors[0]}
    shares: dict[int, Expression] = dict(enumerate(factors, start=1))
    if group.model == PHI:
        return shares
    if group.model == ALPHA:
        weighted = {size: formula("mul", float(size), factor) for size, factor in shares.items()}
        total = reduce(lambda a, b: formula("add", a, b), weighted.values())
        shares = {size: formula("div", part, total) for size, part in weighted.items()}
    else:
        reached: Expression = 1.0
        for size, further in enumerate([*factors, 0.0], start=1):
            shares[size] = formula("mul", reached, formula("sub", 1.0, further))
            reached = formula("mul", reached, further)
    return {
        size: formula("div", part, float(math.comb(count - 1, size - 1))) for size, part in shares.items()
    }


def _same(first: Expression, second: Expression) -> bool:
    if first is second:
        return True
    if isinstance(first, Formula) and isinstance(second, Formula):
        alike = (first.operation, len(first.arguments)) == (second.operation, len(second.arguments))
        return alike and all(map(_same, first.arguments, second.arguments))
    if isinstance(first, Given) and isinstance(second, Given):
        return first.estimate == second.estimate and np.array_equal(first.rows, second.rows)
    return first == second


def _label(tree: FaultTree, group: CommonCause, members: tuple[str, ...]) -> str:
    if len(members) == 1:
        return tr("{event}, on its own", event=tree.events[members[0]].label or members[0])
    return tr("Common cause: {group}", group=group.label or group.name)
