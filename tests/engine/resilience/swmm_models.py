"""Small models for the tests, and a plain pyswmm loop to check the engine against."""

import datetime
import itertools
from contextlib import contextmanager
from pathlib import Path

import pyswmm

from qanat_engine.feedback import Feedback
from qanat_engine.resilience.running.simulator import Computing, open_simulator
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.inp import read_model
from qanat_engine.resilience.swmm.network import Network

# Per litre a second, from the definitions of the units.
FLOW_UNITS = {"LPS": 1, "CMS": 1e-3, "MLD": 0.0864, "CFS": 0.0353147, "GPM": 15.8503, "MGD": 0.0228245}
CASES = Path(__file__).with_name("cases")
HOURS = {"start": 1, "end": 2}
PIPES = ["a1", "a2", "b1", "t1", "t2"]
EVERY = [" ".join(names) for size in range(1, 6) for names in itertools.combinations(PIPES, size)]
EXAMPLE3 = (
    "KRO2001-KRO2005 KRO1005-KRO2001 KRO1010-KRO2001 KRO1008-KRO1009 KRO1013-KRO1009 KRO3001-KRO3002 "
    "KRO4011-KRO4012 KRO4010-KRO4011 KRO4019-KRO3002 KRO4016-KRO4017 KRO6016-KRO6017"
)
# With a2 blocked, A2 spills into a side branch whose last pipe is too small for it.
SPILL = """
[JUNCTIONS]
S1 14 1.5
S2 11 1.5
[OUTFALLS]
OUT2 8 FREE
[CONDUITS]
s0 A2 S1 50 0.013 0.6 0
s1 S1 S2 50 0.013 0 0
s2 S2 OUT2 50 0.013 0 0 0 2
[XSECTIONS]
s0 CIRCULAR 0.3 0 0 0
s1 CIRCULAR 0.3 0 0 0
s2 CIRCULAR 0.3 0 0 0
"""
# A tank that empties into B1 while the trunk runs low.


def fork(units="LPS", options="", extra="", ponded=0):
    """Branches a1-a2 (10 L/s) and b1 (5 L/s) meet at J, and drain by t1-t2. Every pipe is 50 m of 300 mm."""
    m = 1 if units in ("LPS", "CMS", "MLD") else 1 / 0.3048
    levels = {"A1": 19, "A2": 16, "B1": 16, "J": 13, "T": 10}
    pipes = {"a1": "A1 A2", "a2": "A2 J", "b1": "B1 J", "t1": "J T", "t2": "T OUT"}
    lines = [
        "[TITLE]\nA fork\n[OPTIONS]",
        f"FLOW_UNITS {units}\nFLOW_ROUTING DYNWAVE\nSTART_DATE 03/02/2020\nEND_DATE 03/03/2020",
        f"ROUTING_STEP 2\n{options}\n[JUNCTIONS]",
        *(f"{name} {level * m} {1.5 * m} 0 0 {ponded}" for name, level in levels.items()),
        f"[OUTFALLS]\nOUT {7 * m} FREE NO\n[CONDUITS]",
        *(f"{name} {ends} {50 * m} 0.013 0 0" for name, ends in pipes.items()),
        "[XSECTIONS]",
        *(f"{name} CIRCULAR {0.3 * m} 0 0 0 1" for name in pipes),
        f"[DWF]\nA1 FLOW {10 * FLOW_UNITS[units]}\nB1 FLOW {5 * FLOW_UNITS[units]}\n[COORDINATES]",
        "A1 500000 4000100\nA2 500000 4000050\nB1 500050 4000000\nJ 500000 4000000",
        "T 500000 3999950\nOUT 500000 3999900",
        extra,
    ]
    return "\n".join(lines) + "\n"


def write(folder, text, name="model.inp", encoding="utf-8"):
    path = folder / name
    path.write_bytes(text.encode(encoding))
    return path


@contextmanager
def simulator_of(path, feedback=None, workers=1, store=None, shortcuts=True, scheduler="", **blockage):
    computing = Computing(workers, scheduler, store, shortcuts)
    network = Network(read_model(path))
    with open_simulator(
        network, Blockage(**{**HOURS, **blockage}), computing, feedback or Feedback()
    ) as opened:
        yield opened


def links_of(simulator, names):
    return tuple(sorted(simulator.network.find_conduit(name) for name in names.split()))


def outcomes_of(simulator, *scenarios):
    links = [links_of(simulator, names) for names in scenarios]
    return simulator.analyse(lambda: simulator.simulate(links), len(links))


def block(path, names, **settings):
    with simulator_of(path, **settings) as simulator:
        return outcomes_of(simulator, names)[0]


def stored_run(path, store, feedback=None, **settings):
    with simulator_of(path, feedback, store=store, **settings) as simulator:
        return outcomes_of(simulator, *PIPES), simulator.runner.runs_made


def plain_pyswmm(path, names, start=1, end=2):
    """Flood volume in the model's units, and Res, with none of the engine's code."""

    def totals():
        inflow = sum(value for key, value in system.routing_stats.items() if key.endswith("inflow"))
        stats = [node.statistics for node in pyswmm.Nodes(simulation)]
        return inflow, [(s["flooding_volume"], s["flooding_duration"]) for s in stats]

    with pyswmm.Simulation(str(path)) as simulation:
        system, before = pyswmm.SystemStats(simulation), None
        midnight = datetime.datetime.combine(simulation.start_time.date(), datetime.time())
        for _ in simulation:
            hour = (simulation.current_time - midnight).total_seconds() / 3600
            if hour >= start and before is None:
                before = totals()
                for name in names.split():
                    pyswmm.Links(simulation)[name].target_setting = 0
            if hour >= end:
                break
        after = totals()
    floods = [(b[0] - a[0], b[1] - a[1]) for a, b in zip(before[1], after[1])]
    index = sum(volume * hours for volume, hours in floods) / ((after[0] - before[0]) * (end - start))
    return sum(volume for volume, _ in floods), 1 - index


def run_job(request, model, **settings):
    """The result, the rows of its main table by id, and the feedback."""
    feedback = Feedback()
    settings = {"workers": 1, **settings} if "workers" in request.parameters() else settings
    result = request.job()(request(model=model, **settings), feedback)
    return result, rows_of(result.tables["OUTPUT"]), feedback


def rows_of(table, key="swmm_id"):
    cells = zip(*(column.values for column in table.columns.values()))
    return {row[key]: row for row in (dict(zip(table.columns, row)) for row in cells)}


def says(feedback, text):
    return any(text in message for message in (*feedback.warnings, *feedback.assumptions))
