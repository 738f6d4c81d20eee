"""Generated CCTV surveys in EN 13508-2 codes, which see a hidden true condition.

Each pipe passes through the grades at random, at a speed set by its traits and by luck that no field shows.
That law is not the condition model's, so the town is a fair test of it.
"""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely
from scipy.special import expit

from qanat_engine.results import ResultTable
from qanat_engine.town.layout import LAST_YEAR, Town, waves

INSPECTED_SHARE = 0.6
_REPEATED_SHARE, _ABANDONED_SHARE, _LINED_SHARE = 0.25, 0.02, 0.3
_FIRST_SURVEY = LAST_YEAR - 11
_YEARS_IN_GRADE = np.array([32, 15, 14, 18])
_SPEEDS = {"clay": 1.15, "concrete": 1.0, "PVC": 0.8, "PE": 0.7}
_LINER_SPEED = 0.6
# Two codes for each of the grades 2 to 5, on rigid pipes and then on plastic ones.
_STRUCTURAL = np.array(
    [
        [("BABA", "BAJA"), ("BABB", "BAFE"), ("BABC", "BAO"), ("BACA", "BACB")],
        [("BAIA", "BAJA"), ("BAAA", "BAJB"), ("BAAA", "BABC"), ("BACA", "BACB")],
    ]
)
_SERVICE = np.array(["BBAB", "BBAA", "BBBB", "BBCA", "BBE", "BBFB"])


def layers(town: Town, rng: np.random.Generator) -> dict[str, Any]:
    """The observations, the sewers with their CCTV fields, and `true_grade`, which is no layer."""
    sewers = town.layers["sewers"]
    laid, count = sewers.columns["laid"], len(sewers.geometries)
    length = shapely.length(sewers.geometries).round(1)
    worsens = laid[:, None] + _years_to_each_grade(_speeds(sewers, length, rng), rng)

    lined = rng.integers(_FIRST_SURVEY + 1, LAST_YEAR, count).astype(float)
    lined[(worsens[:, 2] > lined - 1) | (rng.random(count) > _LINED_SHARE)] = np.nan
    liner_worsens = lined[:, None] + _years_to_each_grade(np.full(count, _LINER_SPEED), rng)

    def grade(pipe: np.ndarray, year: np.ndarray) -> np.ndarray:
        steps = np.where((year > lined[pipe])[:, None], liner_worsens[pipe], worsens[pipe])
        return 1 + (steps <= year[:, None]).sum(axis=1)

    pipe, year = _surveys(laid, lined, rng)
    days = rng.integers(60, 330, len(pipe))
    date = ((year - 1970).astype("datetime64[Y]") + days.astype("timedelta64[D]")).astype(str).astype(object)
    abandoned = rng.random(len(pipe)) < _ABANDONED_SHARE
    seen = grade(pipe, year)
    survey, code, severity = _observations(sewers.columns, pipe, year, seen, abandoned, rng)

    last_grade, inspected = np.full(count, np.nan), np.full(count, None)
    for row in np.flatnonzero(~abandoned):
        last_grade[pipe[row]], inspected[pipe[row]] = seen[row], date[row]
    added = {
        "length": length,
        "lined": _whole(lined),
        "inspected": inspected,
        "grade": _whole(last_grade),
    }
    observations = {
        "pipe_id": np.array(sewers.columns["pipe_id"])[pipe[survey]],
        "date": date[survey],
        "code": code,
        "severity": severity,
    }
    return {
        "sewers": ResultTable({**sewers.columns, **added}, sewers.geometries),
        "observations": ResultTable(observations),
        "true_grade": grade(np.arange(count), np.full(count, LAST_YEAR + 1)),
    }


def _whole(values: np.ndarray) -> np.ndarray:
    return np.array([None if np.isnan(value) else int(value) for value in values], dtype=object)


def _speeds(sewers: ResultTable, length: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    columns, middles = sewers.columns, shapely.get_coordinates(shapely.centroid(sewers.geometries))
    traits = (
        0.15 * (columns["depth"] - 2).clip(max=2) - 0.3 * (columns["diameter"] > 300) + 0.004 * (length - 70)
    )
    luck = 0.15 * waves(middles, 900, rng) + rng.normal(0, 0.2, len(length))
    return np.array([_SPEEDS[material] for material in columns["material"]]) * np.exp(traits + luck)


def _years_to_each_grade(speeds: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    return (rng.gamma(2, 0.5, (len(speeds), 4)) * _YEARS_IN_GRADE).cumsum(axis=1) / speeds[:, None]


def _surveys(laid: np.ndarray, lined: np.ndarray, rng: np.random.Generator) -> tuple[np.ndarray, np.ndarray]:
    """The pipe and year of each survey, in that order. A pipe is filmed in the year before it is lined."""
    filmed = np.flatnonzero(rng.random(len(laid)) < INSPECTED_SHARE)
    pipe = np.append(filmed, filmed[rng.random(len(filmed)) < _REPEATED_SHARE])
    year = rng.integers(np.maximum(laid[pipe], _FIRST_SURVEY), LAST_YEAR + 1)
    rehabilitated = np.flatnonzero(~np.isnan(lined))
    surveys = np.column_stack([np.append(pipe, rehabilitated), np.append(year, lined[rehabilitated] - 1)])
    pipe, year = np.unique(surveys.astype(int), axis=0).T
    return pipe, year


def _observations(
    sewers: Any,
    pipe: np.ndarray,
    year: np.ndarray,
    grade: np.ndarray,
    abandoned: np.ndarray,
    rng: np.random.Generator,
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each observation's survey, code and severity (0 for what is no defect)."""
    surveys, plastic = np.arange(len(pipe)), np.isin(sewers["material"], ["PVC", "PE"])[pipe].astype(int)
    parts = [(surveys, np.full(len(pipe), "BCD"), 0 * surveys)]
    # The worst defect sets the grade, and a lesser one often lies beside it.
    lesser = (grade - rng.integers(0, 3, len(pipe))) * (rng.random(len(pipe)) < 0.5)
    for severity in (grade * (~abandoned | (rng.random(len(pipe)) < 0.5)), lesser * ~abandoned):
        rows = surveys[severity > 1]
        parts.append(
            (
                rows,
                _STRUCTURAL[plastic[rows], severity[rows] - 2, rng.integers(0, 2, len(rows))],
                severity[rows],
            )
        )
    odds = -2.2 + 0.03 * (year - sewers["laid"][pipe] - 35) + 0.8 * (sewers["material"][pipe] == "clay")
    rows = surveys[abandoned | (rng.random(len(pipe)) < expit(odds))]
    kinds = np.where(abandoned[rows], 4, rng.integers(0, len(_SERVICE), len(rows)))
    parts.append((rows, _SERVICE[kinds], np.where(kinds == 0, 2, rng.integers(2, 5, len(rows)))))
    parts.append((surveys, np.where(abandoned, "BDC", "BCE"), 0 * surveys))
    survey, code, severity = (np.concatenate(part) for part in zip(*parts))
    order = np.argsort(survey, kind="stable")
    return survey[order], code[order], severity[order]
