"""The job behind `qanat:swmmlayers`."""

from __future__ import annotations

import shapely

from qanat_engine.feedback import Feedback
from qanat_engine.resilience.layers import ModelLayers
from qanat_engine.resilience.requests import SwmmLayers
from qanat_engine.resilience.swmm.inp import read_model
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.results import Result


def run(request: SwmmLayers, feedback: Feedback) -> Result:
    layers = ModelLayers(Network(read_model(request.model, request.encoding)))
    layers.warn_of_guessed_names(feedback)
    layers.warn_of_unplaced(feedback)
    tables = {"OUTPUT": layers.conduits(), "NODES": layers.nodes(), "OTHER_LINKS": layers.other_links()}
    return Result(tables=tables, values={"bounds": shapely.total_bounds(layers.points)})
