"""A model's nodes, links and pump stations by number, and those that can fail found by the user's ids."""

from __future__ import annotations

import re
from collections.abc import Iterable
from functools import cached_property

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.reading.text import id_text
from qanat_engine.resilience.swmm.inp import LINK_SECTIONS, NODE_SECTIONS, Model, Row
from qanat_engine.resilience.swmm.names import name_key
from qanat_engine.resilience.swmm.sizes import size_code, standard_height_m
from qanat_engine.translation import tr

_FIRST_STATION = 100_000_000


class Network:
    """Nodes and links are numbered as SWMM numbers them: in the order of the file.

    An asset is what can fail: a conduit, a pump, or a station of several pumps. Stations have numbers of
    their own, far above those of links.
    """

    def __init__(self, model: Model) -> None:
        self.model = model
        self.nodes, self.links = model.rows(*NODE_SECTIONS), model.rows(*LINK_SECTIONS)
        self.node_number = {row.word(0): number for number, row in enumerate(self.nodes)}
        self.link_number = {row.word(0): number for number, row in enumerate(self.links)}
        self.node_ids = [model.asset_id(row.name) for row in self.nodes]
        self.link_ids = [model.asset_id(row.name) for row in self.links]
        self.ends = [(self._end(link, 1), self._end(link, 2)) for link in range(len(self.links))]
        self.conduits = [link for link, row in enumerate(self.links) if row.section == "CONDUITS"]
        self.pumps = [link for link, row in enumerate(self.links) if row.section == "PUMPS"]
        self.outfalls = [node for node, row in enumerate(self.nodes) if row.section == "OUTFALLS"]
        self.outfall_twins: dict[int, int] = {}  # an added outfall, to the user's node that it stands for
        self.sections = {row.word(0): row for row in model.rows("XSECTIONS")}
        self.links_at: list[list[int]] = [[] for _ in self.nodes]
        for link, ends in enumerate(self.ends):
            for node in set(ends):
                self.links_at[node].append(link)

    def other_end(self, link: int, node: int) -> int:
        return sum(self.ends[link]) - node

    def shape(self, link: int) -> str:
        row = self.sections.get(self.links[link].word(0))
        return row.word(1) if row else ""

    def height_m(self, link: int) -> float:
        """NaN for a link with no cross-section, or with one given by a transect or street."""
        if self.shape(link) in ("", "IRREGULAR", "STREET", "DUMMY"):
            return np.nan
        section = self.sections[self.links[link].word(0)]
        if code := size_code(self.model, section):
            return standard_height_m(section.word(1), code)
        return self.model.number(section, 2) * self._metres

    def width_m(self, link: int) -> float:
        """Of all barrels, roughly: enough to tell a pipe that holds much water."""
        if np.isnan(height := self.height_m(link)):
            return np.nan
        section = self.sections[self.links[link].word(0)]
        second, third, fourth, barrels = (self._number_or_0(section, position) for position in range(3, 7))
        if section.word(1) == "TRAPEZOIDAL":
            width = second * self._metres + height * (third + fourth)
        elif section.word(1) in ("FORCE_MAIN", "CUSTOM") or size_code(self.model, section):
            width = 1.5 * height
        else:
            width = max(height, second * self._metres)
        return width * max(barrels, 1)

    def length_m(self, link: int) -> float:
        row = self.links[link]
        return self.model.number(row, 3) * self._metres if row.section == "CONDUITS" else np.nan

    @cached_property
    def stations(self) -> dict[int, tuple[int, ...]]:
        """The pumps that draw from one wet well, where there are several."""
        wells: dict[int, list[int]] = {}
        for pump in self.pumps:
            inlet = self.ends[pump][0]
            feeders = [self.other_end(link, inlet) for link in self.links_at[inlet] if link != pump]
            by_suction_pipe = len(feeders) == 1 and self.nodes[inlet].section == "JUNCTIONS"
            well = feeders[0] if by_suction_pipe and self.nodes[feeders[0]].section == "STORAGE" else inlet
            wells.setdefault(well, []).append(pump)
        return {_FIRST_STATION + well: tuple(pumps) for well, pumps in wells.items() if len(pumps) > 1}

    @property
    def whole_stations(self) -> list[int]:
        """Every station, and every pump that stands alone."""
        grouped = set(self.links_of(self.stations))
        return [*(pump for pump in self.pumps if pump not in grouped), *self.stations]

    @cached_property
    def added_outlets(self) -> set[int]:
        """The short pipes that `buildswmm` adds where several reach one outfall. They exist nowhere else."""

        def is_added(link: int) -> bool:
            start, end = self.ends[link]
            name = re.compile(re.escape(self.node_ids[start]) + r"-outlet(~\d+)?")
            named = name.fullmatch(self.link_ids[link]) and name.fullmatch(self.node_ids[end])
            return bool(named) and self.nodes[end].section == "OUTFALLS"

        return {link for link in self.conduits if "-outlet" in self.link_ids[link] and is_added(link)}

    def links_of(self, assets: Iterable[int]) -> tuple[int, ...]:
        return tuple(sorted({link for asset in assets for link in self.stations.get(asset, (asset,))}))

    def asset_id(self, asset: int) -> str:
        if asset in self.stations:
            return f"station:{self.node_ids[asset - _FIRST_STATION]}"
        return self.link_ids[asset]

    def asset_kind(self, asset: int) -> str:
        return "station" if asset in self.stations else self.links[asset].section.lower().removesuffix("s")

    def find_asset(self, text: str) -> int | None:
        """The asset that an id names: exactly, else as SWMM would, else as ids are read (12 for 12.0)."""
        return self._assets_by_id.get(text, self._assets_by_name.get(name_key(text)))

    def find_conduit(self, text: str) -> int | None:
        asset = self.find_asset(text)
        return asset if asset is not None and self.asset_kind(asset) == "conduit" else None

    @cached_property
    def _metres(self) -> float:
        return self.model.units.length

    @cached_property
    def _assets_by_id(self) -> dict[str, int]:
        ids = {self.asset_id(asset): asset for asset in (*self.stations, *self.pumps, *self.conduits)}
        return {**{id_text(text): asset for text, asset in ids.items()}, **ids}

    @cached_property
    def _assets_by_name(self) -> dict[str, int]:
        stations = {name_key(self.asset_id(station)): station for station in self.stations}
        return stations | {self.links[link].word(0): link for link in (*self.pumps, *self.conduits)}

    @staticmethod
    def _number_or_0(row: Row, position: int) -> float:
        try:
            return float(row.word(position))
        except ValueError:  # the name of a curve, or nothing
            return 0.0

    def _end(self, link: int, position: int) -> int:
        row = self.links[link]
        if row.word(position) not in self.node_number:
            raise InputError(
                tr(
                    "Line {line} of {path} joins link “{link}” to node “{node}”, which the model does not "
                    "define.",
                    line=row.line,
                    path=self.model.path,
                    link=row.name,
                    node=row.tokens[position],
                )
            )
        return self.node_number[row.word(position)]
