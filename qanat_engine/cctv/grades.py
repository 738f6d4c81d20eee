"""Grades and severities from 1 (best) to 5 (worst), whichever way the source counts, or if it has none."""

from __future__ import annotations

import datetime
import math
from collections import defaultdict
from dataclasses import dataclass
from functools import cache, lru_cache
from statistics import fmean

from qanat_engine.cctv.records import Inspection, Pipe
from qanat_engine.cctv.tally import Tally
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.codes import CodeTable
from qanat_engine.inspections.words import finding_words
from qanat_engine.translation import tr

BEST, WORST = 1, 5
ONE_SURVEY_DAYS = 30  # between a run that was abandoned and the one from the other end
_MOST_REMEMBERED = 50_000
_MET_SHARE = 0.9
_LEAST_EVIDENCE = 5  # inspections with, and without, a defect


@dataclass(frozen=True, slots=True)
class Verdict:
    """`by` is "file" or "codes". Unless `complete`, the pipe may be worse than its grade."""

    grade: int | None = None
    by: str | None = None
    source_class: int | None = None
    date: str | None = None
    complete: bool | None = None
    replaced: int = 0  # of a pipe's inspections, by a later one


def on_our_scale(source_class: int | None, worst_is_zero: bool) -> int | None:
    """Both German scales have six classes. The sound one and the one for trifles are both our best."""
    if source_class is None:
        return None
    return max(WORST - source_class if worst_is_zero else source_class, BEST)


class Grader:
    """Without `estimates`, only what the files themselves grade has a grade."""

    def __init__(self, table: CodeTable, estimates: bool, tally: Tally) -> None:
        by_code = cache(table.entry)
        self._entry = lru_cache(_MOST_REMEMBERED)(lambda seen: by_code(seen.full_code))
        self._estimates, self._tally, self._words = estimates, tally, finding_words()

    def check_scales(self, pipes: list[Pipe], feedback: Feedback) -> None:
        """A format does not bind its producer to one scale. A file's defects show which way it runs."""
        by_file: dict[int, list[Inspection]] = defaultdict(list)
        for run in (run for pipe in pipes for run in pipe.inspections if run.source_class is not None):
            by_file[id(run.source)].append(run)
        for runs in by_file.values():
            source = runs[0].source
            grades: dict[bool, list[int]] = {True: [], False: []}
            for run in runs:
                has_defect = any(
                    (entry := self._entry(seen)) and entry.is_defect for seen in run.observations
                )
                grades[has_defect].append(on_our_scale(run.source_class, source.worst_class_is_zero) or BEST)
            enough = min(map(len, grades.values())) >= _LEAST_EVIDENCE
            if enough and fmean(grades[False]) > max(fmean(grades[True]) + 0.5, 3):
                source.worst_class_is_zero = not source.worst_class_is_zero
                feedback.doubt(
                    tr(
                        "The classes in {file} run against its format's custom: the pipes without defects "
                        "would be the worst. They were turned round. Check src_grade against grade.",
                        file=source.name,
                    )
                )

    def severities(self, run: Inspection) -> list[int | None]:
        """One per observation; None for what is no defect."""
        if any(seen.source_class is not None for seen in run.observations) or not self._estimates:
            return [
                on_our_scale(seen.source_class, run.source.worst_class_is_zero) for seen in run.observations
            ]
        return [entry.severity if (entry := self._entry(seen)) else None for seen in run.observations]

    def worst_findings(self, runs: list[Inspection], most: int = 3) -> str:
        """In words, the most severe first. What the code table cannot name keeps its code."""
        words = self._words
        rated = {
            (
                -severity,
                words.get(entry.meaning, entry.meaning) if (entry := self._entry(seen)) else "",
                seen.full_code,
            )
            for run in runs
            for seen, severity in zip(run.observations, self.severities(run))
            if severity
        }
        return tr(", ").join(list(dict.fromkeys(text or code for _, text, code in sorted(rated)))[:most])

    def of_inspection(self, run: Inspection, pipe: Pipe | None = None) -> Verdict:
        entries = [self._entry(seen) for seen in run.observations]
        grade, by = on_our_scale(run.source_class, run.source.worst_class_is_zero), "file"
        if grade is None and run.is_graded:
            grade = max(filter(None, self.severities(run)))
        elif grade is None and self._estimates and entries:
            # Roots and deposits are cleaned away, so they make no pipe poor.
            lasting = (entry.severity or BEST for entry in entries if entry and entry.kind == "structural")
            grade, by = max(lasting, default=BEST), "codes"
        complete = run.complete or (pipe is not None and _is_met(run, pipe))
        understood = by == "file" or all(entries)
        mostly_seen = by == "file" and 2 * run.filmed >= (pipe and pipe.length or 0)
        if grade == BEST and not (understood and (complete or mostly_seen)):
            grade = None
        return Verdict(grade, by if grade else None, run.source_class, run.date, complete and understood)

    def of_pipe(self, pipe: Pipe, verdicts: list[Verdict]) -> Verdict:
        """The last complete survey replaces the earlier ones. An unfinished one can only make it worse."""
        if not verdicts:
            return Verdict()
        whole = [_day(verdict.date) for verdict in verdicts if verdict.complete]
        standing = [
            verdict for verdict in verdicts if _day(verdict.date) >= max(whole, default=0) - ONE_SURVEY_DAYS
        ]
        replaced = len(verdicts) - len(standing)
        graded = [verdict for verdict in standing if verdict.grade]
        worst = max(reversed(graded), key=lambda verdict: verdict.grade or 0, default=Verdict())
        for run in pipe.inspections:
            for seen in run.observations:
                if self._entry(seen) is None:
                    self._tally.add("unknown code", seen.code)
        self._tally.add(
            "barely seen", pipe.id, not graded and not any(run.complete for run in pipe.inspections)
        )
        return Verdict(worst.grade, worst.by, worst.source_class, standing[-1].date, bool(whole), replaced)


def _is_met(run: Inspection, pipe: Pipe) -> bool:
    """Whether the camera saw the rest of the pipe from its other end."""
    others = [
        other.filmed
        for other in pipe.inspections
        if other.against_flow != run.against_flow
        and abs(_day(other.date) - _day(run.date)) <= ONE_SURVEY_DAYS
    ]
    both_ends = bool(others or run.from_other_end)
    return both_ends and run.filmed + max(others, default=0) >= _MET_SHARE * (pipe.length or math.inf)


def _day(date: str | None) -> int:
    return datetime.date.fromisoformat(date).toordinal() if date else 0
