"""What a plan chooses among: single pipes, or the user's own projects, split where they are too large."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from qanat_engine.feedback import Feedback, examples
from qanat_engine.renewal.joining.network import Network, adjoining, graph_of, runs
from qanat_engine.renewal.plan import year_weights
from qanat_engine.renewal.program import ROUNDING
from qanat_engine.renewal.requests import USUAL_LEAST_M, RenewalPlan
from qanat_engine.renewal.rounding import COST_DIGITS, RISK_DIGITS, significant
from qanat_engine.renewal.splitting import split
from qanat_engine.renewal.stock import Stock
from qanat_engine.translation import tr

# Left to itself, Qanat plans no lone run that is shorter than this.
_STUB_M = 10.0
_HAIR_M = 1e-7


@dataclass(frozen=True)
class Lots:
    """`of_pipe` gives each input row its lot, or -1. A lot with any unknown cost has an infinite one."""

    of_pipe: np.ndarray
    network: Network


def form_lots(stock: Stock, request: RenewalPlan, budget: float, feedback: Feedback) -> Lots:
    rows, room = stock.order, (budget - request.setup_cost) * (1 + ROUNDING)
    risk = significant(stock.worth[rows], RISK_DIGITS)
    cost = np.nan_to_num(significant(stock.cost[rows], COST_DIGITS), nan=np.inf)
    length = np.nan_to_num(stock.pipes.lengths[rows]).round(3)
    graph = adjoining(stock.pipes.table.geometries[rows], request.tolerance)
    lots = _grouped(stock.groups[rows], risk, cost, graph, room, feedback)
    first, second = graph.nonzero()
    if request.group_field:
        _tell_scattered(lots, graph, feedback)
    if request.group_field and not request.min_length:
        first = second = first[:0]
    count = int(lots.max(initial=-1)) + 1
    risk, cost, length = (np.bincount(lots, part, count).astype(float) for part in (risk, cost, length))
    network = Network(
        risk,
        cost,
        length,
        least=np.full(count, max((request.min_length or 0) - _HAIR_M, 0)),
        graph=graph_of(lots[first], lots[second], count),
        setup=request.setup_cost,
        budget=budget,
        weights=year_weights(request.years, request.goal == "soonest"),
    )
    of_pipe = np.full(len(stock.risk), -1)
    of_pipe[rows] = lots
    if request.min_length is None and not request.group_field and not np.isnan(stock.pipes.drawn).all():
        return _with_usual_least(Lots(of_pipe, network), feedback)
    return Lots(of_pipe, network)


def usual_budget(stock: Stock, request: RenewalPlan) -> float:
    """A hundredth of the cost of renewing everything, or a tenth of the work that the actions call for.

    It is raised to pay for a usual project, since a budget that buys nothing shows nothing.
    """
    priced = stock.wanted & (stock.cost > 0)
    cost, lengths = stock.cost[priced], stock.pipes.lengths[priced]
    if not len(cost):
        return request.setup_cost + 1
    prices = (cost / lengths)[~np.isnan(lengths)]
    least = USUAL_LEAST_M if request.min_length is None else request.min_length
    project = max(np.quantile(cost, 0.9), 2 * least * np.median(prices) if len(prices) else 0)
    amount = max(cost.sum() / (100 if stock.actions is None else 10), project + request.setup_cost)
    step = 10.0 ** (math.floor(math.log10(amount)) - 1)
    return math.ceil(amount / step - 1e-6) * step


def _grouped(
    groups: np.ndarray,
    risk: np.ndarray,
    cost: np.ndarray,
    graph: sparse.csr_matrix,
    room: float,
    feedback: Feedback,
) -> np.ndarray:
    numbers: dict[object, int] = {}
    lots = np.array([numbers.setdefault(group or row, len(numbers)) for row, group in enumerate(groups)], int)
    totals, sizes = np.bincount(lots, cost), np.bincount(lots)
    large = np.flatnonzero(np.isfinite(totals) & (totals > room) & (sizes > 1))
    members, count = np.split(np.argsort(lots, kind="stable"), np.cumsum(sizes)), len(numbers)
    for lot in large:
        pipes = members[lot]
        parts = split(risk[pipes], cost[pipes], graph[pipes][:, pipes], room)
        lots[pipes], count = count + parts, count + parts.max() + 1
    if len(large):
        feedback.warn(
            tr(
                "{count} projects cost more than a year's budget, and were split into parts: {names}.",
                count=len(large),
                names=examples(groups[members[lot][0]] for lot in large),
            )
        )
    _, firsts, places = np.unique(lots, return_index=True, return_inverse=True)
    return np.argsort(np.argsort(firsts))[places]


def _tell_scattered(lots: np.ndarray, graph: sparse.csr_matrix, feedback: Feedback) -> None:
    pieces = np.bincount(lots[np.unique(runs(graph, lots), return_index=True)[1]])
    if graph.nnz and (count := int((pieces > 1).sum())):
        feedback.assume(
            tr("{count} of your own projects are not joined up. Each still counts as one.", count=count)
        )


def _with_usual_least(lots: Lots, feedback: Feedback) -> Lots:
    """Nobody asked for this length, so it must not bar every pipe, or one whose neighbours are sound."""
    network = lots.network
    affordable = network.cost + network.setup <= network.money
    run = runs(network.graph, affordable)
    whole = np.bincount(run, network.length)[run]
    lone = (whole < USUAL_LEAST_M) & ((whole >= _STUB_M) | (whole == 0))
    least = np.where(lone, whole, USUAL_LEAST_M) - _HAIR_M
    measured = np.isfinite(network.cost) & (network.length > 0)
    price = np.median((network.cost / np.maximum(network.length, 1e-3))[measured]) if measured.any() else 0
    if price * USUAL_LEAST_M + network.setup > network.money or not (whole >= least)[affordable].any():
        feedback.assume(
            tr(
                "The budget or the network is too small for projects of {length:g} m, so they have no least "
                "length.",
                length=USUAL_LEAST_M,
            )
        )
        return lots
    feedback.assume(
        tr(
            "No least length was given. Projects are at least {length:g} m long, except where a shorter run "
            "adjoins no other pipe that can be planned.",
            length=USUAL_LEAST_M,
        )
    )
    return Lots(lots.of_pipe, replace(network, least=least))
