"""What the criticality and resilience jobs share: the model, the user's pipes and the simulator."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
import shapely

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.table import Table
from qanat_engine.reading.text import id_text
from qanat_engine.resilience.layers import ModelLayers
from qanat_engine.resilience.requests import Criticality, Gra
from qanat_engine.resilience.running.simulator import Computing, Simulator, open_simulator
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.inp import read_model
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.results import Column, Result, ResultTable
from qanat_engine.translation import tr


class Study:
    """`rows` holds the asset of each output feature: the user's pipes if given, else the model's conduits."""

    def __init__(self, request: Criticality | Gra, feedback: Feedback) -> None:
        self._request, self._feedback, pipes = request, feedback, request.input
        self.network = Network(read_model(request.model, request.encoding))
        self.layers, self._pipes = ModelLayers(self.network), pipes
        self.layers.warn_of_guessed_names(feedback)
        self.rows: list[int | None] = list(self.network.conduits)
        if pipes is None:
            self.layers.warn_of_unplaced(feedback)
        else:
            self.rows = _match(self.network, pipes, request.id_field, feedback)

    def show(self, assets: Iterable[int]) -> None:
        """Give these pumps and stations rows too, unless the rows are the user's."""
        if self._pipes is None:
            self.rows += sorted(set(assets).difference(self.network.conduits))

    def without_added(self, assets: Sequence[int]) -> list[int]:
        if added := sorted(self.network.added_outlets.intersection(assets)):
            self._feedback.assume(
                tr(
                    "These outlet pipes were added when the model was built, and are never blocked: {ids}.",
                    ids=examples(map(self.network.asset_id, added)),
                )
            )
        return [asset for asset in assets if asset not in self.network.added_outlets]

    def simulator(self, network: Network, feedback: Feedback) -> AbstractContextManager[Simulator]:
        request = self._request
        if request.weather == "design storm" and not request.storm_depth:
            raise InputError(tr("Give the design storm a depth above 0."))
        blockage = Blockage(
            request.start,
            request.end,
            request.recovery,
            severity=request.severity / 100,
            rain=request.weather != "dry",
            routing_step=request.routing_step or 0.0,
            continuity_limit=request.continuity / 100,
            wettest=request.weather == "wettest",
            storm_mm=request.storm_depth if request.weather == "design storm" else 0.0,
            storm_hours=request.storm_hours,
            warm_up=request.warm_up,
        )
        store = request.store or None
        computing = Computing(
            request.workers, request.scheduler, store, request.shortcuts, full_if_quick=True
        )
        return open_simulator(network, blockage, computing, feedback)

    def column(self, by_asset: Mapping[int, Any], alias: str, kind: str = "real") -> Column:
        return column_of(self.rows, by_asset, alias, kind)

    def result(self, fields: dict[str, Column]) -> Result:
        values = {"bounds": shapely.total_bounds(self.layers.points)}
        if self._pipes is not None:
            return Result(fields=fields, values=values)
        drawn = self.layers.assets([row for row in self.rows if row is not None])
        return Result(
            tables={"OUTPUT": ResultTable({**drawn.columns, **fields}, drawn.geometries)}, values=values
        )


def column_of(
    rows: Sequence[int | None], by_asset: Mapping[int, Any], alias: str, kind: str = "real"
) -> Column:
    return Column(
        np.array([None if row is None else by_asset.get(row) for row in rows], dtype=object), alias, kind
    )


def _match(network: Network, pipes: Table, id_field: str | None, feedback: Feedback) -> list[int | None]:
    field = id_field or pipes.find("swmm_id")
    if field is None:
        raise InputError(
            tr("Choose the field of layer “{layer}” that holds the conduit ids.", layer=pipes.name)
        )
    ids = pipes.ids(field, like=[id_text(network.link_ids[link]) for link in network.conduits])
    links = [network.find_asset(str(cell)) if cell is not None else None for cell in pipes.raw(field)]
    links = [network.find_asset(text) if link is None and text else link for link, text in zip(links, ids)]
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
