"""The worst first, under the layer's verdict."""

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.listing.requests import RankedList
from qanat_engine.reporting.workbook import Heading, Workbook
from qanat_engine.results import Result
from qanat_engine.translation import tr
from qanat_engine.verdict import DOUBT_FIELDS, read_verdict


def run(request: RankedList, feedback: Feedback) -> Result:
    table, book = request.input, Workbook()
    titles = {name: title for name, title in (request.titles or {}).items() if name not in DOUBT_FIELDS}
    keys = table.numbers(request.key)
    order = np.argsort(keys if request.rising else -keys, kind="stable").tolist()
    columns = [table.raw(name) for name in titles]
    sheet = book.sheet(tr("Ranked list"), list(map(_heading, titles.values(), columns)))
    sheet.title(table.name)
    if trust := read_verdict(table):
        for text in (trust.sentence(), *trust.doubts):
            sheet.note(text, warning=trust.level != "good")
    sheet.table([column[row] for column in columns] for row in order)
    return Result(files={"WORKBOOK": book.content()})


def _heading(title: str, cells: list[object]) -> Heading:
    if texts := [cell for cell in cells if isinstance(cell, str)]:
        return Heading(title, "text", min(max(14, *map(len, texts)) + 3, 60))
    return Heading(title, "number", 16)
