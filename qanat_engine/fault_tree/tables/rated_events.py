"""Which basic event a questionnaire's row or question is about."""

from __future__ import annotations

import re
from collections import defaultdict

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.model import FaultTree
from qanat_engine.fault_tree.names import Names
from qanat_engine.fault_tree.tables import headers
from qanat_engine.fault_tree.tables.experts import is_no_opinion
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr


class RatedEvents:
    """Basic events by name or, as questionnaires have it, by label."""

    def __init__(self, tree: FaultTree) -> None:
        self._names = Names([*tree.events, *tree.unused])
        self._by_label = defaultdict(list)
        for event in tree.events.values():
            self._by_label[fold(event.label)].append(event.name)

    def _named(self, text: str) -> str | None:
        labelled = self._by_label.get(fold(text), []) if fold(text) else []
        return self._names.find(text) or (labelled[0] if len(labelled) == 1 else None)

    def find(self, text: str) -> str | None:
        """Also from a form's “How likely is it? [Pump fails]”, or from “E1: Pump fails”."""
        if found := self._named(text):
            return found
        bracketed = re.fullmatch(r"(.*?)\s*[\[(]([^\[\]()]+)[\])]", text)
        pieces = bracketed.groups() if bracketed else re.split(r": |\. | [-–] ", text, maxsplit=1)
        names = {name for piece in pieces if (name := self._named(piece))}
        asks_otherwise = any(is_no_opinion(piece) for piece in pieces if not self._named(piece))
        return names.pop() if len(names) == 1 and not asks_otherwise else None

    def fill(self, table: Table) -> bool:
        """Whether events run down the table."""
        fields = headers.find_all(table, headers.EVENT)
        return any(text and self.find(text) for name in fields for text in table.ids(name))

    def require(self, text: str | None, place: str) -> str:
        name = self.find(text) if text else None
        if name is None:
            raise InputError(
                tr(
                    "{place}: “{name}” is not a basic event of the tree. Correct or remove it.",
                    place=place,
                    name=text or "",
                )
            )
        return name
