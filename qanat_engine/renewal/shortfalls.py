"""What a plan had to leave out, and what is wrong with it."""

from __future__ import annotations

import numpy as np

from qanat_engine.feedback import Feedback, examples
from qanat_engine.renewal.joining.planning import can_be_planned
from qanat_engine.renewal.programme import Programme
from qanat_engine.translation import tr

_SCRAP_M = 25.0
# Leaving out this share of the risk changes the answer.
_MUCH = 0.05


def obstacles(programme: Programme) -> np.ndarray:
    """For each input row "no cost", "dear" or "short" if no plan could hold it, and else ""."""
    network = programme.network
    found = np.select(
        [np.isinf(network.cost), network.cost + network.setup > network.money, ~can_be_planned(network)],
        ["no cost", "dear", "short"],
        "",
    )
    return np.append(found, "")[programme.lots.of_pipe]


def obstacle_words() -> dict[str, str]:
    return {
        "": tr("The budget removes more risk elsewhere"),
        "no cost": tr("It, or a pipe of its project, has no cost"),
        "dear": tr("It costs more than a year's budget"),
        "short": tr("With the pipes beside it, it is under the least length"),
    }


def tell_shortfalls(programme: Programme, asked_gap: float, feedback: Feedback) -> None:
    stock, found = programme.stock, obstacles(programme)[programme.stock.order]
    for obstacle in ("dear", "short"):
        rows = stock.order[(found == obstacle) & (stock.risk[stock.order] > 0)]
        if len(rows):
            share = stock.risk[rows].sum() / stock.risk[stock.wanted].sum()
            slots = {"count": len(rows), "share": share, "names": examples(map(stock.pipes.name, rows[:6]))}
            tell = feedback.doubt if share >= _MUCH else feedback.warn
            tell(_too_dear(slots) if obstacle == "dear" else _too_short(slots))
    _tell_urgent(programme, feedback)
    _tell_scraps(programme, feedback)
    if not programme.network.joins and programme.gap > max(asked_gap, 1e-6):
        feedback.warn(
            tr(
                "The search stopped before it reached the gap asked for. The plan fits the budget, and is "
                "within {gap:.2%} of the best. A longer time limit may improve it.",
                gap=programme.gap,
            )
        )


def _too_dear(slots: dict[str, object]) -> str:
    return tr(
        "{count} pipes, holding {share:.1%} of the risk, each cost more than a year's budget and cannot be "
        "planned ({names}). Cut their lines into shorter ones, or raise the budget.",
        **slots,
    )


def _too_short(slots: dict[str, object]) -> str:
    return tr(
        "{count} pipes, holding {share:.1%} of the risk, join too few others to reach the least length and "
        "cannot be planned ({names}). Lower it, or raise the joining distance if their ends do not meet.",
        **slots,
    )


def _tell_urgent(programme: Programme, feedback: Feedback) -> None:
    stock, table = programme.stock, programme.stock.pipes.table
    waiting = stock.wanted & (programme.years == 0)
    if (rows := stock.urgent & waiting).any():
        cost = stock.pipes.money(np.nansum(stock.cost[rows]))
        feedback.doubt(
            tr(
                "{count} urgent pipes, costing {cost}, do not fit in the plan.",
                count=int(rows.sum()),
                cost=cost,
            )
        )
    elif not stock.urgent.any() and table.find("act_urgent"):
        count = int((waiting & (table.flags("act_urgent") == 1)).sum())
        if count:
            feedback.doubt(
                tr(
                    "{count} pipes that cannot wait are not in the plan. To put them first, choose "
                    "act_urgent as the urgent field.",
                    count=count,
                )
            )


def _tell_scraps(programme: Programme, feedback: Feedback) -> None:
    scraps = sum(project.metres < _SCRAP_M for project in programme.projects)
    if scraps > max(len(programme.projects) / 2, 1):
        feedback.doubt(
            tr(
                "The plan is mostly scraps: {count} of its {total} projects are shorter than {length:g} m, "
                "too short to let as jobs. Give a least length and a set-up cost.",
                count=scraps,
                total=len(programme.projects),
                length=_SCRAP_M,
            )
        )
