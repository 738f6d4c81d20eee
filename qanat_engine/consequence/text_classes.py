"""Grades from a field of classes: those that the user lists, or else those that its words show."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from qanat_engine.consequence.road_classes import HIGH, LOW, MEDIUM, NONE, road_grade
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.table import Table, fold
from qanat_engine.reading.typed import typed_list
from qanat_engine.translation import tr

_GRADE_WORDS = {
    fold(word): grade
    for grade, words in (
        (
            HIGH,
            "high, very high, critical, hoch, sehr hoch, élevé, élevée, très élevé, fort, hoog, "
            "زیاد, خیلی زیاد, بالا",
        ),
        (MEDIUM, "medium, moderate, mittel, moyen, moyenne, gemiddeld, متوسط"),
        (LOW, "low, very low, gering, sehr gering, niedrig, faible, très faible, laag, کم, خیلی کم, پایین"),
        (NONE, "none, negligible, kein, keine, aucun, aucune, geen, هیچ, ندارد"),
    )
    for word in words.split(",")
}


@dataclass(frozen=True)
class GradedClasses:
    """`names` has each row's class. `grades` runs from 0 (high) to 3 (none)."""

    names: np.ndarray
    grades: dict[str | None, int]

    def per_row(self) -> np.ndarray:
        return np.array([self.grades[name] for name in self.names], dtype=int)

    def listed(self) -> dict[str, str]:
        """The slots `high`, `medium` and `low` of a message."""
        return {
            slot: examples((name for name, own in self.grades.items() if own == grade), 30) or "–"
            for slot, grade in (("high", HIGH), ("medium", MEDIUM), ("low", LOW))
        }


def usual_grade(name: str) -> int | None:
    """The grade that a word such as “high” names, or that of a road class."""
    return _GRADE_WORDS.get(fold(name), road_grade(name))


def grade_classes(
    table: Table,
    field: str,
    typed: Sequence[str],
    recognise: Callable[[str], int | None],
    feedback: Feedback,
    grades_blanks: bool = True,
) -> GradedClasses:
    """`typed` lists the classes graded high, medium and low. With none listed, `recognise` grades them."""
    chosen = _chosen_grades(typed)
    names = table.categories(field, keep=chosen)
    counts = Counter(names)
    found = {name: name and (chosen.get(fold(name)) if chosen else recognise(name)) for name in counts}
    unknown = [
        f"{name or '–'} ({count})"
        for name, count in counts.most_common()
        if found[name] is None and (name or grades_blanks)
    ]
    slots = {"layer": table.name, "field": field, "classes": examples(unknown, 20)}
    if unknown and all(grade is None for grade in found.values()):
        raise InputError(
            tr(
                "Layer “{layer}”, field “{field}”: no feature has one of the classes listed as high, medium "
                "or low. List its own classes, which are: {classes}.",
                **slots,
            )
        )
    if unknown and chosen:
        feedback.warn(
            tr(
                "Layer “{layer}”, field “{field}”: classes that are not listed were graded none: {classes}.",
                **slots,
            )
        )
    elif unknown:
        feedback.warn(
            tr(
                "Layer “{layer}”, field “{field}”: these classes are not known, and were graded none: "
                "{classes}. To grade them, list all the high, medium and low classes yourself.",
                **slots,
            )
        )
    if minor := [name for name, grade in found.items() if grade == NONE]:
        feedback.assume(
            tr(
                "These classes of “{field}” are graded none: {classes}.",
                field=field,
                classes=examples(minor, 20),
            )
        )
    return GradedClasses(names, {name: NONE if grade is None else grade for name, grade in found.items()})


def _chosen_grades(typed: Sequence[str]) -> dict[str, int]:
    grade_of: dict[str, int] = {}
    for grade, text in enumerate(typed):
        for name in typed_list(text):
            if grade_of.setdefault(fold(name), grade) != grade:
                raise InputError(tr("Class “{name}” is listed under two grades. Keep one.", name=name))
    return grade_of
