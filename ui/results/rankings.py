"""The rankings that a result layer holds, known by its fields so that any copy of it works too."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from qgis.core import QgsFeatureRequest, QgsVectorLayer

from ...processing_provider.fields import is_null
from ...processing_provider.presenting import provenance
from ...qanat_engine.actions.names import action_words
from ...qanat_engine.classes import class_words
from ...qanat_engine.reading.text import fold
from ...qanat_engine.translation import tr

_LIKELY_IDS = (
    "pipe_id",
    "main_id",
    "swmm_id",
    "epanet_id",
    "valve_id",
    "plant_id",
    "asset_id",
    "event",
    "id",
    "name",
)
# What stands in for these in a layer from an earlier version.
_OLDER_FIELDS = {"cal_year": "plan_year", "ft_label": "ft_cause"}


@dataclass(frozen=True)
class Ranking:
    """Sorted by `key`, with `value` shown. A layer has it if it has those two and every field of `also`."""

    title: str
    key: str
    rising: bool
    value: str
    also: tuple[str, ...] = ()
    details: tuple[str, ...] = ()
    reason: str = ""
    holds_ranks: bool = False


class Row(NamedTuple):
    rank: int
    feature_id: int
    name: str
    value: Any
    reason: str


def _known() -> list[Ranking]:
    defects = ("p_block", "p_leak", "p_erosion", "p_deform", "p_hydr", "p_struct")
    risk = ("risk_class", "pof_now", "life_left", "pof", "cof", "rate", "exp_breaks", "flood_m3", *defects)
    breaks, condition = ("exp_breaks", "pof"), ("pof_now", "life_left")
    floods = ("added_m3", "spill_m3", "flood_h", "res", "flood_node", "spill_node")
    trees = ("ft_fuzzy", "ft_low", "ft_high", "ft_share")
    events = ("prob", "birnbaum", "fim")
    dry = ("valves", "cut_off_m", "cust_mean", "cust_max")
    timing = ("renew_age", "leak_year", "leak_age")
    plan = ("project", "action", "act_cost", "risk", "risk_rank")
    return [
        Ranking(tr("Risk"), "risk_rank", True, "risk", (), risk, "reason", holds_ranks=True),
        Ranking(tr("Condition"), "pof_wtd", False, "pof_wtd", (), condition, "cctv_seen"),
        Ranking(tr("Break rate"), "rate", False, "rate", breaks, breaks),
        Ranking(tr("Flooding when blocked"), "crit_rank", True, "flood_m3", (), floods, holds_ranks=True),
        Ranking(tr("Water lost when blocked"), "crit_rank", True, "lost_m3", (), floods, holds_ranks=True),
        Ranking(
            tr("Share of the harm"),
            "blame_rank",
            True,
            "blame",
            ("worst_frac",),
            floods[:2],
            holds_ranks=True,
        ),
        Ranking(tr("Share of the worst scenarios"), "worst_frac", False, "worst_frac"),
        Ranking(tr("Failure by fault tree"), "ft_prob", False, "ft_prob", (), trees, "ft_label"),
        Ranking(
            tr("Hours out a year"), "ft_hours", False, "ft_hours", (), ("ft_h_low", "ft_h_high"), "ft_label"
        ),
        Ranking(tr("Importance of events"), "rank", True, "fv", events, events, "label", holds_ranks=True),
        Ranking(
            tr("Action by risk"),
            "risk_rank",
            True,
            "action",
            ("film_gain",),
            ("act_cost", *risk),
            "act_why",
            holds_ranks=True,
        ),
        Ranking(
            tr("Next to film"),
            "film_rank",
            True,
            "act_cost",
            ("film_gain",),
            ("film_gain", *risk),
            "act_why",
            holds_ranks=True,
        ),
        Ranking(tr("Year of the plan"), "plan_year", True, "cal_year", (), plan, "reason"),
        Ranking(tr("Year to start renewal"), "renew_year", True, "renew_year", (), timing, "renew_note"),
        Ranking(tr("Economic year of renewal"), "econ_year", True, "econ_year", (), ("renew_cost", "rate")),
        Ranking(tr("Who loses water"), "customers", False, "customers", ("cut_off_m",), dry, "valve_ids"),
        Ranking(tr("Customer-hours lost per year"), "cust_hours", False, "cust_hours", (), dry, "valve_ids"),
        Ranking(tr("Ranked valves"), "valve_rank", True, "more_cust", (), ("more_m",), holds_ranks=True),
        Ranking(
            tr("Demand not served (m³)"), "out_rank", True, "unserved", (), ("dry_m3",), holds_ranks=True
        ),
        Ranking(tr("Probability of failure"), "pof", False, "pof", (), ("pof_now", *defects)),
        Ranking(tr("Consequence of failure"), "cof", False, "cof"),
    ]


def rankings_of(layer: Any) -> list[Ranking]:
    """The newest first, since each step adds its fields after those before; but last if it has no values."""
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        return []
    fields = layer.fields()
    absent = {name: other for name, other in _OLDER_FIELDS.items() if fields.lookupField(name) < 0}
    known = (
        replace(item, value=absent.get(item.value, item.value), reason=absent.get(item.reason, item.reason))
        for item in _known()
    )
    places = {
        item: [fields.lookupField(name) for name in (item.key, item.value, *item.also)] for item in known
    }
    found = [item for item, indices in places.items() if min(indices) >= 0 and fields[indices[0]].isNumeric()]
    if fields.lookupField("lost_m3") >= 0:  # Older layers rank alike, but have only the flood to show.
        found = [item for item in found if item.value != "flood_m3"]
    return sorted(found, key=lambda item: (_is_empty(layer, item.key), -max(places[item])))


def _is_empty(layer: QgsVectorLayer, name: str) -> bool:
    request = QgsFeatureRequest().setFilterExpression(f'"{name}" IS NOT NULL').setLimit(1)
    return not any(True for _ in layer.getFeatures(request.setFlags(QgsFeatureRequest.Flag.NoGeometry)))


def id_field(layer: QgsVectorLayer) -> str:
    """The field that the analysis took as the id, else one that is named like an id, else ""."""
    names = {fold(name): name for name in layer.fields().names()}
    of_segments = ["segment"] * any(fold(name) in names for name in ("cust_own", "out_rank"))
    wanted = map(fold, (*layer.metadata().keywords(provenance.ID_FIELD), *_LIKELY_IDS, *of_segments))
    return next((names[key] for key in wanted if key in names), "")


def read_columns(layer: QgsVectorLayer, names: list[str]) -> dict[int, list[Any]]:
    """These fields' cells by feature id, with None for NULL and for a field that is absent."""
    indices = [layer.fields().lookupField(name) if name else -1 for name in names]
    request = QgsFeatureRequest().setFlags(QgsFeatureRequest.Flag.NoGeometry)
    request.setSubsetOfAttributes([index for index in indices if index >= 0])
    return {
        feature.id(): [None if i < 0 or is_null(cell := feature.attribute(i)) else cell for i in indices]
        for feature in layer.getFeatures(request)
    }


def ranked_rows(layer: QgsVectorLayer, ranking: Ranking) -> list[Row]:
    """Worst first. Equal assets share a rank, the riskier first. Those without a value are left out."""
    risk = next((name for name in ("risk", "rate") if name in ranking.details), "")
    cells = read_columns(layer, [ranking.key, id_field(layer), ranking.value, ranking.reason, risk])
    valued = [(feature_id, row) for feature_id, row in cells.items() if row[0] is not None]
    valued.sort(key=lambda item: -item[1][4] if isinstance(item[1][4], float) else 0)
    valued.sort(key=lambda item: item[1][0], reverse=not ranking.rising)
    rows, rank, previous, words = [], 0, None, code_words(ranking.value)
    for place, (feature_id, (key, name, value, reason, _)) in enumerate(valued, 1):
        rank = int(key) if ranking.holds_ranks else rank if key == previous else place
        previous = key
        name = (
            f"#{feature_id}" if name is None else f"{name:.15g}" if isinstance(name, float) else shown(name)
        )
        rows.append(Row(rank, feature_id, name, words.get(value, value) if words else value, reason or ""))
    return rows


def code_words(field: str) -> dict[str, str]:
    """For a field that stores codes, their words in the user's language."""
    return class_words() if field == "risk_class" else action_words() if field == "action" else {}


def shown(value: Any) -> str:
    """A cell as text, with three significant digits for a fraction."""
    if value is None or is_null(value):
        return "–"
    if isinstance(value, float):
        # No comma in four digits, which may be a year.
        return format(value, ",.0f" if abs(value) >= 10_000 else ".0f" if abs(value) >= 100 else ".3g")
    return value.toString("yyyy-MM-dd") if hasattr(value, "toString") else str(value)
