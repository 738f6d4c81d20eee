"""The report on the pipes' actions."""

from __future__ import annotations

import re
from collections import Counter

import numpy as np

from qanat_engine.actions.deciding import Decisions
from qanat_engine.actions.names import WORKS, action_classes, action_words
from qanat_engine.actions.pipes import Pipes
from qanat_engine.actions.rules import Rule
from qanat_engine.reporting import Report, maps
from qanat_engine.translation import tr
from qanat_engine.trust import Trust, trust_sentence

_MOST_LISTED = 50


def actions_report(
    pipes: Pipes,
    rules: list[Rule],
    decisions: Decisions,
    cost: np.ndarray,
    ranks: np.ndarray,
    trust: Trust | None,
    own_rules: bool,
) -> Report:
    report, actions, words = Report(tr("What to do to each pipe")), decisions.actions, action_words()
    examples = [] if own_rules else [tr("The rules are Qanat's examples, and no engineer has reviewed them.")]
    _summary(report, pipes, actions, cost, " ".join([trust_sentence(trust), *examples]))
    named = np.array([words[action] for action in actions], dtype=object)
    classes = np.argmax([np.isin(actions, members) for members in action_classes().values()], axis=0)
    story = {tr("Action"): named, pipes.cost_title: cost.round(), tr("Reason"): decisions.reasons}
    if figure := maps.class_map(
        pipes.table.geometries, classes, list(action_classes()), names=pipes.ids, story=story
    ):
        report.figure(figure, tr("The action for each pipe."), lead=True)
    report.heading(tr("By action"))
    report.table(
        [tr("Action"), tr("Pipes"), tr("Length (km)"), pipes.cost_title],
        [
            [word, int(rows.sum()), np.nansum(pipes.lengths[rows]) / 1000, np.nansum(cost[rows])]
            for action, word in reversed(words.items())
            if (rows := actions == action).any()
        ],
    )
    _works(report, pipes, decisions, cost, named)
    _surveys(report, pipes, decisions, cost, ranks)
    report.heading(tr("The rules"))
    report.table(
        [tr("Action"), tr("Reason"), tr("When"), tr("Pipes")],
        [
            [words[rule.action], re.sub(r"\{\w+\}", "…", rule.why), rule.when or tr("Otherwise")]
            + [int((decisions.rule == position).sum())]
            for position, rule in enumerate(rules)
        ],
        tr("Each pipe gets the action of the first rule that fits it."),
    )
    return report


def _summary(report: Report, pipes: Pipes, actions: np.ndarray, cost: np.ndarray, trust: str) -> None:
    """An action that no pipe needs is not mentioned."""
    counts, works = Counter(actions.tolist()), np.isin(actions, WORKS)
    found = tr(
        "Of {total:,} pipes, {work:,} need building work, {upkeep:,} need only cleaning or inspection, and "
        "{nothing:,} need nothing now.",
        total=len(actions),
        work=works.sum(),
        upkeep=counts["clean"] + counts["inspect"],
        nothing=counts["nothing"],
    )
    orders = {
        "replace": tr("Replace {count:,} pipes.", count=counts["replace"]),
        "line": tr("Line {count:,} pipes.", count=counts["line"]),
        "repair": tr("Repair {count:,} pipes.", count=counts["repair"]),
        "clean": tr("Clean {count:,} pipes.", count=counts["clean"]),
        "inspect": tr(
            "Inspect {count:,} in the order listed below, as far as the money goes.", count=counts["inspect"]
        ),
    }
    action = [text for name, text in orders.items() if counts[name]] or [tr("There is no work to order.")]
    if works.any():
        action.append(
            tr("This is the whole backlog: “Plan renewal within a budget” spreads it over the years.")
        )
    kinds = {
        tr("Building work"): works,
        tr("Cleaning"): actions == "clean",
        tr("Inspection"): actions == "inspect",
    }
    costs = [f"{kind}: {pipes.money(np.nansum(cost[rows]))}." for kind, rows in kinds.items() if rows.any()]
    if counts["inspect"]:
        costs.append(tr("Inspections will find more work."))
    report.summary(found=found, action=" ".join(action), cost=" ".join(costs) or pipes.money(0), trust=trust)


def _surveys(report: Report, pipes: Pipes, decisions: Decisions, cost: np.ndarray, ranks: np.ndarray) -> None:
    rows = np.argsort(ranks, kind="stable")[: min(_MOST_LISTED, np.count_nonzero(ranks > 0))]
    if len(rows):
        report.heading(tr("Inspect these first"))
        report.table(
            [tr("Order"), tr("Pipe"), tr("Length (m)"), pipes.cost_title, tr("Reason")],
            [
                [int(ranks[row]), pipes.name(row), pipes.lengths[row], cost[row], decisions.reasons[row]]
                for row in rows
            ],
            tr(
                "A survey's worth is the cost of the work that it can be expected to add or spare, weighted "
                "by the pipe's consequence. Field film_rank orders all of them."
            ),
            on_map=rows.tolist(),
        )


def _works(report: Report, pipes: Pipes, decisions: Decisions, cost: np.ndarray, named: np.ndarray) -> None:
    rows = np.flatnonzero(np.isin(decisions.actions, WORKS))
    field = pipes.table.find("risk", "exp_breaks")
    sizes = pipes.table.lenient().numbers(field) if field else cost
    count, rows = len(rows), rows[np.argsort(-sizes[rows], kind="stable")][:_MOST_LISTED]
    if len(rows):
        report.heading(tr("The riskiest pipes that need work") if field else tr("The largest works"))
        report.table(
            [tr("Pipe"), tr("Action"), tr("Length (m)"), pipes.cost_title, tr("Reason")],
            [
                [pipes.name(row), named[row], pipes.lengths[row], cost[row], decisions.reasons[row]]
                for row in rows
            ],
            tr("The first {shown} of {count:,}. The result layer has them all.", shown=len(rows), count=count)
            if count > len(rows)
            else "",
            on_map=rows.tolist(),
        )
