"""What the criticality and resilience jobs share: the model, the user's pipes, and notes on the method."""

from __future__ import annotations

from collections.abc import Iterable
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
import shapely

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.table import Table
from qanat_engine.reading.text import id_text
from qanat_engine.resilience.layers import ModelLayers
from qanat_engine.resilience.outcome import Outcome
from qanat_engine.resilience.requests import Blocking
from qanat_engine.resilience.running.simulator import Computing, Simulator, method_name, open_simulator
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.inp import read_model
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.results import Column, Result, ResultTable
from qanat_engine.translation import tr


class Study:
    """`rows` holds the conduit of each output feature: the user's pipes if given, else the model's
    conduits.
    """

    def __init__(self, request: Blocking, feedback: Feedback) -> None:
        self._request, self._feedback, pipes = request, feedback, request.input
        self.network = Network(read_model(request.model))
        self.layers, self._pipes = ModelLayers(self.network), pipes
        self.rows: list[int | None] = list(self.network.conduits)
        if pipes is None:
            self.layers.warn_of_unplaced(feedback)
        else:
            self.rows = _match(self.network, pipes, request.id_field, feedback)

    def simulator(self) -> AbstractContextManager[Simulator]:
        request = self._request
        blockage = Blockage(
            request.start,
            request.end,
            request.recovery,
            severity=request.severity / 100,
            rain=request.weather == "rain",
            routing_step=request.routing_step or 0.0,
            continuity_limit=request.continuity / 100,
        )
        computing = Computing(request.workers, request.scheduler, request.store or None, request.shortcuts)
        return open_simulator(self.network, blockage, computing, self._feedback)

    def column(self, by_link: dict[int, Any], alias: str, kind: str = "real") -> Column:
        values = [None if link is None else by_link.get(link) for link in self.rows]
        return Column(np.array(values, dtype=object), alias, kind)

    def result(self, fields: dict[str, Column]) -> Result:
        values = {"bounds": shapely.total_bounds(self.layers.points)}
        if self._pipes is not None:
            return Result(fields=fields, values=values)
        conduits = self.layers.conduits()
        return Result(
            tables={"OUTPUT": ResultTable({**conduits.columns, **fields}, conduits.geometries)}, values=values
        )


def note_method(simulator: Simulator, outcomes: Iterable[Outcome], feedback: Feedback) -> int:
    """Say how the scenarios were simulated, and return how many were unstable."""
    outcomes = list(outcomes)
    checks = [check for check in simulator.checks if check.method == simulator.method]
    unstable = sum(not outcome.stable for outcome in outcomes)
    rerun = sum(outcome.stable and outcome.step < simulator.step for outcome in outcomes)
    if checks:
        feedback.assume(
            tr(
                "The shortcut “{name}” was checked against {count} full runs. Res differed by at most "
                "{gap:.4f}.",
                name=method_name(simulator.method),
                count=len(checks),
                gap=max((abs(c.shortcut.res - c.full.res) for c in checks if c.full.stable), default=0),
            )
        )
    if scatter := max((check.scatter for check in checks), default=0):
        feedback.assume(
            tr(
                "Repeated full runs of one scenario differed by up to {scatter:.4f} in Res, and the shortcut "
                "was compared with the nearest. Smaller differences between scenarios are SWMM's own noise.",
                scatter=scatter,
            )
        )
    if rerun:
        feedback.assume(tr("{count} scenarios needed a shorter routing step to be stable.", count=rerun))
    if unstable:
        feedback.warn(
            tr(
                "{count} of {total} scenarios stayed unstable at the shortest step. They are flagged, and "
                "left out of curves and ranks. Check the model, or raise the continuity limit.",
                count=unstable,
                total=len(outcomes),
            )
        )
    return unstable


def _match(network: Network, pipes: Table, id_field: str | None, feedback: Feedback) -> list[int | None]:
    field = id_field or pipes.find("swmm_id")
    if field is None:
        raise InputError(
            tr("Choose the field of layer “{layer}” that holds the conduit ids.", layer=pipes.name)
        )
    ids = pipes.ids(field, like=[id_text(network.link_ids[link]) for link in network.conduits])
    links = [network.find_conduit(str(cell)) if cell is not None else None for cell in pipes.raw(field)]
    links = [network.find_conduit(text) if link is None and text else link for link, text in zip(links, ids)]
    unknown = [text or "NULL" for text, link in zip(ids, links) if link is None]
    if len(unknown) == len(links):
        raise InputError(
            tr(
                "No value of field “{field}” in layer “{layer}” is a conduit of the model. Choose a field "
                "with ids such as {examples}.",
                field=field,
                layer=pipes.name,
                examples=examples((network.link_ids[link] for link in network.conduits), 3),
            )
        )
    if unknown:
        feedback.warn(
            tr(
                "{count} pipes are not in the model, and get no result: {ids}.",
                count=len(unknown),
                ids=examples(unknown),
            )
        )
    if repeated := len(links) - len(unknown) - len(set(links) - {None}):
        feedback.warn(tr("{count} pipes repeat an id, and share that conduit's result.", count=repeated))
    return links
