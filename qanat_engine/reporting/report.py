"""A report as a list of blocks, rendered by one autoescaped template."""

from __future__ import annotations

import io
import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from qanat_engine import __version__
from qanat_engine.feedback import Feedback
from qanat_engine.translation import RIGHT_TO_LEFT, language, tr


class Report:
    """All text is escaped, so users' ids and names can be passed as they are."""

    def __init__(self, title: str) -> None:
        self.title = title
        self._blocks: list[dict[str, Any]] = []
        self._summary: dict[str, str] = {}

    def summary(self, *, found: str, action: str, cost: str = "", trust: str) -> None:
        """The opening page, in a councillor's words: a sentence or two for each question."""
        labels = (tr("What was found"), tr("What to do"), tr("What it costs"), tr("How far to trust it"))
        self._summary = {label: text for label, text in zip(labels, (found, action, cost, trust)) if text}

    def heading(self, text: str) -> None:
        self._add("heading", text=text)

    def paragraph(self, text: str) -> None:
        self._add("paragraph", text=text)

    def verdict(self, text: str, tone: Literal["good", "caution", "bad"] = "caution") -> None:
        """A conclusion that the reader must not miss."""
        self._add("verdict", text=text, tone=tone)

    def facts(self, facts: Mapping[str, Any]) -> None:
        """A row of headline figures, by label."""
        self._add("facts", facts={label: _cell(value)["text"] for label, value in facts.items()})

    def table(
        self, header: Sequence[str], rows: Iterable[Sequence[Any]], caption: str = "", folded: bool = False
    ) -> None:
        """Floats show three significant digits; pass text for another format. `folded` opens on a click."""
        cells = [[_cell(value) for value in row] for row in rows]
        numeric = [all(row[i]["numeric"] for row in cells) for i in range(len(header))]
        self._add("table", header=list(header), rows=cells, numeric=numeric, caption=caption, folded=folded)

    def figure(self, figure: Any, caption: str = "") -> None:
        """A matplotlib figure, inlined as SVG."""
        text = io.StringIO()
        figure.savefig(
            text, format="svg", dpi=130, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type"))
        )
        self.svg(text.getvalue()[text.getvalue().index("<svg") :], caption)

    def svg(self, markup: str, caption: str = "") -> None:
        """SVG markup, placed as it is: the caller must have escaped any user's text in it."""
        self._add("svg", markup=markup, caption=caption)

    def render(self, feedback: Feedback) -> str:
        """The HTML, ending with the run's warnings and assumptions."""
        import jinja2

        environment = jinja2.Environment(
            loader=jinja2.FileSystemLoader(Path(__file__).parent),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
        )
        return environment.get_template("report.html").render(
            title=self.title,
            summary=self._summary,
            doubts=feedback.doubts,
            blocks=self._blocks,
            language=language(),
            direction="rtl" if language() in RIGHT_TO_LEFT else "ltr",
            notes_heading=tr("What was skipped or assumed"),
            warnings=feedback.warnings,
            assumptions=feedback.assumptions,
            no_notes=tr("Nothing was skipped."),
            footer=tr("Made by Qanat {version}.", version=__version__),
        )

    def _add(self, kind: str, **content: Any) -> None:
        self._blocks.append({"kind": kind, **content})


def _cell(value: Any) -> dict[str, Any]:
    if value is None or (isinstance(value, numbers.Real) and math.isnan(value)):
        text = "–"
    elif isinstance(value, numbers.Integral):
        text = f"{int(value):,}"
    elif isinstance(value, numbers.Real):
        text = f"{float(value):,.0f}" if abs(float(value)) >= 999.5 else f"{float(value):.3g}"
    else:
        text = str(value)
    return {"text": text, "numeric": bool(re.fullmatch(r"[-+–\d.,%e ]*", text))}
