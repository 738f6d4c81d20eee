"""The COSTS table: what each action costs per metre, by diameter and depth."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

Network = Literal["sewers", "mains"]

_SPELLINGS = {
    "nothing": "nothing, none, no action, do nothing, هیچ",
    "inspect": "inspect, inspection, cctv, survey, film, leak detection, بازرسی, ویدئومتری, نشت‌یابی",
    "clean": "clean, cleaning, jet, jetting, flush, flushing, شستشو, لایروبی",
    "repair": "repair, spot repair, point repair, patch, تعمیر",
    "line": "line, lining, reline, relining, cipp, پوشش داخلی, لاینینگ",
    "replace": "replace, replacement, renew, renewal, relay, تعویض, نوسازی",
}
_ACTIONS = {fold(word): action for action, words in _SPELLINGS.items() for word in words.split(",")}
_NETWORKS = {
    fold(word): network
    for network, words in (("sewers", "sewers sewer فاضلاب"), ("mains", "mains main water آب"))
    for word in words.split()
}
_USUAL_DIAMETER_MM = {"sewers": 250.0, "mains": 150.0}
_USUAL_DEPTH_M = {"sewers": 2.5, "mains": 1.5}
# So that 12 inches, which is 304.79999 mm in binary, falls in a row that ends at 304.8, and the reverse.
_HAIR = 1e-6


@dataclass(frozen=True)
class Costs:
    """Prices per metre. Each row holds up to and including its diameter (mm) and depth (m), or infinity."""

    name: str
    network: Network
    actions: np.ndarray
    diameters: np.ndarray
    depths: np.ndarray
    prices: np.ndarray
    feedback: Feedback
    built_in: bool = False

    def has(self, action: str) -> bool:
        return action == "nothing" or bool((self.actions == action).any())

    def per_metre(self, action: str, diameters: np.ndarray, depths: np.ndarray | None = None) -> np.ndarray:
        """Each pipe's price. A size that is NaN is taken as the median of the others, and counted."""
        if action == "nothing":
            return np.zeros(len(diameters))
        if not self.has(action):
            raise InputError(
                tr(
                    "Table “{table}” has no cost for the action “{action}”. Add a row for it.",
                    table=self.name,
                    action=action,
                )
            )
        rows = np.flatnonzero(self.actions == action)
        bands = np.unique(self.diameters[rows])
        band_of_pipe = self._diameter_bands(bands, diameters)
        depths = self._known_depths(rows, np.full(len(diameters), np.nan) if depths is None else depths)
        prices, deeper = np.empty(len(diameters)), 0
        for band, limit in enumerate(bands):
            own, pipes = rows[self.diameters[rows] == limit], band_of_pipe == band
            own = own[np.argsort(self.depths[own])]
            steps = np.searchsorted(self.depths[own], depths[pipes] - _HAIR)
            deeper += int((steps == len(own)).sum())
            prices[pipes] = self.prices[own][np.minimum(steps, len(own) - 1)]
        if deeper:
            self.feedback.warn(
                tr(
                    "{count} pipes lie deeper than any row of “{table}”, and were priced as the deepest. "
                    "Add a row with an empty depth.",
                    count=deeper,
                    table=self.name,
                )
            )
        return prices

    def _diameter_bands(self, bands: np.ndarray, diameters: np.ndarray) -> np.ndarray:
        unknown = np.isnan(diameters)
        usual = _usual(diameters, _USUAL_DIAMETER_MM[self.network])
        if unknown.any() and len(bands) > 1:
            self.feedback.warn(
                tr(
                    "{count} pipes have no diameter, and were priced as {diameter:g} mm.",
                    count=int(unknown.sum()),
                    diameter=usual,
                )
            )
        found = np.searchsorted(bands, np.where(unknown, usual, diameters) - _HAIR)
        if wider := int(((found == len(bands)) & ~unknown).sum()):
            self.feedback.warn(
                tr(
                    "{count} pipes are wider than any row of “{table}”, and were priced as {diameter:g} mm, "
                    "which is too little. Add a row for them.",
                    count=wider,
                    table=self.name,
                    diameter=bands[-1],
                )
            )
        return np.minimum(found, len(bands) - 1)

    def _known_depths(self, rows: np.ndarray, depths: np.ndarray) -> np.ndarray:
        unknown, usual = np.isnan(depths), _usual(depths, _USUAL_DEPTH_M[self.network])
        if unknown.any() and len(np.unique(self.depths[rows])) > 1:
            self.feedback.assume(
                tr(
                    "{count} pipes have no depth, and were priced at {depth:g} m.",
                    count=int(unknown.sum()),
                    depth=usual,
                )
            )
        return np.where(unknown, min(usual, self.depths[rows].max()), depths)


def read_costs(table: Table | None, network: Network, feedback: Feedback) -> Costs:
    """The user's table, or with None the built-in one. The two are never mixed: their currencies differ."""
    built_in = table is None
    if table is None:
        table = _example_table()
        feedback.doubt(example_costs_doubt())
    action_field, cost_field = table.require("action", "اقدام"), table.require("cost", "price", "هزینه")
    words, prices = table.texts(action_field), table.numbers(cost_field)
    diameters = _limits(table, table.find("diameter", "diameter_mm", "diameter (mm)", "dn", "قطر"), "mm")
    depths = _limits(table, table.find("depth", "depth_m", "depth (m)", "عمق"), "m")
    actions = np.array([word and (action_named(word) or word.lower()) for word in words], dtype=object)
    first_rows: dict[tuple[str, float, float], int] = {}
    for row in np.flatnonzero(rows_for(table, network)).tolist():
        if actions[row] is None and np.isnan(prices[row]):
            continue
        if actions[row] is None or not prices[row] >= 0:
            raise InputError(
                tr("{place}: a row needs an action, and a cost of 0 or more.", place=table.where(row))
            )
        if prices[first_rows.setdefault((actions[row], diameters[row], depths[row]), row)] != prices[row]:
            raise InputError(
                tr(
                    "{place}: an earlier row gives this action and size another cost. Keep one.",
                    place=table.where(row),
                )
            )
    if not (rows := list(first_rows.values())):
        raise InputError(tr("Table “{table}” has no costs for this kind of network.", table=table.name))
    return Costs(
        table.name, network, actions[rows], diameters[rows], depths[rows], prices[rows], feedback, built_in
    )


def example_costs_doubt() -> str:
    return tr(
        "The costs are Qanat's examples, in US dollars, and no engineer has reviewed them. Give a "
        "table of your own costs before you set a budget."
    )


def action_named(word: str) -> str | None:
    """The action that a word such as “Relining” or “CCTV” stands for."""
    return _ACTIONS.get(fold(word))


def rows_for(table: Table, network: Network) -> np.ndarray:
    """One table can serve both networks: an optional `network` field says which rows are for which."""
    field = table.find("network", "شبکه")
    words: Iterable[str | None] = table.texts(field) if field else [None] * len(table)
    if field and (strange := sorted({word for word in words if word and fold(word) not in _NETWORKS})):
        raise InputError(
            tr(
                "Table “{table}”, field “{field}”: write sewers or mains, or nothing for both, in place of "
                "{values}.",
                table=table.name,
                field=field,
                values=examples(strange),
            )
        )
    return np.array([not word or _NETWORKS[fold(word)] == network for word in words], dtype=bool)


def _example_table() -> Table:
    """Model-labelled: written by an AI model, and reviewed by no engineer."""
    with (Path(__file__).parent / "tables" / "costs.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)
    return Table("costs", {field: [row[index] or None for row in rows] for index, field in enumerate(header)})


def _limits(table: Table, field: str | None, unit: str) -> np.ndarray:
    if field is None:
        return np.full(len(table), np.inf)
    # Not read as sizes of pipes, since 9999 is a natural way to write “and above” here.
    limits = table.lengths_m(field, unit) * (1000 if unit == "mm" else 1)
    if len(wrong := np.flatnonzero(limits <= 0)):
        raise InputError(
            tr(
                "{place}: give the largest size that this cost is for, or leave it empty for any size.",
                place=table.where(int(wrong[0]), field),
            )
        )
    return np.where(np.isnan(limits), np.inf, limits.round(6))


def _usual(sizes: np.ndarray, otherwise: float) -> float:
    known = sizes[~np.isnan(sizes)]
    return float(np.quantile(known, 0.5, method="higher")) if len(known) else otherwise
