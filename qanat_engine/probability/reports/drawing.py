"""The network as a picture, with each node's probabilities."""

from __future__ import annotations

import graphlib
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import FancyArrowPatch, Rectangle

from qanat_engine.probability.network import Network
from qanat_engine.probability.prediction import node_titles
from qanat_engine.probability.scales import MISSING
from qanat_engine.reporting import charts

# In inches.
_PAGE_WIDTH, _BOX_WIDTH, _LINE, _GAP = 9.4, 1.95, 0.17, 0.55
_MOST_STATES = 20


def draw_network(network: Network) -> Figure:
    """Causes above their effects. A factor shows the probability of failure in each of its classes."""
    bars = {node: _bars(network, node) for node in network.tables}
    layers = _layers(network)
    heights = [_LINE * (1.6 + max(len(bars[node]) for node in layer)) for layer in layers]
    width = max(_PAGE_WIDTH, (_BOX_WIDTH + 0.15) * max(map(len, layers)))
    height = sum(heights) + _GAP * (len(layers) - 1)
    figure, axes = charts.new_figure(width=width, height=height + 0.2)
    axes.set(xlim=(0, width), ylim=(height + 0.05, -0.05))
    axes.set_axis_off()
    tops, bottoms, top = {}, {}, 0.0
    for layer, layer_height in zip(layers, heights):
        for position, node in enumerate(layer):
            centre, box_height = width * (position + 0.5) / len(layer), _LINE * (1.6 + len(bars[node]))
            # Boxes of a layer end on one line, so that no arrow passes behind a neighbour.
            tops[node], bottoms[node] = (
                (centre, top + layer_height - box_height),
                (centre, top + layer_height),
            )
            _draw_box(
                axes,
                tops[node],
                box_height,
                node_titles().get(node, node),
                bars[node],
                node in network.scales,
            )
        top += layer_height + _GAP
    for node, causes in network.parents.items():
        for cause in causes:
            tip = (tops[node][0] + 0.08 * (bottoms[cause][0] - tops[node][0]), tops[node][1])
            axes.add_patch(
                FancyArrowPatch(
                    bottoms[cause], tip, arrowstyle="-|>", mutation_scale=11, color=charts.GREY, zorder=0
                )
            )
    return figure


def _layers(network: Network) -> list[list[str]]:
    depth: dict[str, int] = {}
    for node in graphlib.TopologicalSorter(network.parents).static_order():
        depth[node] = 1 + max((depth[cause] for cause in network.parents[node]), default=-1)
    return [
        [node for node in network.tables if depth[node] == level] for level in range(max(depth.values()) + 1)
    ]


def _bars(network: Network, node: str) -> list[tuple[str, float]]:
    if node not in network.scales:
        return [("", float(network.joint(node)[1].sum()))]
    labels = network.scales[node].labels[:_MOST_STATES]
    states = np.full((len(labels), len(network.factors)), MISSING)
    states[:, [factor.name for factor in network.factors].index(node)] = range(len(labels))
    more = [("…", np.nan)] if len(network.scales[node]) > _MOST_STATES else []
    return [*zip(labels, network.posterior(states)), *more]


def _draw_box(
    axes: Any,
    top_centre: tuple[float, float],
    height: float,
    title: str,
    bars: list[tuple[str, float]],
    is_factor: bool,
) -> None:
    (centre, top), colour = top_centre, charts.BLUE if is_factor else charts.RED
    left = centre - _BOX_WIDTH / 2
    axes.add_patch(Rectangle((left, top), _BOX_WIDTH, height, facecolor="white", edgecolor=colour))
    axes.text(centre, top + 0.75 * _LINE, title[:24], ha="center", va="center", weight="bold", fontsize=9)
    indent = 0.85 if is_factor else 0.1
    for line, (label, chance) in enumerate(bars):
        y = top + _LINE * (line + 1.85)
        axes.text(left + 0.06, y, label[:13], va="center", fontsize=7.5)
        if not np.isnan(chance):
            axes.add_patch(
                Rectangle((left + indent, y - 0.05), chance * (_BOX_WIDTH - indent - 0.42), 0.1, color=colour)
            )
            axes.text(left + _BOX_WIDTH - 0.05, y, f"{chance:.0%}", ha="right", va="center", fontsize=7.5)
