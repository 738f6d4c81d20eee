"""A model's nodes and links as layers, in SI units and the model's own coordinates."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely

from qanat_engine.feedback import Feedback
from qanat_engine.reading.encodings import guess_warning
from qanat_engine.resilience.swmm.inp import Model, Row, divider_settings
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.results import Column, ResultTable
from qanat_engine.translation import tr


class ModelLayers:
    def __init__(self, network: Network) -> None:
        self._network, self._model, self._metres = network, network.model, network.model.units.length

    @cached_property
    def points(self) -> np.ndarray:
        """Per node; None where the model has no coordinates."""
        placed = {row.word(0): self._xy(row) for row in self._model.rows("COORDINATES")}
        spots = [placed.get(row.word(0)) for row in self._network.nodes]
        return np.array([spot and shapely.Point(spot) for spot in spots], dtype=object)

    @cached_property
    def lines(self) -> np.ndarray:
        """Per link; None where an end has no coordinates."""
        bends: dict[str, list[tuple[float, float]]] = defaultdict(list)
        for row in self._model.rows("VERTICES"):
            bends[row.word(0)] += filter(None, [self._xy(row)])
        lines = np.full(len(self._network.links), None)
        for link, (row, ends) in enumerate(zip(self._network.links, self._network.ends)):
            start, end = self.points[list(ends)]
            if start is not None and end is not None:
                lines[link] = shapely.LineString([start.coords[0], *bends[row.word(0)], end.coords[0]])
        return lines

    @property
    def conduit_numbers(self) -> list[int]:
        return self._network.conduits

    def metres_per_unit(self) -> float:
        """The usual ratio of a conduit's stated length to its drawn length."""
        drawn = shapely.length(self.lines)
        ratios = [self._network.length_m(k) / drawn[k] for k in self._network.conduits if drawn[k] > 0]
        return float(np.median(ratios)) if ratios else 1.0

    def warn_of_guessed_names(self, feedback: Feedback) -> None:
        ids = [name for name in (*self._network.link_ids, *self._network.node_ids) if not name.isascii()]
        if ids and self._model.guessed_encoding:
            feedback.warn(guess_warning(self._model.path.name, self._model.guessed_encoding, ids[0]))

    def warn_of_unplaced(self, feedback: Feedback) -> None:
        if count := int(shapely.is_missing(self.points).sum()):
            feedback.warn(
                tr("{count} nodes have no coordinates, so they and their links are not drawn.", count=count)
            )

    def line_of(self, asset: int) -> shapely.LineString | None:
        """A pump station is drawn as its first pump."""
        return self.lines[self._network.links_of([asset])[0]]

    def conduits(self) -> ResultTable:
        table = self.assets(self._network.conduits)
        return ResultTable({k: v for k, v in table.columns.items() if k != "kind"}, table.geometries)

    def assets(self, assets: Sequence[int]) -> ResultTable:
        """Conduits, pumps and stations. Only conduits have sizes and levels."""
        network = self._network
        links = [network.links_of([asset])[0] for asset in assets]
        sizes = np.array([self._sizes(link) for link in links]).reshape(-1, 5).T
        columns = {
            **self._link_columns(links),
            "swmm_id": Column([network.asset_id(asset) for asset in assets], tr("Id"), "text"),
            "shape": Column([network.shape(link) or None for link in links], tr("Shape"), "text"),
            "diameter": _real(sizes[0].round(3), tr("Diameter or height (mm)")),
            "length_m": _real(sizes[1], tr("Length (m)")),
            "roughness": _real(sizes[2], tr("Manning's n")),
            "invert_up": _real(sizes[3], tr("Upstream invert (m)")),
            "invert_dn": _real(sizes[4], tr("Downstream invert (m)")),
            "kind": Column([network.asset_kind(asset) for asset in assets], tr("Kind"), "text"),
        }
        return ResultTable(columns, self.lines[links])

    def other_links(self) -> ResultTable:
        rows = self._network.links
        links = [link for link, row in enumerate(rows) if row.section != "CONDUITS"]
        kinds = Column([_kind(rows[link]) for link in links], tr("Kind"), "text")
        return ResultTable({**self._link_columns(links), "kind": kinds}, self.lines[links])

    def nodes(self) -> ResultTable:
        model, rows, flow = self._model, self._network.nodes, self._model.units.flow
        dry = _mean_dry_flows(model)
        inverts = np.array([model.number(row, 1) for row in rows]) * self._metres
        depths = np.array([self._depth(row) or np.nan for row in rows]) * self._metres
        columns = {
            "swmm_id": Column(self._network.node_ids, tr("Id"), "text"),
            "kind": Column([_kind(row) for row in rows], tr("Kind"), "text"),
            "invert": _real(inverts, tr("Invert (m)")),
            "ground": _real(inverts + depths, tr("Ground level (m)")),
            "outfall": Column([int(row.section == "OUTFALLS") for row in rows], tr("Outfall"), "integer"),
            "dwf_lps": _real(
                [1000 * flow * dry.get(row.word(0), 0) for row in rows], tr("Dry-weather flow (L/s)")
            ),
        }
        return ResultTable(columns, self.points)

    def _link_columns(self, links: Sequence[int]) -> dict[str, Column]:
        network = self._network
        return {
            "swmm_id": Column([network.link_ids[link] for link in links], tr("Id"), "text"),
            "from_node": Column(
                [network.node_ids[network.ends[k][0]] for k in links], tr("From node"), "text"
            ),
            "to_node": Column([network.node_ids[network.ends[k][1]] for k in links], tr("To node"), "text"),
        }

    def _sizes(self, link: int) -> list[float]:
        network, row = self._network, self._network.links[link]
        if row.section != "CONDUITS":
            return [np.nan] * 5
        sizes = [1000 * network.height_m(link), network.length_m(link), self._model.number(row, 4)]
        return sizes + self._conduit_inverts(link)

    def _conduit_inverts(self, link: int) -> list[float]:
        """SWMM lifts a pipe end that lies below its node."""
        row, levels = self._network.links[link], []
        for node, position in zip(self._network.ends[link], (5, 6)):
            floor = self._model.number(self._network.nodes[node], 1)
            datum = 0.0 if self._model.offsets_are_levels else floor
            levels.append(max(datum + self._model.number(row, position, floor - datum), floor) * self._metres)
        return levels

    def _depth(self, row: Row) -> float:
        if row.section == "OUTFALLS":
            return 0.0
        position = 4 + divider_settings(row) if row.section == "DIVIDERS" else 2
        return self._model.number(row, position, 0.0)

    def _xy(self, row: Row) -> tuple[float, float] | None:
        """SWMM runs a model whatever its map holds, so an unreadable point only goes undrawn."""
        try:
            xy = float(row.word(1)), float(row.word(2))
        except ValueError:
            return None
        return xy if all(abs(value) < 1e9 for value in xy) else None


def _mean_dry_flows(model: Model) -> dict[str, float]:
    """Per node, its base flow times the mean of its patterns over a year of weeks."""
    kinds, factors = dict[str, str](), defaultdict[str, list[float]](list)
    for row in model.rows("PATTERNS"):
        first = 1 if row.word(0) in kinds else 2
        kinds.setdefault(row.word(0), row.word(1))
        factors[row.word(0)] += [model.number(row, i) for i in range(first, len(row.tokens))]
    # SWMM takes 1 for any factor that a pattern leaves out.
    sizes = {"MONTHLY": 12, "DAILY": 7, "HOURLY": 24, "WEEKEND": 24}
    patterns = {
        name: np.array([*factors[name], *[1] * 24][: sizes.get(kind, 24)]) for name, kind in kinds.items()
    }
    flows = {}
    for row in model.rows("DWF"):
        if row.word(1) == "FLOW":
            own = {kinds[name]: patterns[name] for name in map(row.word, range(3, 7)) if name in kinds}
            weekday = np.mean(own.get("HOURLY", 1))
            weekend = np.mean(own.get("WEEKEND", weekday))
            week = own.get("DAILY", 1) * np.array([weekend, *[weekday] * 5, weekend])
            flows[row.word(0)] = model.number(row, 2) * float(np.mean(own.get("MONTHLY", 1)) * week.mean())
    return flows


def _kind(row: Row) -> str:
    return row.section.lower().removesuffix("s")


def _real(values: object, alias: str) -> Column:
    return Column(np.array(values, dtype=float).round(9), alias, "real")
