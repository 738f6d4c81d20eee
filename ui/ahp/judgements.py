"""The judgements being edited, apart from any widget."""

from __future__ import annotations

import csv
import io
import math
import re
from dataclasses import dataclass

from ...qanat_engine.consequence import ahp
from ...qanat_engine.consequence.titles import title
from ...qanat_engine.errors import InputError
from ...qanat_engine.reading.text import fold
from ...qanat_engine.translation import tr

# Saaty's scale, from “the row matters nine times as much” to “the column does”.
SCALE = (*(float(step) for step in range(9, 0, -1)), *(1 / step for step in range(2, 10)))
_RESERVED = ("criterion", "expert", "fid", "id", "weight", "note")


def nearest_step(judgement: float) -> int:
    return min(range(len(SCALE)), key=lambda step: abs(math.log(SCALE[step] / judgement)))


@dataclass
class Judgements:
    """`matrix[i][j]` says how many times as much criterion i matters as criterion j."""

    names: list[str]
    matrix: list[list[float]]

    @classmethod
    def of_study(cls) -> Judgements:
        return cls(*ahp.study_matrix())

    @property
    def titles(self) -> list[str]:
        return list(map(title, self.names))

    def judge(self, row: int, column: int, value: float) -> None:
        self.matrix[row][column], self.matrix[column][row] = value, 1 / value

    def level(self) -> None:
        self.matrix = [[1.0] * len(self.names) for _ in self.names]

    def add(self, name: str) -> None:
        if len(self.names) >= ahp.MOST_CRITERIA:
            raise InputError(tr("Compare from 2 to {most} criteria.", most=ahp.MOST_CRITERIA))
        self.names.append(self._checked(name, self.names))
        self.matrix = [*([*row, 1.0] for row in self.matrix), [1.0] * len(self.names)]

    def rename(self, index: int, name: str) -> None:
        self.names[index] = self._checked(name, self.names[:index] + self.names[index + 1 :])

    def remove(self, index: int) -> None:
        if len(self.names) <= 2:
            raise InputError(tr("Compare from 2 to {most} criteria.", most=ahp.MOST_CRITERIA))
        for cells in (self.names, self.matrix):
            del cells[index]
        for row in self.matrix:
            del row[index]

    def as_csv(self) -> str:
        """Only the larger cell of each pair is written, since a spreadsheet would turn 1/3 into a date."""
        for name in self.names:
            if not name[:1].isalnum():  # It could be a spreadsheet formula.
                self._checked(name, [])
        text = io.StringIO()
        writer = csv.writer(text)
        writer.writerow(["criterion", *self.names])
        for name, row in zip(self.names, self.matrix):
            writer.writerow([name, *(_cell(round(value, 6)) for value in row)])
        return text.getvalue()

    def in_words(self, row: int, column: int) -> str:
        value = self.matrix[row][column]
        first, second = (self.titles[i] for i in ((row, column) if value >= 1 else (column, row)))
        times = max(value, 1 / value)
        if times < 1.005:
            return tr("“{first}” and “{second}” matter equally.", first=first, second=second)
        strengths = (tr("slight"), tr("moderate"), tr("strong"), tr("very strong"), tr("extreme"))
        return tr(
            "“{first}” matters {times} times as much as “{second}”. The preference is {strength}.",
            first=first,
            second=second,
            times=ahp.as_fraction(times),
            strength=strengths[min((round(times) - 1) // 2, 4)],
        )

    @staticmethod
    def _checked(name: str, others: list[str]) -> str:
        name = name.strip()
        if not re.fullmatch(r"[^\W\d_]\w*", name):
            raise InputError(
                tr(
                    "“{name}” cannot name a criterion, because it starts the names of fields. Use letters "
                    "and digits, such as school; at most 8 if you write shapefiles.",
                    name=name,
                )
            )
        if fold(name) in map(fold, [*others, *_RESERVED]):
            raise InputError(tr("The name “{name}” is taken. Choose another.", name=name))
        return name


def _cell(value: float) -> str:
    """Six decimals, because 2.449 could also be read as thousands."""
    return "" if value < 1 else f"{value:.0f}" if value == round(value) else f"{value:.6f}"
