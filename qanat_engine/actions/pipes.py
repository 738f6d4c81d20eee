"""What pricing and listing need to know of pipes. A field that was not chosen is looked for by its name."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import shapely

from qanat_engine.actions.requests import MAINS_FIELDS, Priced
from qanat_engine.costs import Costs, Network, example_costs_doubt, read_costs
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.mains.retirement import read_retired
from qanat_engine.reading.field_names import best_field
from qanat_engine.reading.table import Table
from qanat_engine.reporting.money import money_text
from qanat_engine.translation import tr

# A length and its line disagree beyond this ratio, which a slope or a bend cannot explain.
_MOST_RATIO, _MANY = 1.5, 0.3


class Pipes:
    """Each reading is made when first needed, so that a field that plays no part cannot stop the run."""

    def __init__(self, table: Table, request: Priced, feedback: Feedback) -> None:
        self.table, self._request, self._feedback = table, request, feedback

    def __len__(self) -> int:
        return len(self.table)

    @cached_property
    def network(self) -> Network:
        mains = self._request.network == "mains" or (
            not self._request.network and self.table.find(*MAINS_FIELDS)
        )
        return "mains" if mains else "sewers"

    @cached_property
    def costs(self) -> Costs:
        return read_costs(self._request.costs, self.network, self._feedback)

    @property
    def currency(self) -> str:
        examples = example_costs_doubt() in self._feedback.doubts
        return self._request.currency.strip() or ("USD" if examples else "")

    @cached_property
    def drawn(self) -> np.ndarray:
        """The length of each line, NaN where there is none."""
        shapes = self.table.geometries
        lengths = np.where(shapely.get_dimensions(shapes) == 1, shapely.length(shapes), np.nan)
        return np.where(lengths > 0, lengths, np.nan)

    @cached_property
    def lengths(self) -> np.ndarray:
        """Metres, from the length field and else from the line. NaN where neither tells."""
        chosen, unit = self._request.length_field, self._request.length_unit
        field = chosen or best_field("length", self.table.field_names)
        if field is None:
            return self.drawn.round(6)
        stated = (self.table if chosen else self.table.lenient()).lengths_m(field, unit)
        stated = np.where(stated > 0, stated, np.nan)
        if not chosen and np.isnan(self.drawn).all():
            self._tell_found(field, tr("Length"))
        else:
            self._compare_with_lines(field, stated, bool(chosen))
            stated = stated if chosen else np.full(len(self), np.nan)
        if chosen and (count := int((np.isnan(stated) & ~np.isnan(self.drawn)).sum())):
            self._feedback.assume(
                tr("{count} pipes have no length, so their lines were measured.", count=count)
            )
        return np.where(np.isnan(stated), self.drawn, stated).round(6)

    @cached_property
    def diameters(self) -> np.ndarray:
        field = self._field(self._request.diameter_field, "diameter", tr("Diameter"))
        return self.table.diameters_mm(field, self._request.diameter_unit) if field else self._unknown()

    @cached_property
    def depths(self) -> np.ndarray:
        field = self._field(self._request.depth_field, "depth", tr("Depth"))
        return self.table.depths_m(field, self._request.depth_unit) if field else self._unknown()

    @cached_property
    def ids(self) -> np.ndarray:
        """None where a pipe has none."""
        field = self._request.id_field or best_field("pipe_id", self.table.field_names)
        return self.table.ids(field) if field else np.full(len(self), None)

    def name(self, row: int | np.integer) -> str:
        return self.ids[row] or f"#{self.table.feature_ids[row]}"

    def shown(self, role: str) -> np.ndarray:
        """The cells of a field that is only listed, as they stand."""
        field = getattr(self._request, f"{role}_field", None) or best_field(role, self.table.field_names)
        return self.table.texts(field) if field else np.full(len(self), None)

    @cached_property
    def retired(self) -> np.ndarray:
        table, retired = self.table, np.zeros(len(self), dtype=bool)
        if field := self._request.retired_field:
            retired |= ~np.isnan(read_retired(table, field, self._unknown()))
        for name, out_of_use in (("is_retired", 1), ("in_use", 0)):
            if table.find(name):
                retired |= table.lenient().flags(name) == out_of_use
        if retired.any():
            self._feedback.assume(tr("{count} pipes are retired, and get no work.", count=int(retired.sum())))
        return retired

    def price(self, action: str, rows: np.ndarray) -> np.ndarray:
        """The cost of an action on each marked pipe: NaN for the others, and where the length is unknown."""
        (diameters, depths), prices = self.sizes(self.costs, action), self._unknown()
        prices[rows] = self.costs.per_metre(action, diameters[rows], depths[rows]) * self.lengths[rows]
        return prices

    def sizes(self, costs: Costs, action: str) -> tuple[np.ndarray, np.ndarray]:
        """Diameters and depths, each read only if the price of the action depends on it."""
        own = costs.actions == action
        return (
            self.diameters if np.isfinite(costs.diameters[own]).any() else self._unknown(),
            self.depths if np.isfinite(costs.depths[own]).any() else self._unknown(),
        )

    def money(self, amount: float) -> str:
        return money_text(amount, self.currency)

    @property
    def cost_title(self) -> str:
        return f"{tr('Cost')} ({self.currency})" if self.currency else tr("Cost")

    def require_lengths(self) -> None:
        if len(self) and np.isnan(self.lengths).all():
            raise InputError(
                tr(
                    "Layer “{layer}” has neither lines nor lengths, which a cost per metre or a least length "
                    "needs. Choose its length field.",
                    layer=self.table.name,
                )
            )

    def _unknown(self) -> np.ndarray:
        return np.full(len(self), np.nan)

    def _field(self, chosen: str | None, role: str, label: str) -> str | None:
        field = chosen or best_field(role, self.table.field_names)
        if field and not chosen:
            self._tell_found(field, label)
        return field

    def _tell_found(self, field: str, label: str) -> None:
        self._feedback.assume(tr("{role}: field “{field}” was taken, by its name.", role=label, field=field))

    def _compare_with_lines(self, field: str, stated: np.ndarray, used: bool) -> None:
        ratios = (stated / self.drawn)[~np.isnan(stated + self.drawn)]
        count = int(((ratios > _MOST_RATIO) | (ratios < 1 / _MOST_RATIO)).sum())
        if count <= _MANY * len(ratios):
            return
        slots = {"count": count, "field": field}
        if used:
            self._feedback.warn(
                tr(
                    "For {count} pipes, “{field}” is far from the length of the line. The field was used: "
                    "check its unit, and that the pipes are drawn as they lie.",
                    **slots,
                )
            )
        else:
            self._feedback.warn(
                tr(
                    "For {count} pipes, “{field}” is far from the length of the line. The lines were used: "
                    "if the field is right, choose it as the length.",
                    **slots,
                )
            )
