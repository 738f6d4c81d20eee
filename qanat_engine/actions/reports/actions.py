"""The report on the pipes' actions."""

from __future__ import annotations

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
) -> Report:
    report, actions, words = Report(tr("What to do to each pipe")), decisions.actions, action_words()
    _summary(report, pipes, actions, cost, trust)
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
    _surveys(report, pipes, decisions, cost, ranks)
    _works(report, pipes, decisions, cost, named)
    report.heading(tr("The rules"))
    report.table(
        [tr("Action"), tr("When"), tr("Pipes")],
        [
            [words[rule.action], rule.when or tr("Otherwise"), int((decisions.rule == position).sum())]
            for position, rule in enumerate(rules)
        ],
        tr("Each pipe gets the action of the first rule that fits it."),
    )
    return report


def _summary(
    report: Report, pipes: Pipes, actions: np.ndarray, cost: np.ndarray, trust: Trust | None
) -> None:
    counts = {action: int((actions == action).sum()) for action in action_words()}
    report.summary(
        found=tr(
            "Of {total:,} pipes, {work:,} need building work, {clean:,} need cleaning and {inspect:,} are "
            "worth inspecting. The other {nothing:,} need nothing now.",
            total=len(actions),
            work=sum(counts[action] for action in WORKS),
            **counts,
        ),
        action=tr(
            "Replace {replace:,} pipes, line {line:,} and repair {repair:,}. Inspect in the order listed "
            "below, as far as the money goes.",
            **counts,
        ),
        cost=tr(
            "{work} for the building work, {clean} for cleaning and {inspect} for inspections. Inspections "
            "will find more work.",
            work=pipes.money(np.nansum(cost[np.isin(actions, WORKS)])),
            clean=pipes.money(np.nansum(cost[actions == "clean"])),
            inspect=pipes.money(np.nansum(cost[actions == "inspect"])),
        ),
        trust=trust_sentence(trust),
    )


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
    rows = rows[np.argsort(-sizes[rows], kind="stable")][:_MOST_LISTED]
    if len(rows):
        report.heading(tr("The riskiest pipes that need work") if field else tr("The largest works"))
        report.table(
            [tr("Pipe"), tr("Action"), tr("Length (m)"), pipes.cost_title, tr("Reason")],
            [
                [pipes.name(row), named[row], pipes.lengths[row], cost[row], decisions.reasons[row]]
                for row in rows
            ],
            on_map=rows.tolist(),
        )
