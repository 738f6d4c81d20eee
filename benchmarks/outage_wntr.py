"""The baseline of benchmarks/outage.py: WNTR's processor seconds for each closure on standard input.

The model is read once and changed in place, and water quality is not simulated.
"""

from __future__ import annotations

import json
import sys
import time
import warnings
from typing import Any

import wntr


def delivered(network: Any, links: list[str], junctions: list[str]) -> float:
    statuses = {link: link.initial_status for link in map(network.get_link, links)}
    demands = [(d, d.base_value) for name in junctions for d in network.get_node(name).demand_timeseries_list]
    controls = {
        name: control
        for name, control in network.controls()
        if any(action.target()[0] in statuses for action in control.actions())
    }
    for name in controls:
        network.remove_control(name)
    for link in statuses:
        link.initial_status = "Closed"
    for demand, _ in demands:
        demand.base_value = 0
    flows = wntr.sim.EpanetSimulator(network).run_sim().node["demand"]
    for name, control in controls.items():
        network.add_control(name, control)
    for link, status in statuses.items():
        link.initial_status = status
    for demand, base in demands:
        demand.base_value = base
    return float(flows[network.junction_name_list].to_numpy()[:-1].sum()) * 300


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    network = wntr.network.WaterNetworkModel(sys.argv[1])
    for _, valve in network.tcvs():
        valve.initial_status = "Open"
    options = network.options
    options.time.hydraulic_timestep = options.time.report_timestep = 300
    options.hydraulic.demand_model, options.hydraulic.required_pressure = "PDD", 14.06
    options.quality.parameter = "NONE"
    seconds = []
    for closure in json.load(sys.stdin):
        started = time.process_time()
        delivered(network, **closure)
        seconds.append(time.process_time() - started)
    print(json.dumps(seconds))
