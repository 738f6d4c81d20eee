"""A table of CCTV observations, read into one row per code."""

from __future__ import annotations

from collections import Counter
from dataclasses import dataclass

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.inspections.codes import Code, CodeTable, built_in, read_code_table
from qanat_engine.inspections.requests import CHARACTERISATION_FIELDS
from qanat_engine.inspections.severities import read_severities
from qanat_engine.reading.table import Table
from qanat_engine.translation import tr

UNKNOWN = Code(kind="unknown", meaning="unknown")


@dataclass(frozen=True)
class Survey:
    """The observations, and how to read them. `standard` names a built-in table, or is "own"."""

    observations: Table
    pipe_id_field: str
    id_field: str
    code_field: str
    standard: str = "en13508"
    own_table: Table | None = None
    severity_field: str | None = None
    min_severity: float | None = None
    low_is_severe: bool = False
    date_field: str | None = None
    uninspected_are_sound: bool = False
    severities: str = ""


@dataclass(frozen=True)
class Observations:
    """A cell that holds several codes gives several rows.

    `code` indexes `names` and `entries`. `slot` is the first pipe with the row's id, or -1. `severity` is
    1 to 5, or 0 for what is no defect. `counts` is False for a defect under the user's minimum severity.
    """

    names: list[str]
    entries: list[Code]
    code: np.ndarray
    slot: np.ndarray
    date: np.ndarray
    severity: np.ndarray
    counts: np.ndarray
    slot_of_pipe: np.ndarray
    unmatched: int

    def of_kind(self, *kinds: str) -> np.ndarray:
        return np.array([entry.kind in kinds for entry in self.entries], dtype=bool)[self.code]


def read_observations(pipes: Table, survey: Survey, feedback: Feedback) -> Observations:
    table = _code_table(survey)
    names, code, row = _split_cells(_code_cells(survey), table)
    entries = [(table.entry(name) or UNKNOWN) if name else Code() for name in names]
    _tell_codes(survey, names, entries, np.bincount(code), feedback)
    usual = np.array([entry.severity or 0 for entry in entries], dtype=float)[code]
    unknown = np.array([entry is UNKNOWN for entry in entries], dtype=bool)[code]
    severity, counts = read_severities(survey, row, usual, unknown, feedback)
    slot_of_pipe, slot = match_pipes(pipes, survey, feedback)
    dates = survey.observations.years(survey.date_field) if survey.date_field else np.full(len(slot), np.nan)
    return Observations(
        names, entries, code, slot[row], dates[row], severity, counts, slot_of_pipe, int((slot < 0).sum())
    )


def _code_table(survey: Survey) -> CodeTable:
    if (survey.standard == "own") != (survey.own_table is not None):
        raise InputError(
            tr("To use your own code table, give the table and choose “Own table” as the standard.")
        )
    return built_in(survey.standard) if survey.own_table is None else read_code_table(survey.own_table)


def _code_cells(survey: Survey) -> list[str]:
    cells = [cell or "" for cell in survey.observations.texts(survey.code_field)]
    field = survey.standard == "en13508" and survey.observations.find(*CHARACTERISATION_FIELDS)
    if field:
        letters = survey.observations.texts(field)
        cells = [cell + (more or "") if len(cell) == 3 else cell for cell, more in zip(cells, letters)]
    return [cell.upper() for cell in cells]


def _split_cells(cells: list[str], table: CodeTable) -> tuple[list[str], np.ndarray, np.ndarray]:
    """The distinct codes, then each code's number and its row of the table."""
    numbers: dict[str, int] = {}
    codes_of = {
        cell: [numbers.setdefault(code, len(numbers)) for code in table.split(cell)]
        for cell in dict.fromkeys(cells)
    }
    code = np.array([number for cell in cells for number in codes_of[cell]], dtype=int)
    return list(numbers), code, np.repeat(np.arange(len(cells)), [len(codes_of[cell]) for cell in cells])


def _tell_codes(
    survey: Survey, names: list[str], entries: list[Code], counts: np.ndarray, feedback: Feedback
) -> None:
    unknown = Counter({name: count for name, entry, count in zip(names, entries, counts) if entry is UNKNOWN})
    details = {
        "layer": survey.observations.name,
        "field": survey.code_field,
        "count": sum(unknown.values()),
        "codes": examples((f"{code} ({count})" for code, count in unknown.most_common()), 10),
    }
    if unknown and len(unknown) == len(set(names) - {""}):
        raise InputError(
            tr(
                "Layer “{layer}”, field “{field}”: none of the codes is in the chosen table: {codes}. "
                "Choose the standard that the survey used, or give your own table.",
                **details,
            )
        )
    if unknown:
        feedback.warn(
            tr(
                "Layer “{layer}”, field “{field}”: {count} observations have unknown codes, so their pipes "
                "are never taken as sound: {codes}. Add them to your own code table.",
                **details,
            )
        )
    if "" in names:
        feedback.warn(
            tr(
                "{count} observations have no code. Their pipes count as inspected.",
                count=counts[names.index("")],
            )
        )


def match_pipes(pipes: Table, survey: Survey, feedback: Feedback) -> tuple[np.ndarray, np.ndarray]:
    """For each pipe and each observation, the first pipe with its id; -1 when there is none."""
    pipe_ids = pipes.ids(survey.pipe_id_field)
    observed_ids = survey.observations.ids(survey.id_field, like=pipe_ids)
    first = {key: row for row, key in reversed(list(enumerate(pipe_ids))) if key is not None}
    slot_of_pipe, slot = (
        np.array([first.get(key, -1) for key in ids], dtype=int) for ids in (pipe_ids, observed_ids)
    )
    details = {
        "layer": survey.observations.name,
        "field": survey.id_field,
        "pipes": pipes.name,
        "count": (slot < 0).sum(),
        "ids": examples(dict.fromkeys(key or "–" for key in observed_ids[slot < 0])),
    }
    if (slot < 0).all():
        raise InputError(
            tr(
                "Layer “{layer}”, field “{field}”: no id ({ids}) matches one of “{pipes}” ({theirs}). "
                "Choose the two fields that hold the same ids.",
                **details,
                theirs=examples(filter(None, pipe_ids)),
            )
        )
    if (slot < 0).any():
        feedback.warn(
            tr(
                "Layer “{layer}”, field “{field}”: {count} observations match no pipe of “{pipes}” and were "
                "skipped: {ids}.",
                **details,
            )
        )
    if repeated := [key for key, count in Counter(pipe_ids).items() if key and count > 1]:
        feedback.warn(
            tr(
                "Layer “{layer}”, field “{field}”: {count} ids are on several pipes, which share their "
                "observations: {ids}.",
                layer=pipes.name,
                field=survey.pipe_id_field,
                count=len(repeated),
                ids=examples(repeated),
            )
        )
    return slot_of_pipe, slot
