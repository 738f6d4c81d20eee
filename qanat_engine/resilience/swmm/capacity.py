"""What conduits can carry and manholes can hold, as SWMM sees it."""

from __future__ import annotations

import numpy as np

from qanat_engine.resilience.swmm.baseline import Baseline
from qanat_engine.resilience.swmm.inp import Units
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.resilience.swmm.runnable import Runnable
from qanat_engine.resilience.swmm.session import simulation

_DEFAULT_SHAFT_AREA = 1.167  # m², SWMM's manhole of four feet across
_PHANTOM_SHARE = 0.35  # of a pipe's plan: a quarter of its length, times its widths at the crown and middle
_OPEN = ("RECT_OPEN", "TRAPEZOIDAL", "TRIANGULAR", "PARABOLIC", "POWER")


def manhole_shafts(network: Network, baseline: Baseline) -> tuple[dict[int, tuple[float, float]], float]:
    """Per junction, the depths between which its shaft holds water, and the shafts' area in m².

    Only the slot method stores water there.
    """
    model, shafts = network.model, {}
    if model.option("SURCHARGE_METHOD") != "SLOT":
        return {}, 0.0
    for node, row in enumerate(network.nodes):
        offsets = {k: baseline.offsets[k, network.ends[k].index(node)] for k in network.links_at[node]}
        crown = np.nanmax([0, *(offset + network.height_m(link) for link, offset in offsets.items())])
        if row.section in ("JUNCTIONS", "DIVIDERS"):
            shafts[node] = (float(crown), float(baseline.full_depths[node] + baseline.surcharge_depths[node]))
    return shafts, float(model.option("MIN_SURFAREA", "0")) * model.units.length**2 or _DEFAULT_SHAFT_AREA


def phantom_surfaces(network: Network, baseline: Baseline) -> dict[int, list[tuple[float, float, float]]]:
    """Per node and closed pipe, the most m² of surface that SWMM gives the full pipe, between two depths.

    Its default method keeps a surface on a full pipe until the node surcharges, which a tank never does, and
    a manhole only above its highest link. The water under that surface is in no balance.
    """
    surfaces: dict[int, list[tuple[float, float, float]]] = {}
    for node, row in enumerate(network.nodes if network.model.option("SURCHARGE_METHOD") != "SLOT" else ()):
        crowns = {
            link: baseline.offsets[link, network.ends[link].index(node)] + network.height_m(link)
            for link in network.links_at[node]
        }
        top = baseline.full_depths[node] if row.section == "STORAGE" else np.nanmax([0, *crowns.values()])
        for link, crown in crowns.items():
            area = _PHANTOM_SHARE * network.width_m(link) * network.length_m(link)
            if area > 0 and crown < top and row.section != "OUTFALLS" and network.shape(link) not in _OPEN:
                surfaces.setdefault(node, []).append((area, float(crown), float(top)))
    return surfaces


def barrel_capacities(network: Network, runnable: Runnable, peak_flows: np.ndarray) -> np.ndarray:
    """Per link, m³/s through one barrel: its Manning capacity, or its unblocked peak where that is more.

    The toolkit has no call for it, and the report has two decimals, so it is read in the smallest flow unit.
    """
    units = Units("LPS" if network.model.units.metric else "GPM")
    lines = runnable.text.split("\n")
    for row in network.model.rows("FILES"):
        if row.word(1) != "RAINFALL":
            lines[row.line - 1] = ""  # the other kinds fix the flow unit
    text = (
        "\n".join(lines) + f"[OPTIONS]\nFLOW_UNITS {units.flow_name}\nROUTING_STEP 1\n[REPORT]\nINPUT YES\n"
    )
    with simulation(text, runnable.files, units) as run:
        pass
    table = run.report.partition("Cross Section Summary")[2].partition("-" * 20)[2].partition("****")[0]
    capacities = peak_flows.copy()
    # Names may hold any kind of space, so rows are known by their order.
    rows = [cells for line in table.split("\n") if len(cells := line.split()) >= 8]
    real = [link for link in network.conduits if network.shape(link) != "DUMMY"]
    for link, cells in zip(network.conduits if len(rows) > len(real) else real, rows):
        capacities[link] = max(float(cells[-1]) * units.flow, peak_flows[link] / int(cells[-2]))
    return capacities
