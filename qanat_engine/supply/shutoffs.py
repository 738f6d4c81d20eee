"""Who loses water for each segment, each main and each valve that fails to close."""

from __future__ import annotations

import numpy as np

from qanat_engine.ranking import competition_ranks
from qanat_engine.supply.cut_off import CutOff
from qanat_engine.supply.gis.network import Network
from qanat_engine.supply.segments import firsts, spans

# A smaller part of a main, such as the stub between a junction and its first valve, does not stand for it.
_LEAST_SHARE = 0.1


class ShutOffs:
    """Without customers, length stands in for them. `rates` are breaks per km and year, by main."""

    def __init__(self, network: Network, rates: np.ndarray | None = None, repair_hours: float = 0) -> None:
        self.network, self.count = network, network.segments.with_links
        self.open_sides = network.sides[~network.closed[network.sides[:, 0]]]
        self._valve, self._pairs = _neighbours(self.open_sides)
        self._cut_off = CutOff(network.segments.count, self._pairs, network.sources)
        self.fed, self.fed_through = self._cut_off.fed, self._cut_off.fed_through()
        self.own_length = self._by_segment(network.lengths)
        self.own_customers = self._by_segment(
            network.lengths if network.customers is None else network.customers
        )
        self.length, self.customers = (
            self._cut_off.dry(self.own_length),
            self._cut_off.dry(self.own_customers),
        )
        self.valve_counts = np.bincount(self.open_sides[:, 1], minlength=network.segments.count)
        self._find_mains()
        self.hours_shut = self.main_hours = None
        if rates is not None:
            hours = rates[network.main_of_piece] * network.lengths / 1000 * repair_hours
            self.hours_shut = self._by_segment(np.nan_to_num(hours))  # per year
            self.main_hours = self._by_main(hours * self.customers[network.segments.of_link])
        self._find_valves()

    def of_mains(self, by_segment: np.ndarray) -> np.ndarray:
        """The value of each main's segment, or else NaN or None."""
        missing = np.array(None if by_segment.dtype == object else np.nan)
        return np.where(self.segment_of_main >= 0, by_segment[self.segment_of_main], missing)

    def _find_mains(self) -> None:
        network, count = self.network, self.count
        keys, part = np.unique(network.main_of_piece * count + network.segments.of_link, return_inverse=True)
        (main, segment), lengths = np.divmod(keys, count), np.bincount(part, network.lengths)
        self.main_lengths = self._by_main(network.lengths)
        shares = lengths / self.main_lengths[main]
        largest = np.zeros(len(network.mains))
        np.maximum.at(largest, main, shares)
        slight = shares < np.minimum(_LEAST_SHARE, largest[main]) - 1e-9
        worst = firsts(main, slight, -self.customers[segment], -self.length[segment])
        self.segment_of_main = np.full(len(network.mains), -1)
        self.segment_of_main[main[worst]] = segment[worst]
        self.segments_in_main = np.bincount(main, minlength=len(network.mains))
        dry = self.customers[network.segments.of_link]
        self.mean_customers = (self._by_main(network.lengths * dry) / self.main_lengths).round(6)
        self.most_customers = np.full(len(network.mains), np.nan)
        np.fmax.at(self.most_customers, main, self.customers[segment])

    def _find_valves(self) -> None:
        """With a valve stuck open, the segment beyond it must be shut too."""
        size = len(self.network.valves)
        valve, repaired = np.tile(self._valve, 2), self._pairs.T.ravel()
        more = []
        for own, dry in ((self.own_customers, self.customers), (self.own_length, self.length)):
            both = np.tile(self._cut_off.dry_together(self._pairs, own), 2)
            more.append(np.where(repaired < self.count, (both - dry[repaired]).round(6).clip(0), 0))
        worst = firsts(valve, -more[0], -more[1])
        self.more_customers, self.more_length = np.full((2, size), np.nan)
        self.more_customers[valve[worst]], self.more_length[valve[worst]] = more[0][worst], more[1][worst]
        self.valve_ranks = competition_ranks(self.more_customers, self.more_length)
        self.more_hours = None
        if self.hours_shut is not None:
            side = firsts(valve * len(self.fed) + repaired, -more[0])
            hours = np.bincount(valve[side], more[0][side] * self.hours_shut[repaired[side]], size)
            self.more_hours = np.where(np.isnan(self.more_customers), np.nan, hours)

    def _by_segment(self, of_pieces: np.ndarray) -> np.ndarray:
        return np.bincount(self.network.segments.of_link, of_pieces, self.network.segments.count)

    def _by_main(self, of_pieces: np.ndarray) -> np.ndarray:
        mains, count = self.network.main_of_piece, len(self.network.mains)
        return np.where(np.bincount(mains, minlength=count) > 0, np.bincount(mains, of_pieces, count), np.nan)


def _neighbours(sides: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Every pair of segments that one valve bounds, after that valve."""
    valves, segments = sides.T
    first, second = spans(np.arange(len(sides)) + 1, np.asarray(np.searchsorted(valves, valves, "right")))
    return valves[first], np.column_stack([segments[first], segments[second]])
