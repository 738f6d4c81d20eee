"""What the report, the work list and the atlas all say of a plan, so that they cannot disagree."""

from __future__ import annotations

from collections import Counter
from functools import cached_property

import numpy as np
import shapely

from qanat_engine.actions.names import action_words
from qanat_engine.feedback import examples
from qanat_engine.reading.table import Table
from qanat_engine.renewal.programme import Programme, Project
from qanat_engine.renewal.requests import RenewalPlan
from qanat_engine.renewal.stock import URGENT_WEIGHT
from qanat_engine.translation import tr
from qanat_engine.trust import Trust, trust_sentence

_STREET_REACH_M = 30.0


class Wording:
    def __init__(self, programme: Programme, request: RenewalPlan, trust: Trust | None) -> None:
        self.programme, self.stock, self.pipes = programme, programme.stock, programme.stock.pipes
        self._request, self._trust, self._action_words = request, trust, action_words()

    def year(self, plan_year: int) -> int:
        return self._request.first_year + int(plan_year) - 1

    def share(self, risk: float) -> float:
        return risk / (self.programme.risk_without or 1)

    @cached_property
    def streets(self) -> np.ndarray:
        table, request = self.pipes.table, self._request
        field = request.street_field or table.find("street") or request.group_field
        names = table.texts(field) if field else np.full(len(table), None)
        # The work list also names pipes to inspect or clean, and those left out.
        rows = np.flatnonzero((self.programme.years > 0) | bool(request.work_list))
        if field is None and request.streets is not None and len(rows):
            names[rows] = _nearest_names(table.geometries[rows], request.streets)
        return names

    def street(self, project: Project, most: int = 4) -> str:
        """Its streets, that with the most work first."""
        costs: Counter[str] = Counter()
        for row in project.rows:
            if self.streets[row]:
                costs[self.streets[row]] += self.stock.cost[row]
        return examples([street for street, _ in costs.most_common()], most)

    def action(self, row: int) -> str:
        return self._action_words["replace" if self.stock.actions is None else self.stock.actions[row]]

    def work(self, project: Project) -> str:
        return ", ".join(dict.fromkeys(map(self.action, project.rows)))

    def summary(self) -> dict[str, str]:
        """The arguments of `Report.summary`."""
        programme, trust = self.programme, trust_sentence(self._trust)
        if not programme.projects:
            return {"found": self._why_nothing(), "action": tr("There is no work to order."), "trust": trust}
        first = programme.projects[0]
        action = tr(
            "Build {count:,} projects from {first} to {last}, of which {soon:,} in {first}.",
            count=len(programme.projects),
            first=self.year(first.year),
            last=self.year(programme.projects[-1].year),
            soon=int(programme.counts[first.year - 1]),
        )
        if street := self.street(first, most=1).removesuffix(", …"):
            action += " " + tr("Begin with project 1: {street}.", street=street)
        if (late := self.stock.urgent & (programme.years > 1)).any():
            action += " " + tr(
                "{count:,} urgent pipes wait beyond the first year, some until {last}. To do them at "
                "once takes {cost} more in {first}.",
                count=late.sum(),
                last=self.year(programme.years[late].max()),
                cost=self.pipes.money(np.nansum(self.stock.cost[late])),
                first=self.year(1),
            )
        found = self._found()
        if self._request.risk_field.lower() == "exp_breaks":
            found += " " + tr(
                "The mains that it renews would have had about {removed:,.0f} of the {total:,.0f} "
                "breaks forecast.",
                removed=programme.removed.sum(),
                total=programme.risk_without,
            )
        return {"found": found, "action": action, "cost": self._cost(), "trust": trust}

    def gap(self) -> str:
        programme = self.programme
        if programme.loose:
            return tr(
                "No plan can remove more than one that picks single pipes freely, with no least length and "
                "one set-up a year. This plan is within {gap:.1%} of that limit. The best plan of joined-up "
                "projects lies between the two, and was not proven.",
                gap=programme.gap,
            )
        if self._request.group_field:
            return tr(
                "It is proven within {gap:.2%} of the best choice among your own projects, as split. Other "
                "projects might do better.",
                gap=programme.gap,
            )
        return tr(
            "For the risks and costs given, it is proven within {gap:.2%} of the best possible plan.",
            gap=programme.gap,
        )

    def method(self) -> list[str]:
        """What the signer should know of how the plan was made."""
        network, request = self.programme.network, self._request
        lines = [tr("The risk is field “{field}”.", field=request.risk_field)]
        if request.min_length:
            lines.append(tr("Each project is at least {length:g} m long.", length=request.min_length))
        lines.append(tr("Each project costs {setup} to set up.", setup=self.pipes.money(network.setup)))
        if self.stock.urgent.any():
            lines.append(
                tr(
                    "Urgent pipes come first: the plan, its gain and its gap count their risk "
                    "{times:,} times.",
                    times=URGENT_WEIGHT,
                )
            )
        lines.append(
            tr(
                "A renewed pipe is taken to lose all of its risk, and the others to keep theirs. Money left "
                "in one year is not carried to the next."
            )
        )
        if network.weights[0] > 1:
            lines.append(
                tr("The gains and the gap count each risk removed once for every year left in the plan.")
            )
        return lines

    def _why_nothing(self) -> str:
        if self.stock.actions is not None and not self.stock.wanted.any():
            return tr("Nothing was planned: no pipe is to be repaired, lined or replaced.")
        return tr("Nothing was planned: no project with a risk fits in a year's budget.")

    def _found(self) -> str:
        programme, lengths = self.programme, self.pipes.lengths[~self.pipes.retired]
        slots = {"count": np.count_nonzero(programme.years), "share": self.share(programme.removed.sum())}
        if np.isnan(lengths).all():
            return tr("Work on {count:,} pipes removes {share:.1%} of the network's risk.", **slots)
        return tr(
            "Work on {km:,.1f} km ({count:,} pipes, {part:.1%} of the network) removes {share:.1%} of the "
            "network's risk.",
            km=programme.km.sum(),
            part=1000 * programme.km.sum() / np.nansum(lengths),
            **slots,
        )

    def _cost(self) -> str:
        programme, stock = self.programme, self.stock
        text = tr(
            "{total} in all, within a budget of {budget} a year.",
            total=self.pipes.money(programme.spent.sum()),
            budget=self.pipes.money(programme.network.budget),
        )
        waiting = stock.wanted & (programme.years == 0)
        if stock.actions is not None and waiting.any():
            text += " " + tr(
                "Work on {count:,} more pipes, costing {cost}, is left waiting.",
                count=int(waiting.sum()),
                cost=self.pipes.money(np.nansum(stock.cost[waiting])),
            )
        return text


def _nearest_names(shapes: np.ndarray, layer: Table) -> np.ndarray:
    """The named street that is nearest to the middle of each pipe, if one is within reach."""
    from qanat_engine.reporting.maps import Streets

    names = np.full(len(shapes), None)
    if not shapely.is_missing(shapes).all() and (
        streets := Streets.within(layer, shapely.total_bounds(shapes))
    ):
        named = np.flatnonzero(streets.names.astype(bool))
        tree = shapely.STRtree(streets.lines[named])
        pipe, street = tree.query_nearest(shapely.centroid(shapes), _STREET_REACH_M, all_matches=False)
        names[pipe] = streets.names[named[street]].astype(str)
    return names
