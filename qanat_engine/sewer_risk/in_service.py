"""Noticing pipes that the register itself says are gone or not yet built."""

from __future__ import annotations

import re

from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.table import Table
from qanat_engine.sewer_risk.requests import is_status_field
from qanat_engine.translation import tr

_OUT_OF_SERVICE = re.compile(
    r"aba?n?d?$|abandon|rem$|removed|retired|decommission|inactive|not in|out of|prp$|proposed|planned|"
    r"stillgelegt|verd(ä|ae)mmt|geplant|buiten|hors service|متروک",
    re.IGNORECASE,
)


def tell_out_of_service(pipes: Table, feedback: Feedback) -> None:
    """Only the user knows what a status means, so such pipes are named and not dropped."""
    for field in filter(is_status_field, pipes.field_names):
        cells = [cell.strip() for cell in pipes.raw(field) if isinstance(cell, str)]
        words = sorted(filter(_OUT_OF_SERVICE.match, set(cells)))
        if words:
            feedback.doubt(
                tr(
                    "By “{field}”, {count} pipes seem to be out of service ({values}), but they are ranked "
                    "with the rest. Filter the layer to leave them out.",
                    field=field,
                    count=sum(cell in words for cell in cells),
                    values=examples(words),
                )
            )
