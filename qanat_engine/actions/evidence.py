"""What earlier analyses say of each pipe, under the names that rules use, and what a survey might find."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.reading.table import Table
from qanat_engine.translation import tr

# Each finding's chance per pipe, and the values that it would change.
Findings = Iterator[tuple[np.ndarray, dict[str, np.ndarray]]]

_POOR_GRADE, _WORST_GRADE, _NOTABLE_GRADE = 4, 5, 3
# Mains that look alike differ by a gamma factor of this shape, and each recorded break narrows it by one.
_UNSEEN_SPREAD = 2.0
_RATE_FACTORS = np.geomspace(0.05, 10, 48)


@dataclass(frozen=True)
class Evidence:
    values: dict[str, np.ndarray]
    findings: Callable[[], Findings]


def sewer_evidence(table: Table, lengths: np.ndarray, year: int) -> Evidence:
    read = _reader(table)
    filmed = read("cctv_year")
    # What the camera saw before a pipe was lined is no longer there.
    current = np.where(read("lined_year") > filmed, np.nan, 1)
    structural, service = read("str_grade") * current, read("srv_grade") * current
    deformed, eroded, blocked, leaking = (
        read(name, Table.flags) * current for name in ("deform", "erosion", "blockage", "leakage")
    )
    poor, worst = _chances(table, structural, np.fmax(deformed, eroded))
    notable, defects = ~(service < _NOTABLE_GRADE), read("str_count") * current
    defects = np.where(defects > 0, defects, np.nan)
    states = table.texts("cctv_state") if table.find("cctv_state") else np.full(len(table), None)
    values = {
        "poor": poor,
        "worst": worst,
        "deformed": deformed,
        "blocked": blocked * notable,
        "leaking": leaking * notable,
        "defects": defects,
        "defect_spacing": lengths / defects,
        "unfinished": (states == "partial") * current,
        "filmed_ago": np.where(np.isnan(filmed), np.inf, year - filmed),
    }

    def findings() -> Findings:
        zero, ruined = np.zeros(len(table)), np.minimum(np.nan_to_num(worst), poor)
        for chance, is_poor, is_worst in ((1 - poor, 0, 0), (poor - ruined, 1, 0), (ruined, 1, 1)):
            yield chance, {"poor": zero + is_poor, "worst": zero + is_worst, "filmed_ago": zero}

    return Evidence(values, findings)


def main_evidence(table: Table, year: int) -> Evidence:
    if not (field := table.find("rate_now", "rate")) and not table.find("econ_year"):
        raise _not_a_result(table)
    read = _reader(table)
    rates, due = read(field or "rate"), read("econ_year")
    values = {"rate": rates, "due_year": due, "due_in": due - year, "leak_due": read("leak_due", Table.flags)}

    def findings() -> Findings:
        shapes, kind = np.unique(_UNSEEN_SPREAD + np.fmax(read("past_brks"), 0), return_inverse=True)
        # The gamma density, on a grid that is even in the logarithm.
        chances = np.exp(np.outer(np.log(_RATE_FACTORS) + 1 - _RATE_FACTORS, shapes))
        for factor, row in zip(_RATE_FACTORS, chances / chances.sum(axis=0), strict=True):
            yield row[kind], {"rate": rates * factor}

    return Evidence(values, findings)


def _chances(table: Table, structural: np.ndarray, damaged: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Of being structurally poor or worse, and of being in the worst grade, from the best source there is."""
    grades = list(itertools.takewhile(table.find, (f"p_g{number}" for number in itertools.count(1))))
    if grades:
        worst = _probabilities(table, grades[-1]) if len(grades) > 2 else np.full(len(table), np.nan)
        fields = ["pof_now"] if table.find("pof_now") else grades[max(len(grades) - 2, 1) :]
        return np.sum([_probabilities(table, field) for field in fields], axis=0), worst
    seen = np.where(np.isnan(structural), damaged, structural >= _POOR_GRADE)
    # Where the defects are told apart, `pof` also counts roots and leaks, which call for no new pipe.
    field = table.find("p_struct", "pof_now", "pof")
    if field is None and np.isnan(seen).all():
        raise _not_a_result(table)
    poor = np.where(np.isnan(seen), _probabilities(table, field), seen) if field else seen
    return poor, np.where(np.isnan(structural), np.nan, structural >= _WORST_GRADE)


def _probabilities(table: Table, field: str) -> np.ndarray:
    values = table.numbers(field)
    if len(wrong := np.flatnonzero((values < -1e-9) | (values > 1 + 1e-9))):
        raise InputError(
            tr(
                "{place}: {value:g} is not a chance from 0 to 1. Correct it or leave it empty.",
                place=table.where(int(wrong[0]), field),
                value=values[wrong[0]],
            )
        )
    return values.clip(0, 1)


def _reader(table: Table) -> Callable[..., np.ndarray]:
    def read(field: str, kind: Callable[[Table, str], np.ndarray] = Table.numbers) -> np.ndarray:
        return kind(table, field) if table.find(field) else np.full(len(table), np.nan)

    return read


def _not_a_result(table: Table) -> InputError:
    return InputError(
        tr(
            "Layer “{layer}” has no condition and no break rate (fields pof_now, pof, str_grade or rate). "
            "Give the result of a sewer risk, condition or break rate analysis.",
            layer=table.name,
        )
    )
