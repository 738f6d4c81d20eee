"""A report as a list of blocks, rendered by one autoescaped template."""

from __future__ import annotations

import base64
import datetime
import hashlib
import io
import math
import numbers
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from qanat_engine import __version__
from qanat_engine.feedback import Feedback
from qanat_engine.translation import RIGHT_TO_LEFT, language, tr

if TYPE_CHECKING:
    from qanat_engine.reporting.maps import ClassMap

_FOLDER = Path(__file__).parent
_LARGE_MAP = 50_000  # Features, from which a coarser picture leaves more room for their stories.
_MAP_BYTES = 9_000_000  # For all of a report's maps and their pictures, to go by email.


class Report:
    """All text is escaped, so users' ids and names can be passed as they are."""

    def __init__(self, title: str) -> None:
        self.title = title
        self._blocks: list[dict[str, Any]] = []
        self._summary: dict[str, str] = {}

    def summary(self, *, found: str, action: str, cost: str = "", trust: str) -> None:
        """The opening page, in a councillor's words: a sentence or two for each question."""
        labels = summary_labels().values()
        cost = cost or tr("This analysis puts no price on anything.")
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
        self,
        header: Sequence[str],
        rows: Iterable[Sequence[Any]],
        caption: str = "",
        folded: bool = False,
        on_map: Iterable[Any] = (),
    ) -> None:
        """Floats show three significant digits; pass text for another format.

        A `folded` table opens on a click, and in print. `on_map` gives each row its feature, or features, by
        their places in the map before it (or else the first map).
        """
        cells = [[_cell(value) for value in row] for row in rows]
        numeric = [all(row[i]["numeric"] for row in cells) for i in range(len(header))]
        places = [" ".join(map(str, np.atleast_1d(features))) for features in on_map]
        self._add(
            "table",
            header=list(header),
            rows=cells,
            numeric=numeric,
            caption=caption,
            folded=folded,
            places=places,
        )

    def figure(self, figure: Any, caption: str = "", lead: bool = False) -> None:
        """A matplotlib figure or a `class_map`. One figure may `lead`: it then stands on the opening page."""
        if hasattr(figure, "savefig"):
            self._add("svg", markup=_svg(figure), caption=caption, lead=lead)
        else:
            self._add("map", chart=figure, caption=caption, lead=lead)

    def svg(self, markup: str, caption: str = "") -> None:
        """SVG markup, placed as it is: the caller must have escaped any user's text in it."""
        self._add("svg", markup=markup, caption=caption)

    def render(self, feedback: Feedback) -> str:
        """The HTML, ending with the run's warnings and assumptions."""
        import jinja2

        environment = jinja2.Environment(
            loader=jinja2.FileSystemLoader(_FOLDER),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
        )
        maps = [block for block in self._blocks if block["kind"] == "map"]
        for block in maps:
            block.update(_drawn(block["chart"], feedback, _MAP_BYTES // len(maps)))
        script = "".join(
            (_FOLDER / name).read_text("utf-8") for name in ["tables.js", *["map.js"] * bool(maps)]
        )
        return environment.get_template("report.html").render(
            title=self.title,
            byline=[text for text in (feedback.utility, datetime.date.today().isoformat()) if text],
            script=script,
            script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
            words=_words(),
            summary=self._summary,
            doubts=feedback.doubts,
            leading=[block for block in self._blocks if block.get("lead")],
            blocks=[block for block in self._blocks if not block.get("lead")],
            language=language(),
            direction="rtl" if language() in RIGHT_TO_LEFT else "ltr",
            warnings=feedback.warnings,
            assumptions=feedback.assumptions,
        )

    def _add(self, kind: str, **content: Any) -> None:
        self._blocks.append({"kind": kind, **content})


def summary_labels() -> dict[str, str]:
    return {
        "found": tr("What was found"),
        "action": tr("What to do"),
        "cost": tr("What it costs"),
        "trust": tr("How far to trust it"),
    }


def _words() -> dict[str, str]:
    return {
        "doubts": tr("Read this first"),
        "details": tr("The figures behind it"),
        "notes": tr("What was skipped or assumed"),
        "no_notes": tr("Nothing was skipped."),
        "footer": tr("Made by Qanat {version}.", version=__version__),
        "filter": tr("Filter the rows"),
        "show": tr("Show on the map"),
        "closer": tr("Zoom in"),
        "further": tr("Zoom out"),
        "whole": tr("Whole network"),
        "hint": tr("Drag to move. Click a pipe or point to read about it; the wheel then zooms."),
        "street": tr("Nearest street"),
        "km": tr("{length:g} km", length=1).replace("1", "#"),
        "m": tr("{length:g} m", length=1).replace("1", "#"),
    }


def _svg(figure: Any, dpi: int = 130) -> str:
    text = io.StringIO()
    figure.savefig(text, format="svg", dpi=dpi, metadata=dict.fromkeys(("Date", "Creator", "Format", "Type")))
    return text.getvalue()[text.getvalue().index("<svg") :]


def _drawn(chart: ClassMap, feedback: Feedback, most_bytes: int) -> dict[str, str]:
    from qanat_engine.reporting.map_data import pack
    from qanat_engine.reporting.maps import Streets

    streets = Streets.within(feedback.streets, chart.bounds, chart.metres_per_unit)
    picture = _svg(chart.picture(streets), 130 if len(chart.classes) < _LARGE_MAP else 85)
    packed, silent = pack(chart, streets, most_bytes - len(picture))
    if silent:
        feedback.assume(
            tr(
                "To keep this file small, {count:,} features of the lowest classes tell only their class "
                "when clicked. The result layer has the rest.",
                count=silent,
            )
        )
    return {"markup": picture, "packed": packed}


def _cell(value: Any) -> dict[str, Any]:
    if value is None or (isinstance(value, numbers.Real) and math.isnan(value)):
        text = "–"
    elif isinstance(value, numbers.Integral):
        text = f"{int(value):,}"
    elif isinstance(value, numbers.Real):
        text = f"{float(value):,.0f}" if abs(float(value)) >= 999.5 else f"{float(value):.3g}"
    else:
        text = str(value)
    numeric, long = re.fullmatch(r"[-+–\d.,%e ]{0,24}", text), re.search(r"\S{18}", text)
    return {"text": text, "numeric": bool(numeric), "long": bool(long)}
