"""The files and time series that a model names, gathered so that a copy of it can run anywhere."""

from __future__ import annotations

from collections import defaultdict
from pathlib import Path, PureWindowsPath

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.resilience.swmm.clock import dated_series, model_period, read_series
from qanat_engine.resilience.swmm.inp import Model, Row, join_tokens, split_tokens
from qanat_engine.translation import tr


class ExternalFiles:
    """Takes in the files that the run needs under plain names, and edits out the others.

    `edits` replace lines of the model, by number, and `added` lines follow it.
    """

    def __init__(self, model: Model, own_rain: bool, feedback: Feedback) -> None:
        self._model, self._feedback = model, feedback
        self.contents: dict[str, bytes] = {}
        self.edits: dict[int, str] = {}
        self.added = ["[TIMESERIES]", "qanat_no_rain 0 0"]
        self._names: dict[Path, str] = {}
        self._taken: dict[Row, bytes] = {}
        self._series: dict[str, list[Row]] = defaultdict(list)
        self._gather(own_rain)
        self._gather_series(own_rain)

    def line(self, row: Row) -> str:
        return self.edits.get(row.line, join_tokens(*row.tokens))

    def used(self, kind: str) -> bytes | None:
        """The interface file of this kind that the run reads."""
        found = [data for row, data in self._taken.items() if (row.section, row.word(1)) == ("FILES", kind)]
        return found[-1] if found else None

    def series(self, name: str) -> np.ndarray:
        """Rows of time and value."""
        rows = self._series[name]
        lines = [row.tokens[1:] for row in rows]
        if rows and rows[0] in self._taken:
            text = self._taken[rows[0]].decode("latin-1").replace(",", " ")
            lines = [split_tokens(line)[:3] for line in text.splitlines()]
        try:
            return read_series(lines, model_period(self._model)[0])
        except ValueError:
            raise InputError(
                tr(
                    "The time series “{name}” of {path} holds a date, time or value that cannot be read. "
                    "Correct it in SWMM or a text editor.",
                    name=rows[0].name,
                    path=self._model.path,
                )
            ) from None

    def date_series(self) -> None:
        """Give every series its dates, since one without them would move with the start."""
        for name, rows in list(self._series.items()):
            if rows and len(points := self.series(name)):
                self.edits.update({row.line: "" for row in rows})
                self.edits[rows[0].line] = self._series_line(rows[0].name, points)

    def replace_rain(self, depths: np.ndarray) -> None:
        """Every gauge gets these rows of time and depth, one a minute."""
        self.added.append(self._series_line("qanat_storm", depths))
        for row in self._model.rows("RAINGAGES"):
            self.edits[row.line] = join_tokens(row.name, "VOLUME", "0:01", 1, "TIMESERIES", "qanat_storm")
        scaling = [row for row in self._model.rows("ADJUSTMENTS") if row.word(0).startswith("RAIN")]
        self.edits.update({row.line: "" for row in scaling})

    def _series_line(self, name: str, points: np.ndarray) -> str:
        file = f"series{len(self.contents)}.dat"
        self.contents[file] = dated_series(points)
        return join_tokens(name, "FILE", file)

    def _gather(self, own_rain: bool) -> None:
        rows = self._model.rows
        for row in rows("FILES"):
            self.edits[row.line] = ""
            if row.word(0) == "USE" and row.word(2):  # SWMM passes over a line that names no file
                self._take(row, 2, needed=own_rain or row.word(1) not in ("RAINFALL", "RUNOFF", "RDII"))
        for row in rows("RAINGAGES"):
            if not own_rain:
                self.edits[row.line] = join_tokens(
                    row.name, "INTENSITY", "1:00", 1, "TIMESERIES", "qanat_no_rain"
                )
            if row.word(4) == "FILE":
                self._take(row, 5, needed=own_rain and self.used("RAINFALL") is None)
        for row in rows("TEMPERATURE"):
            if row.word(0) == "FILE":
                self._take(row, 1, needed=True)
        for row in rows("LID_USAGE"):
            if len(row.tokens) > 8:
                self.edits[row.line] = join_tokens(*row.tokens[:8], "*", *row.tokens[9:])

    def _gather_series(self, own_rain: bool) -> None:
        readers = ["INFLOWS", "OUTFALLS", "CONTROLS", "EVAPORATION", "TEMPERATURE", "BUILDUP"]
        rows = self._model.rows(*readers, *(["RAINGAGES"] if own_rain else []))
        used = {row.word(i) for row in rows for i in range(1, len(row.tokens))}
        for row in self._model.rows("TIMESERIES"):
            if row.word(0) in used:
                self._series[row.word(0)].append(row)
            if row.word(1) == "FILE":
                self.edits[row.line] = join_tokens(row.name, 0, 0)
                self._take(row, 2, needed=row.word(0) in used)

    def _take(self, row: Row, position: int, needed: bool) -> None:
        if position >= len(row.tokens):
            raise self._model.unreadable(row)
        path, named = self._locate(row.tokens[position]), row.tokens[position]
        if not needed:
            if path is None:
                self._feedback.assume(
                    tr("The file “{file}” is missing, but this run does not need it.", file=named)
                )
            return
        if path is None:
            raise self._missing(row, named)
        if path not in self._names:
            self._names[path] = f"file{len(self._names)}.dat"
            try:
                self.contents[self._names[path]] = path.read_bytes()
            except OSError as error:
                raise InputError(
                    tr("Cannot read {path}: {reason}", path=path, reason=error.strerror)
                ) from error
        self._taken[row] = self.contents[self._names[path]]
        self.edits[row.line] = join_tokens(
            *row.tokens[:position], self._names[path], *row.tokens[position + 1 :]
        )

    def _missing(self, row: Row, named: str) -> InputError:
        place = {"file": named, "line": row.line, "path": self._model.path}
        if row.section == "RAINGAGES":
            return InputError(
                tr(
                    "The rain file “{file}”, named on line {line} of {path}, is missing. Put it beside the "
                    "model, or run in dry weather.",
                    **place,
                )
            )
        return InputError(
            tr(
                "The file “{file}”, named on line {line} of {path}, is missing. Put it beside the model.",
                **place,
            )
        )

    def _locate(self, named: str) -> Path | None:
        """Models travel between machines, so a file is also looked for beside the model, in any case."""
        folder, base = self._model.path.parent, PureWindowsPath(named).name.casefold()
        path = folder / named.replace("\\", "/")
        if path.is_file():
            return path
        beside = sorted(file for file in folder.iterdir() if file.name.casefold() == base and file.is_file())
        if beside:
            self._feedback.assume(tr("The file “{file}” was read from {path}.", file=named, path=beside[0]))
        return beside[0] if beside else None
