"""Passing a verdict on from step to step, in fields that survive every file format."""

from __future__ import annotations

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.results import Column
from qanat_engine.translation import tr
from qanat_engine.verdict import LEVELS, Verdict, read_verdict

__all__ = ["LEVELS", "Trust", "carry_trust", "read_trust", "trust_sentence", "untested_years"]


class Trust(Verdict):
    def announce(self, feedback: Feedback) -> None:
        """Put what is wrong first, in the log and in the report."""
        for text in (*([self.sentence()] if self.level != "good" else []), *self.doubts):
            feedback.doubt(text)
        feedback.doubts.sort(key=self.sentence().__ne__)

    def fields(self, count: int) -> dict[str, Column]:
        def column(text: str, alias: str) -> Column:
            return Column(np.array([text or None] * count, dtype=object), alias, "text")

        doubts = {name: column(text, tr("Reasons for doubt")) for name, text in self.doubt_cells().items()}
        return {"trust": column(self.level, tr("How far to trust it")), **doubts}


def read_trust(table: Table) -> Trust | None:
    """The worst that earlier steps wrote into the table, or None when none of them gave a verdict."""
    verdict = read_verdict(table)
    return Trust(verdict.level, verdict.doubts) if verdict else None


def carry_trust(table: Table, feedback: Feedback, own: Trust | None = None) -> Trust | None:
    """What earlier steps and this one say together, announced. None when neither gives a verdict."""
    earlier = read_trust(table)
    trust = earlier & own if earlier and own else earlier or own
    if trust:
        trust.announce(feedback)
    return trust


def untested_years() -> str:
    return tr("No test reaches decades ahead, so take the later years as a guide.")


def trust_sentence(trust: Trust | None) -> str:
    """For the summary of a step that fits no model of its own."""
    if trust is None:
        return tr("The input came with no verdict, so this is only as good as its figures.")
    if trust.level == "good" and trust.doubts:
        return f"{trust.sentence()} {tr('But read the warnings above.')}"
    return trust.sentence()
