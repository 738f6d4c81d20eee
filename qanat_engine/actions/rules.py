"""The table of rules: each pipe gets the action of the first rule whose conditions it meets."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from qanat_engine.costs import Network, action_named, rows_for
from qanat_engine.errors import InputError
from qanat_engine.reading.table import Table, fold
from qanat_engine.reading.text import plain
from qanat_engine.translation import tr

Values = Mapping[str, np.ndarray]

_SIGNS: dict[str, Callable[[Any, Any], Any]] = {
    ">=": operator.ge,
    "≥": operator.ge,
    "<=": operator.le,
    "≤": operator.le,
    "!=": operator.ne,
    "<>": operator.ne,
    "==": operator.eq,
    "=": operator.eq,
    ">": operator.gt,
    "<": operator.lt,
}
_EMPTY = "is empty"
_OUTSIDE_QUOTES = r"(?=(?:[^']*'[^']*')*[^']*$)"
_AND, _OR = (
    re.compile(rf"\s+(?:{words})\s+{_OUTSIDE_QUOTES}", re.IGNORECASE) for words in ("and|و", "or|یا")
)
_CONDITION = re.compile(
    rf"([^<>=!≥≤]+?)\s*(?:({'|'.join(_SIGNS)})\s*([^<>=!≥≤]+)|\sis (?:empty|null))", re.IGNORECASE
)
_NUMBER = re.compile(r"([-+]?(?:\d+[.,]?\d*|[.,]\d+))\s*(%?)")
_THOUSANDS = re.compile(r"[-+]?[1-9]\d{0,2},\d{3}")
# So that a chance stored as 0.49999999999 by one file format and as 0.5 by another meets the same rule.
_DECIMALS = 9


@dataclass(frozen=True)
class Condition:
    name: str
    sign: str
    value: float | str = ""

    def holds(self, values: np.ndarray) -> np.ndarray:
        """A pipe with no value meets only “is empty”."""
        is_text = values.dtype == object
        known = values.astype(bool) if is_text else ~np.isnan(values)
        if self.sign == _EMPTY:
            return ~known
        return known & _SIGNS[self.sign](values if is_text else values.round(_DECIMALS), self.value)


@dataclass(frozen=True)
class Rule:
    action: str
    when: str
    why: str
    conditions: tuple[Condition, ...]
    urgent: bool = False
    place: str = ""


def make_rule(action: str, when: str, why: str, urgent: bool = False, place: str = "") -> Rule:
    parts = _AND.split(plain(when).strip()) if when.strip() else []
    return Rule(action, when, why, tuple(_condition(part, place) for part in parts), urgent, place)


def read_rules(table: Table, network: Network) -> list[Rule]:
    field = table.require("action", "اقدام")
    words, whens = table.texts(field), table.texts(table.require("when", "condition", "if", "شرط"))
    why_field = table.find("why", "reason", "دلیل")
    whys = table.texts(why_field) if why_field else whens
    urgent = table.flags(flag) == 1 if (flag := table.find("urgent", "فوری")) else np.zeros(len(table), bool)
    rules = []
    for row in np.flatnonzero(rows_for(table, network)).tolist():
        if words[row] is None and whens[row] is None:
            continue
        if not (action := action_named(words[row] or "")):
            raise not_an_action(table.where(row, field), words[row] or "")
        when = whens[row] or ""
        rules.append(make_rule(action, when, whys[row] or when, bool(urgent[row]), table.where(row)))
    if not rules:
        raise InputError(tr("Table “{table}” has no rules for this kind of network.", table=table.name))
    return rules


def not_an_action(place: str, word: str) -> InputError:
    return InputError(
        tr(
            "{place}: “{word}” is not an action. Use inspect, clean, repair, line, replace or nothing.",
            place=place,
            word=word,
        )
    )


def first_met(rules: list[Rule], values: Values, count: int) -> np.ndarray:
    """For each pipe the position of the first rule that it meets, or `len(rules)`."""
    chosen = np.full(count, len(rules))
    for position, rule in reversed(list(enumerate(rules))):
        met = np.ones(count, dtype=bool)
        for condition in rule.conditions:
            met &= condition.holds(values[condition.name])
        chosen[met] = position
    return chosen


def _condition(text: str, place: str) -> Condition:
    match = _CONDITION.fullmatch(text.strip())
    if match and not _OR.search(text):
        name, sign, value = fold(match[1].strip('" ')), match[2], (match[3] or "").strip()
        if sign is None:
            return Condition(name, _EMPTY)
        if (number := _NUMBER.fullmatch(value)) and not _THOUSANDS.fullmatch(number[1]):
            return Condition(
                name, sign, round(float(number[1].replace(",", ".")) / (100 if number[2] else 1), _DECIMALS)
            )
        if _SIGNS[sign] in (operator.eq, operator.ne) and not number:
            return Condition(name, sign, fold(value.strip("'\"")))
    raise InputError(
        tr(
            "{place}: “{text}” is not a condition. Write it like poor >= 0.5 and material = 'clay'. For "
            "“or”, write two rules.",
            place=place,
            text=text,
        )
    )
