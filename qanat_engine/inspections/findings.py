"""What the CCTV observations show on each pipe: its defects, its two grades and the words for them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.inspections.codes import DEFECTS, defect_titles
from qanat_engine.inspections.observations import UNKNOWN, Observations, Survey, read_observations
from qanat_engine.inspections.visits import Standing, standing_observations
from qanat_engine.inspections.words import finding_words
from qanat_engine.reading.table import Table
from qanat_engine.results import Column, ResultTable
from qanat_engine.translation import tr

__all__ = ["Findings", "Survey", "find_defects"]

_MOST_WORDS = 4


@dataclass(frozen=True)
class Findings:
    """A row per pipe. `defects` has a column per defect: 1, 0, or NaN where that is not known.

    `state` is "complete", "partial" (the grades are the least that they can be), "assumed" or None.
    """

    defects: np.ndarray
    structural: np.ndarray
    service: np.ndarray
    structural_count: np.ndarray
    inspection_year: np.ndarray
    state: np.ndarray
    seen: np.ndarray
    codes_seen: ResultTable
    unknown_codes: int
    unmatched: int

    @property
    def failed(self) -> np.ndarray:
        return np.where((self.defects == 1).any(axis=1), 1.0, self.defects.max(axis=1))

    def fields(self) -> dict[str, Column]:
        titles = {**defect_titles(), "failed": tr("Any defect")}
        flags = {
            name: Column(values, tr("{defect} seen (1 yes, 0 no)", defect=title), "integer")
            for (name, title), values in zip(titles.items(), [*self.defects.T, self.failed])
        }
        return flags | {
            "str_grade": Column(self.structural, tr("Structural grade (1 best, 5 worst)"), "integer"),
            "srv_grade": Column(self.service, tr("Service grade (1 best, 5 worst)"), "integer"),
            "str_count": Column(self.structural_count, tr("Structural defects seen"), "integer"),
            "cctv_year": Column(np.floor(self.inspection_year), tr("Year filmed"), "integer"),
            "cctv_seen": Column(self.seen, tr("What the camera saw"), "text"),
            "cctv_state": Column(self.state, tr("How complete the survey is"), "text"),
        }


def find_defects(pipes: Table, survey: Survey, feedback: Feedback) -> Findings:
    observed = read_observations(pipes, survey, feedback)
    standing = standing_observations(observed, bool(survey.date_field), feedback)
    of_pipe, used = observed.slot_of_pipe, standing.used
    state = standing.named("partial", "complete")[of_pipe]
    assumed = ~standing.visited[of_pipe] & survey.uninspected_are_sound
    state[assumed] = "assumed"
    vouched = standing.complete[of_pipe] | assumed

    def worst(values: np.ndarray, rows: np.ndarray, nothing: int) -> np.ndarray:
        """Each pipe's largest value. Only a complete survey can show that there is nothing."""
        found = np.full(len(standing.visited), float(nothing))
        np.maximum.at(found, observed.slot[rows & used], values[rows & used])
        return np.where(vouched | (found[of_pipe] > nothing), found[of_pipe], np.nan)

    flags = np.array([[name in entry.defects for name in DEFECTS] for entry in observed.entries])
    defects = np.column_stack([worst(flag[observed.code], observed.counts, 0) for flag in flags.T])
    is_structural = observed.of_kind("structural", "unknown") & (observed.severity > 0)
    structural = worst(observed.severity, is_structural, 1)
    count = np.bincount(observed.slot[is_structural & used], minlength=len(standing.visited))[of_pipe]
    _tell_coverage(state, feedback)
    return Findings(
        defects,
        structural,
        worst(observed.severity, observed.of_kind("service"), 1),
        np.where(np.isnan(structural) | assumed, np.nan, count),
        standing.year[of_pipe],
        state,
        _in_words(observed, standing)[of_pipe],
        _codes_seen(observed),
        int(observed.of_kind("unknown").sum()),
        observed.unmatched,
    )


def _in_words(observed: Observations, standing: Standing) -> np.ndarray:
    """Structural findings come first, the worst leading; then those of service."""
    words = finding_words()
    order = {meaning: place for place, meaning in enumerate(words)}
    place = np.array([order.get(entry.meaning, len(order)) for entry in observed.entries])[observed.code]
    rows = np.flatnonzero(standing.used & (observed.severity > 0))
    rows = rows[np.lexsort([place[rows], -observed.severity[rows], observed.of_kind("service")[rows]])]
    texts = [words.get(entry.meaning, entry.meaning or words["unknown"]) for entry in observed.entries]
    found: dict[int, dict[str, None]] = {}
    for slot, code in zip(observed.slot[rows].tolist(), observed.code[rows].tolist()):
        found.setdefault(slot, {})[texts[code]] = None
    seen = standing.named(tr("only in part"), tr("sound"))
    comma = tr(", ")
    seen[list(found)] = [comma.join(list(phrases)[:_MOST_WORDS]) for phrases in found.values()]
    return seen


def _codes_seen(observed: Observations) -> ResultTable:
    """In the form of an own code table, so that it can be edited and given back."""
    counts = np.bincount(observed.code)
    order = [index for index in np.argsort(-counts, kind="stable") if observed.names[index]]
    entries = [observed.entries[index] for index in order]
    defects = [
        "unknown"
        if entry is UNKNOWN
        else " ".join(name for name in DEFECTS if name in entry.defects) or "none"
        for entry in entries
    ]
    return ResultTable(
        {
            "code": [observed.names[index] for index in order],
            "defects": defects,
            "count": counts[order],
            "kind": [entry.kind for entry in entries],
            "severity": [entry.severity or np.nan for entry in entries],
            "meaning": ["" if entry is UNKNOWN else entry.meaning for entry in entries],
        }
    )


def _tell_coverage(state: np.ndarray, feedback: Feedback) -> None:
    total = len(state)
    if count := (state == "assumed").sum():
        feedback.warn(
            tr(
                "{count} of {total} pipes have no observation and were taken as sound, as you asked.",
                count=count,
                total=total,
            )
        )
    if count := sum(value is None for value in state):
        feedback.assume(
            tr(
                "{count} of {total} pipes have no observation and count as not inspected.",
                count=count,
                total=total,
            )
        )
    if count := (state == "partial").sum():
        feedback.assume(
            tr(
                "The survey of {count} pipes was abandoned or has an unknown code. The defects seen count, "
                "but none of these pipes is taken as sound.",
                count=count,
            )
        )
