"""Why one asset ranks where it does, as the HTML that Qt shows."""

from __future__ import annotations

from html import escape
from statistics import fmean
from typing import Any

from qgis.core import QgsFeature, QgsVectorLayer

from ...processing_provider.fields import is_null
from ...processing_provider.presenting import provenance
from ...qanat_engine.classes import CLASS_COLOURS
from ...qanat_engine.translation import tr
from ..widgets import right_to_left
from .history import cell, history
from .rankings import Ranking, Row, code_words, read_columns, shown

_USUAL_FACTORS = ("material", "laid", "diameter", "depth", "pressure")


class Explainer:
    """Sets each of an asset's numbers beside the layer's average, which is read once."""

    def __init__(self, layer: QgsVectorLayer, ranking: Ranking) -> None:
        self._layer, self._ranking, self._fields = layer, ranking, layer.fields()
        self._results = self._present([ranking.value, *ranking.details])
        used = layer.metadata().keywords(provenance.FIELDS_USED) or _USUAL_FACTORS
        about_consequence = "cof" in (ranking.key, *ranking.details) or ranking.key == "plan_year"
        self._parts = self._part_fields() if about_consequence else []
        self._factors = [name for name in self._present(list(used)) if name not in self._results]
        self._averages = self._read_averages([*self._results, *self._factors, *self._parts])

    def html(self, row: Row, total: int, legend: str = "") -> str:
        feature = self._layer.getFeature(row.feature_id)
        if not feature.isValid():
            return ""
        title = tr("{asset}: rank {rank} of {total}", asset=row.name, rank=row.rank, total=total)
        blocks = [
            f"<h3>{escape(title)}</h3>",
            *(f"<p>{escape(text)}</p>" for text in (*self._notes(feature, row), legend) if text),
        ]
        rows = self._section(tr("Its factors"), self._factors, feature)
        rows += self._parts_section(feature) + self._section(tr("Results"), self._results, feature)
        blocks.append(f'<table width="100%" cellspacing="0" cellpadding="2">{rows}</table>')
        return f'<body dir="{"rtl" if right_to_left() else "ltr"}">{"".join(blocks)}</body>'

    def _present(self, names: list[str]) -> list[str]:
        indices = dict.fromkeys(self._fields.lookupField(name) for name in names)
        return [self._fields[index].name() for index in indices if index >= 0]

    def _part_fields(self) -> list[str]:
        ending = [field.name() for field in self._fields if field.isNumeric() and field.name()[-2:] == "_v"]
        return ending if self._present(["cof"]) else []

    def _read_averages(self, names: list[str]) -> dict[str, float]:
        numeric = [name for name in names if self._fields.field(name).isNumeric() and not _is_label(name)]
        columns = zip(*read_columns(self._layer, numeric).values())
        known = ([cell for cell in column if cell is not None] for column in columns)
        return {name: fmean(cells) for name, cells in zip(numeric, known) if cells}

    def _notes(self, feature: QgsFeature, row: Row) -> list[str]:
        notes = history(feature)
        if row.reason and self._ranking.reason not in ("cctv_seen", "act_why"):
            notes.append(f"{self._title(self._ranking.reason)}: {row.reason}")
        if advice := cell(feature, "act_why"):
            action = code_words("action").get(cell(feature, "action"), self._title("act_why"))
            notes.append(f"{action}: {advice}")
        bounds = [
            feature[name] for name in self._present(["rank_lo", "rank_hi"]) if not is_null(feature[name])
        ]
        if self._ranking.key == "risk_rank" and len(set(bounds)) == 2:
            notes.append(
                tr(
                    "With a new survey and other weights it could rank from {best} to {worst}.",
                    best=bounds[0],
                    worst=bounds[1],
                )
            )
        return notes

    def _title(self, name: str) -> str:
        return self._layer.attributeDisplayName(self._fields.lookupField(name))

    def _section(self, title: str, names: list[str], feature: QgsFeature) -> str:
        lines = [self._line(self._title(name), name, feature[name]) for name in names]
        return _heading(title) + "".join(lines) if lines else ""

    def _parts_section(self, feature: QgsFeature) -> str:
        """The criteria's parts add up to the consequence. Those that count for no asset are left out."""
        parts = {name: feature[name] for name in self._parts if self._averages.get(name)}
        parts = {name: value for name, value in parts.items() if not is_null(value)}
        largest, lines = max(parts.values(), default=0) or 1, []
        for name, value in sorted(parts.items(), key=lambda item: -item[1]):
            # The alias reads “Schools: part of the consequence”.
            criterion = self._fields.field(name).alias().partition(":")[0] or name[:-2]
            lines.append(self._line(criterion, name, value, _bar(value / largest)))
        return _heading(tr("Parts of its consequence")) + "".join(lines) if lines else ""

    def _line(self, label: str, name: str, value: Any, bar: str = "") -> str:
        value = code_words(name).get(str(value), value)
        average = shown(self._averages[name]) if name in self._averages else ""
        start = f"<td>{escape(label)}</td><td>{bar}</td>" if bar else f'<td colspan="2">{escape(label)}</td>'
        numbers = (f'<td align="center">{text}</td>' for text in (f"<b>{escape(shown(value))}</b>", average))
        return f"<tr>{start}{''.join(numbers)}</tr>"


def _is_label(name: str) -> bool:
    """Such a number has no average that means anything."""
    return "rank" in name or name == "project"


def _heading(title: str) -> str:
    cells = "".join(f"<th><br>{escape(text)}</th>" for text in (tr("This one"), tr("Average")))
    return f'<tr><td colspan="2"><br><b>{escape(title)}</b></td>{cells}</tr>'


def _bar(share: float) -> str:
    """Qt's rich text has no boxes of a given width, but it does colour spaces."""
    spaces = "&nbsp;" * round(20 * max(share, 0))
    return f'<span style="background-color: {CLASS_COLOURS[2]}">{spaces}</span>'
