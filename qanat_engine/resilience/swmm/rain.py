"""When it rains in a model, read without simulating it."""

from __future__ import annotations

import datetime
import struct
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from qanat_engine.resilience.swmm.clock import to_moment, to_seconds
from qanat_engine.resilience.swmm.files import ExternalFiles
from qanat_engine.resilience.swmm.inp import Model, Row, duration_seconds
from qanat_engine.resilience.swmm.names import name_key
from qanat_engine.resilience.swmm.session import simulation

_INCH = 25.4
# SWMM's rainfall interface file: a stamp and a count, a header per station, then (day, inches) records.
_STAMP, _STATION = struct.Struct("<10si"), struct.Struct("<1025s3i")
_RECORD = np.dtype([("day", "<f8"), ("inches", "<f4")])


@dataclass(frozen=True)
class Rain:
    """The millimetres fallen by each time: the gauges' mean, weighted by the area that each one wets."""

    times: np.ndarray
    totals: np.ndarray

    def depth(self, start: datetime.datetime, stop: datetime.datetime) -> float:
        return float(self._by(to_seconds(stop)) - self._by(to_seconds(start)))

    def wettest(self, seconds: int, first: datetime.datetime, last: datetime.datetime) -> datetime.datetime:
        """When the wettest `seconds` begin. A shorter storm comes first in them, to leave its runoff time."""
        earliest = to_seconds(first)
        starts = np.concatenate([self.times, self.times - seconds])
        starts = np.unique(starts.clip(earliest, max(to_seconds(last) - 1, earliest)))
        depths = self._by(np.minimum(starts + seconds, to_seconds(last))) - self._by(starts)
        return to_moment(starts[np.flatnonzero(depths >= depths.max() * (1 - 1e-6))[-1]])

    def _by(self, times: np.ndarray | float) -> np.ndarray:
        return np.asarray(np.interp(times, self.times, self.totals))


def wetted_areas(model: Model) -> dict[str, float]:
    """Per gauge, the area of the subcatchments and the sewersheds that it rains on."""
    areas: dict[str, float] = defaultdict(float)
    for row in model.rows("SUBCATCHMENTS"):
        areas[row.word(1)] += model.number(row, 3)
    gauges = {row.word(0): row.word(1) for row in model.rows("HYDROGRAPHS") if len(row.tokens) == 2}
    for row in model.rows("RDII"):
        areas[gauges.get(row.word(1), "")] += model.number(row, 2)
    return {row.word(0): areas[row.word(0)] for row in model.rows("RAINGAGES") if areas[row.word(0)]}


def read_rain(model: Model, files: ExternalFiles) -> Rain:
    areas = wetted_areas(model)
    gauges = [row for row in model.rows("RAINGAGES") if row.word(0) in areas]
    filed = [row for row in gauges if row.word(4) == "FILE"]
    stations = _stations(model, filed, files) if filed else {}
    none = (np.zeros(0), 0.0, np.zeros(0))
    curves = []
    for row in gauges:
        starts, interval, mm = (
            stations.get(row.word(6), none) if row in filed else _from_series(model, row, files)
        )
        starts, mm = starts[mm > 0], mm[mm > 0] * areas[row.word(0)] / sum(areas.values())
        ends = np.minimum(starts + interval, np.append(starts[1:], np.inf))
        totals = np.cumsum(mm)
        if len(mm):
            curves.append((np.ravel([starts, ends], "F"), np.ravel([totals - mm, totals], "F")))
    times = np.unique(np.concatenate([[0.0], *(times for times, _ in curves)]))
    return Rain(times, sum((np.interp(times, *curve) for curve in curves), np.zeros(len(times))))


def _from_series(model: Model, gauge: Row, files: ExternalFiles) -> tuple[np.ndarray, float, np.ndarray]:
    try:
        interval = duration_seconds(gauge.word(2), 3600)
    except ValueError:
        raise model.unreadable(gauge) from None
    starts, values = files.series(gauge.word(5)).T
    if gauge.word(1).startswith("CUM"):
        rises = np.diff(values, prepend=0)
        values = np.where(rises < 0, values, rises)  # a fall begins a new count
    elif gauge.word(1).startswith("INT"):
        values = values * interval / 3600
    return starts.round(), interval, values * (1 if model.units.metric else _INCH)


def _stations(
    model: Model, gauges: list[Row], files: ExternalFiles
) -> dict[str, tuple[np.ndarray, float, np.ndarray]]:
    """SWMM knows many formats of rain file, so it is left to turn them into its own."""
    data = files.used("RAINFALL")
    if data is None:
        lines = ["[OPTIONS]", f"FLOW_UNITS {model.units.flow_name}", "END_TIME 12:00", "[RAINGAGES]"]
        lines += [*(files.line(row) for row in gauges), "[FILES]", "SAVE RAINFALL rain.rff", ""]
        with simulation("\n".join(lines), files.contents, model.units):
            data = Path("rain.rff").read_bytes()
    stations = {}
    try:
        for number in reversed(range(_STAMP.unpack_from(data)[1])):
            name, interval, first, last = _STATION.unpack_from(data, _STAMP.size + number * _STATION.size)
            records = np.frombuffer(data[first:last], _RECORD)
            key = name_key(name.partition(b"\0")[0].decode("utf-8", "replace"))
            stations[key] = (
                (86400 * records["day"]).round(),
                interval,
                _INCH * records["inches"].astype(float),
            )
    except (struct.error, ValueError):
        return {}  # SWMM names the damaged file when the model is run
    return stations
