"""A field of condition grades: numbers or words in either direction, or PACP quick ratings."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.cells import is_unknown
from qanat_engine.reading.table import Table, fold
from qanat_engine.reading.text import id_text, plain
from qanat_engine.reading.typed import typed_list, typed_numbers
from qanat_engine.translation import tr

MOST_GRADES = 12
ONE_TO_FIVE = ("1", "2", "3", "4", "5")
OWN_GRADE_FIELDS = ("str_grade", "srv_grade")
_BEST_SCORE, _POOR_SCORE = 0.01, 0.5
_WORDS_BEST_FIRST = (
    "excellent, very good, sehr gut, très bon, zeer goed, عالی, بسیار خوب, خیلی خوب",
    "good, gut, bon, goed, خوب",
    "fair, average, moderate, mittel, moyen, matig, متوسط",
    "poor, bad, schlecht, mauvais, slecht, بد, ضعیف",
    "very poor, very bad, sehr schlecht, très mauvais, zeer slecht, بسیار بد, خیلی بد, بسیار ضعیف",
    "critical, failed, collapsed, بحرانی",
)
_PLACE_OF_WORD = {fold(word): i for i, words in enumerate(_WORDS_BEST_FIRST) for word in words.split(",")}
# The worst grade, its count (a letter from ten up), then the next grade and its count.
_QUICK_RATING = re.compile(r"0000|([1-5])[1-9A-Z][0-4][0-9A-Z]")
_NUMBER = re.compile(r"-?\d+([.,]\d+)?")


@dataclass(frozen=True)
class GradeScale:
    """`labels` run from best to worst, and those from index `poor_from` on are poor.

    `scores` say how much each grade weighs in a risk.
    """

    labels: tuple[str, ...]
    poor_from: int
    scores: tuple[float, ...]

    def __len__(self) -> int:
        return len(self.labels)


def choose_scale(
    pipes: Table, field: str, grades: str, poor_from: str, scores: str, feedback: Feedback
) -> GradeScale:
    """From what the user typed; what is left empty follows from the field."""
    labels = tuple(typed_list(grades)) or _labels_found(pipes, field)
    keys = [grade_key(label) for label in labels]
    if not 2 <= len(set(keys)) == len(keys) <= MOST_GRADES:
        raise InputError(
            tr(
                "Layer “{layer}”, field “{field}”: a scale needs 2 to {most} different grades, not {grades}. "
                "List them under “Grades, best to worst”, such as 1,2,3,4,5.",
                layer=pipes.name,
                field=field,
                most=MOST_GRADES,
                grades=examples(labels, MOST_GRADES + 1) or "–",
            )
        )
    if poor_from.strip() and grade_key(poor_from) not in keys[1:]:
        raise InputError(
            tr(
                "“{grade}” cannot be the first poor grade. Choose one of these: {grades}.",
                grade=poor_from,
                grades=", ".join(labels[1:]),
            )
        )
    poor = keys.index(grade_key(poor_from)) if poor_from.strip() else max(len(labels) - 2, 1)
    feedback.assume(
        tr(
            "The grades in “{field}” run from {best} (best) to {worst} (worst). These count as poor: {poor}.",
            field=field,
            best=labels[0],
            worst=labels[-1],
            poor=", ".join(labels[poor:]),
        )
    )
    return GradeScale(labels, poor, _scores(scores, len(labels), poor))


def read_grades(pipes: Table, field: str, scale: GradeScale, feedback: Feedback) -> np.ndarray:
    """Each pipe's grade from 0 (best), or NaN."""
    cells = grade_cells(pipes, field)
    texts = [text for text in dict.fromkeys(cells) if text]
    place = {grade_key(label): float(index) for index, label in enumerate(scale.labels)}
    meant = {text: grade_key(text) for text in texts}
    if _are_quick_ratings([text for text in texts if meant[text] not in place]):
        feedback.assume(
            tr("“{field}” holds PACP quick ratings, whose first digit is the grade.", field=field)
        )
        # A rating of 0000 is a pipe without defects.
        firsts = {text: text[0] for text in texts if _is_quick_rating(text)}
        meant |= {text: "1" if first == "0" and "0" not in place else first for text, first in firsts.items()}
    steps = [float(key) for key in place if _NUMBER.fullmatch(key)]
    between = [text for text in texts if meant[text] not in place and _lies_among(meant[text], steps)]
    if between and len(steps) == len(place):
        feedback.assume(
            tr(
                "“{field}” has values between two grades, which take the nearer, or else the worse: "
                "{values}.",
                field=field,
                values=examples(between),
            )
        )
        for text in between:
            meant[text] = f"{min(steps[::-1], key=lambda step: abs(step - float(meant[text]))):g}"
    grades = np.array([place.get(meant.get(text, ""), np.nan) for text in cells])
    strangers = np.flatnonzero(np.isnan(grades) & np.array([bool(text) for text in cells], dtype=bool))
    if len(strangers):
        text = tr(
            "{place}: {count} pipes have a value that is not one of the grades, and count as not inspected: "
            "{values}. If these are grades, list them under “Grades, best to worst”.",
            place=pipes.where(strangers[0], field),
            count=len(strangers),
            values=examples(dict.fromkeys(cells[row] for row in strangers)),
        )
        if len(strangers) > np.count_nonzero(~np.isnan(grades)):
            raise InputError(text)
        feedback.doubt(text)
    return grades


def grade_cells(pipes: Table, field: str) -> list[str]:
    """As text, empty where there is no grade."""
    texts = pipes.texts(field)
    # A reader that takes the quick rating 5E10 for a number gives 50000000000.
    meant = {
        text: ""
        if not text or is_unknown(text)
        else re.sub(r"^([1-5])(0{10,}(\.0)?|e\+\d\d)$", r"\1E00", text)
        for text in set(texts)
    }
    return [meant[text] for text in texts]


@cache
def grade_key(text: str) -> str:
    """Equal for 4, 4.0 and 4,0, and for spellings of one word."""
    text = plain(id_text(text))
    return f"{float(text.replace(',', '.')):g}" if _NUMBER.fullmatch(text) else fold(text)


def _lies_among(key: str, steps: list[float]) -> bool:
    return bool(steps and _NUMBER.fullmatch(key)) and min(steps) < float(key) < max(steps)


def _is_quick_rating(text: str) -> bool:
    text = id_text(text).upper()
    return text == "0" or (bool(_QUICK_RATING.fullmatch(text)) and (text[2] < text[0] or text == "0000"))


def _are_quick_ratings(texts: list[str]) -> bool:
    ratings = [text for text in texts if _is_quick_rating(text) and id_text(text) != "0"]
    return 2 * len(ratings) > len([text for text in texts if id_text(text) != "0"])


def _labels_found(pipes: Table, field: str) -> tuple[str, ...]:
    cells = grade_cells(pipes, field)
    texts = sorted(set(cells) - {""})
    imported = field.lower() == "grade" and pipes.find("graded_by")
    if imported or field.lower() in OWN_GRADE_FIELDS or _are_quick_ratings(texts):
        return ONE_TO_FIVE
    by_key = {grade_key(text): text for text in texts}
    if texts and all(_NUMBER.fullmatch(key) for key in by_key):
        steps = sorted({int(np.floor(float(key) + 0.5)) for key in by_key})
        span = range(min(steps[0], 1), steps[-1] + 1)
        # In many registers “grade” is the slope.
        mostly_whole = np.mean([float(grade_key(text)) % 1 == 0 for text in cells if text]) > 0.5
        if mostly_whole and steps[0] >= 0 and len(span) <= min(MOST_GRADES, len(steps) + 2):
            return tuple(map(str, span))
    elif texts and len({_PLACE_OF_WORD[key] for key in by_key if key in _PLACE_OF_WORD}) == len(by_key):
        return tuple(by_key[key] for key in sorted(by_key, key=_PLACE_OF_WORD.__getitem__))
    raise InputError(
        tr(
            "Layer “{layer}”, field “{field}”: the order of the grades cannot be told from its values "
            "({values}). List them under “Grades, best to worst”, such as 1,2,3,4,5 or good,fair,poor.",
            layer=pipes.name,
            field=field,
            values=examples(texts, MOST_GRADES) or "–",
        )
    )


def _scores(typed: str, count: int, poor: int) -> tuple[float, ...]:
    """By default they rise by equal ratios to a half at the first poor grade, and from there to 1."""
    scores = typed_numbers(typed, tr("Weights of the grades"))
    if not scores:
        anchors = {0: _BEST_SCORE, poor: _POOR_SCORE, count - 1: 1.0}
        scores = (
            np.exp(np.interp(range(count), list(anchors), np.log(list(anchors.values())))).round(3).tolist()
        )
    if len(scores) != count or (np.diff([0, *scores, 1]) < 0).any() or not scores[-1]:
        raise InputError(
            tr(
                "Give {count} rising weights from 0 to 1, one for each grade, not “{text}”.",
                count=count,
                text=typed,
            )
        )
    return tuple(scores)
