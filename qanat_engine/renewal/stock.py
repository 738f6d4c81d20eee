"""The pipes of a plan: what each would cost, what risk it would lose, and which cannot be planned."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import shapely

from qanat_engine.actions.names import WORKS
from qanat_engine.actions.pipes import Pipes
from qanat_engine.actions.rules import not_an_action
from qanat_engine.costs import action_named
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.renewal.requests import RenewalPlan
from qanat_engine.renewal.rounding import COST_DIGITS, RANKING_DIGITS, RISK_DIGITS, significant
from qanat_engine.translation import tr

URGENT_WEIGHT = 10_000


@dataclass(frozen=True)
class Stock:
    """A value per input row. A missing risk is 0 and a missing cost is NaN; `groups` has None for none.

    `wanted` marks the pipes that are in use and need work. `order` lists those, whatever the input's order.
    """

    pipes: Pipes
    risk: np.ndarray
    cost: np.ndarray
    groups: np.ndarray
    actions: np.ndarray | None
    wanted: np.ndarray
    order: np.ndarray
    urgent: np.ndarray

    @property
    def worth(self) -> np.ndarray:
        """What the plan maximises. An urgent pipe with no risk is taken to have the mean."""
        risk = np.where(self.risk > 0, self.risk, self.risk.mean())
        return np.where(self.urgent, URGENT_WEIGHT * risk, self.risk)


def read_stock(request: RenewalPlan, feedback: Feedback) -> Stock:
    table = request.input
    pipes, risk = Pipes(table, request, feedback), _amounts(table, request.risk_field)
    cost_field = _cost_field(request, feedback)
    actions = _actions(request, cost_field)
    groups = table.categories(request.group_field) if request.group_field else np.full(len(table), None)
    wanted = ~pipes.retired if actions is None else ~pipes.retired & np.isin(actions, WORKS)
    if count := int((np.isnan(risk) & wanted).sum()):
        feedback.warn(tr("{count} pipes have no risk, and count as having none.", count=count))
    # It may be out of use, so only the user's own project can bring it into the plan.
    wanted &= ~np.isnan(risk) | groups.astype(bool)
    risk = np.where(pipes.retired, 0, np.nan_to_num(risk))
    cost = _costs(request, pipes, cost_field, actions, wanted, feedback)
    _tell_odd_costs(cost[wanted], feedback)
    order = _order(pipes, risk, cost, groups, np.flatnonzero(wanted))
    urgent = table.flags(request.urgent_field) == 1 if request.urgent_field else np.zeros(len(table), bool)
    return Stock(pipes, risk, cost, groups, actions, wanted, order, urgent & wanted)


def _cost_field(request: RenewalPlan, feedback: Feedback) -> str | None:
    if request.cost_field or request.cost_per_metre or request.costs is not None:
        return request.cost_field
    if field := request.input.find("act_cost", "renew_cost"):
        feedback.assume(tr("{role}: field “{field}” was taken, by its name.", role=tr("Cost"), field=field))
    return field


def _actions(request: RenewalPlan, cost_field: str | None) -> np.ndarray | None:
    """Each pipe's action, if the input is a result of `actions` and no other cost was chosen."""
    table = request.input
    other_cost = cost_field.lower() != "act_cost" if cost_field else request.costs is None
    field = request.action_field or (
        table.find("action") if table.find("act_cost") and not other_cost else None
    )
    if field is None:
        return None
    words = table.texts(field)
    known = {word: action_named(word) if word else "nothing" for word in set(words)}
    actions = np.array([known[word] for word in words], dtype=object)
    if len(strange := np.flatnonzero(~actions.astype(bool))):
        raise not_an_action(table.where(int(strange[0]), field), words[strange[0]])
    return actions


def _costs(
    request: RenewalPlan,
    pipes: Pipes,
    field: str | None,
    actions: np.ndarray | None,
    wanted: np.ndarray,
    feedback: Feedback,
) -> np.ndarray:
    """The cost field, then the table, then the cost per metre. The examples serve only if none is given."""
    table = request.input
    by_table = request.costs is not None or not (field or request.cost_per_metre)
    if not (by_table or request.cost_per_metre):
        return _amounts(table, field or "")
    cost = _checked(table, field, table.numbers(field)) if field else np.full(len(table), np.nan)
    if not field:
        pipes.require_lengths()
    works = np.full(len(table), "replace") if actions is None else actions
    for action in WORKS if by_table else ():
        rows = wanted & np.isnan(cost) & (works == action)
        if rows.any() and (pipes.costs.has(action) or not request.cost_per_metre):
            cost[rows] = pipes.price(action, rows)[rows]
    if request.cost_per_metre and (rows := wanted & np.isnan(cost) & (pipes.lengths > 0)).any():
        cost[rows] = pipes.lengths[rows] * request.cost_per_metre
        feedback.assume(
            tr(
                "{count} pipes were priced at {price:,.10g} per metre.",
                count=int(rows.sum()),
                price=request.cost_per_metre,
            )
        )
    return cost


def _tell_odd_costs(cost: np.ndarray, feedback: Feedback) -> None:
    if count := int(np.isnan(cost).sum()):
        feedback.warn(
            tr(
                "{count} pipes have no cost. They were not planned, nor were the projects that they are in.",
                count=count,
            )
        )
    if count := int((cost == 0).sum()):
        feedback.warn(
            tr(
                "{count} pipes cost 0, and were taken as free. If 0 means unknown, empty those cells.",
                count=count,
            )
        )


def _order(
    pipes: Pipes, risk: np.ndarray, cost: np.ndarray, groups: np.ndarray, rows: np.ndarray
) -> np.ndarray:
    """By falling risk. Twins are told apart by all else that is known of them, and last by their row."""
    names = (
        np.unique([text or "" for text in texts[rows]], return_inverse=True)[1]
        for texts in (pipes.ids, groups)
    )
    keys = [
        -significant(risk[rows], RANKING_DIGITS),
        significant(cost[rows], RANKING_DIGITS),
        *names,
        *shapely.bounds(pipes.table.geometries[rows]).round(2).T,
        -significant(risk[rows], RISK_DIGITS),
        significant(cost[rows], COST_DIGITS),
        pipes.lengths[rows],
    ]
    return rows[np.lexsort(keys[::-1])]


def _amounts(table: Table, field: str) -> np.ndarray:
    values = table.numbers(field)
    if np.isnan(values).all():
        raise InputError(
            tr(
                "Layer “{layer}” has no pipe with both a risk and a cost. Check the chosen fields.",
                layer=table.name,
            )
        )
    return _checked(table, field, values)


def _checked(table: Table, field: str, values: np.ndarray) -> np.ndarray:
    if len(wrong := np.flatnonzero(values < 0)):
        raise InputError(
            tr(
                "{place}: {value:g} cannot be a risk or a cost. Correct it or leave it empty.",
                place=table.where(int(wrong[0]), field),
                value=values[wrong[0]],
            )
        )
    return values
