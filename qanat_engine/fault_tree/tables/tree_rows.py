"""The rows of a tree table: names, types and links."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.model import (
    Kind,
)
from qanat_engine.fault_tree.names import Names
from qanat_engine.fault_tree.tables import headers
from qanat_engine.reading.table import Table, fold
from qanat_engine.reading.text import id_text
from qanat_engine.translation import tr

BASIC, HOUSE, GROUP = "basic", "house", "common cause"
_TYPE_WORDS: dict[Kind | str, tuple[str, ...]] = {
    Kind.AND: ("and", "and gate", "inhibit", "inhibit gate", "و", "بازدارنده"),
    Kind.OR: ("or", "or gate", "یا"),
    Kind.NOT: ("not", "not gate", "نقیض"),
    Kind.XOR: ("xor", "xor gate", "exclusive or", "یای انحصاری"),
    Kind.AT_LEAST: ("at least", "k of n", "k/n", "koon", "vote", "voting", "حداقل"),
    BASIC: (
        "basic",
        "basic event",
        "event",
        "undeveloped",
        "undeveloped event",
        "condition",
        "conditioning",
        "conditioning event",
        "پایه",
        "رویداد پایه",
    ),
    GROUP: ("common cause", "common cause group", "ccf", "ccf group", "علت مشترک"),
    HOUSE: ("house", "house event", "شرط"),
}
_K_OF_N = re.compile(r"(\d{1,6})[\s-]*(?:/|oo|of|out[\s-]*of|از)[\s-]*(\d{1,6})", re.IGNORECASE)


@dataclass
class Row:
    index: int
    name: str
    kind: Kind | str | None
    label: str
    inputs: list[str]
    parents: list[str]
    k: float
    n: int | None = None


class Layout:
    """Which field holds what, and the rows read through them."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._types = headers.find_all(
            table, ("gate", "gate_type", "logic", "type", "kind", "دروازه", "گیت", "نوع")
        )
        self._inputs = table.find("inputs", "input", "children", "ورودی‌ها", "ورودی")
        self._parents = table.find("parent", "parents", "والد")
        self._k = table.find("k", "at_least")
        if not self._types:
            table.require("type")
        if self._inputs is None and self._parents is None:
            table.require("inputs")
        links = [text for name in (self._inputs, self._parents) for text in self._lists(name) if text]
        self._name = headers.event_field(table, [item for text in links for item in _split(text)])
        self._label = next(
            (name for name in headers.find_all(table, headers.LABEL) if name != self._name), None
        )
        self._names = self._cells(self._name)
        self._known = Names(name for name in self._names if name)
        self.fields = [*self._types, self._inputs, self._parents, self._k, self._name, self._label]

    def rows(self) -> list[Row]:
        table = self._table
        ks = table.numbers(self._k) if self._k else np.full(len(table), np.nan)
        types = zip(*(self._cells(name) for name in self._types), strict=True)
        labels = table.texts(self._label) if self._label else [None] * len(table)
        columns = zip(
            self._names, types, labels, self._lists(self._inputs), self._lists(self._parents), strict=True
        )
        rows = []
        for index, (name, kinds, label, inputs, parents) in enumerate(columns):
            if name is None:
                if any([*kinds, inputs, parents]):
                    raise no_name(table, index)
                continue
            row = Row(index, name, None, label or "", self._list(inputs), self._list(parents), ks[index])
            self._read_type(row, next((text for text in kinds if text), None))
            rows.append(row)
        return rows

    def _cells(self, name: str | None) -> list[Any]:
        return self._table.ids(name).tolist() if name else [None] * len(self._table)

    def _lists(self, name: str | None) -> list[Any]:
        # Not as ids, which would take the list "3,0" for the number 3.
        return self._table.texts(name).tolist() if name else [None] * len(self._table)

    def _list(self, text: str | None) -> list[str]:
        """Names separated by commas or semicolons, or by spaces where that is the only reading."""
        if text is None or self._known.find(text) == text:
            return [text] if text else []
        names = []
        for item in _split(text):
            words = item.split()
            spaced = self._known.find(item) != item and all(map(self._known.find, words))
            names += words if spaced else [item]
        return names

    def _read_type(self, row: Row, text: str | None) -> None:
        if text is None:
            return
        if match := _K_OF_N.fullmatch(text):
            row.kind, row.n = Kind.AT_LEAST, int(match[2])
            row.k = int(match[1]) if np.isnan(row.k) or row.k == int(match[1]) else np.nan
            return
        key = fold(text)
        row.kind = next((kind for kind, words in _TYPE_WORDS.items() if key in map(fold, words)), None)
        if row.kind is None:
            raise InputError(
                tr(
                    "{place}: the type “{type}” is not supported. "
                    "Use AND, OR, NOT, XOR, INHIBIT, k-of-n written like “2 of 3”, basic, house or "
                    "common cause.",
                    place=self._table.where(row.index),
                    type=text,
                )
            )


def _split(text: str) -> list[str]:
    return [id_text(item) for item in re.split("[,;،؛|\r\n]", text) if item.strip()]


def no_name(table: Table, index: int) -> InputError:
    return InputError(
        tr("{place}: the row has no event name. Name it or delete it.", place=table.where(index))
    )
