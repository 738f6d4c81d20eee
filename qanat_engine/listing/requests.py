"""What the results panel asks for."""

from __future__ import annotations

from collections.abc import Mapping

from .. import parameters as p
from ..request import Request
from ..translation import msg


@p.frozen
class RankedList(Request):
    TITLE = msg("Ranked list")

    input: p.Layer = p.layer(msg("Pipes"), whole=True)
    workbook: p.Output = p.output_file(TITLE, "xlsx")
    # The columns' headings by field, and the field that orders the rows.
    titles: Mapping[str, str] | None = None
    key: str = ""
    rising: bool = True
