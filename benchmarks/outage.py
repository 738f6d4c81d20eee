"""`outage` on real models: scripts/python engine benchmarks/outage.py accuracy [NAME...]|cores|wntr [PYTHON]

`wntr` compares with a loop over WNTR's EpanetSimulator, run by PYTHON, which must have wntr and six. Without
one, they are installed in a temporary environment.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import tempfile
import time
import venv
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from joblib.externals.loky import get_reusable_executor
from support.real_data import FOLDER

from qanat_engine import api
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.supply.closures import Closures
from qanat_engine.supply.epanet.inp import read_inp
from qanat_engine.supply.epanet.model import Model
from qanat_engine.supply.gis.problems import Problems
from qanat_engine.supply.model_valves import valves_of_table

WATER = FOLDER / "water"
ROUNDS = 3


def reference(name: str, part: str) -> pd.DataFrame:
    return pd.read_csv(
        WATER / f"{name}_{part}.csv", dtype=dict.fromkeys(("link", "node", "pipe", "segment"), str)
    )


def timed(name: str, **settings: Any) -> tuple[api.Outcome, float]:
    started = time.perf_counter()
    outcome = api.outage(model=WATER / f"{name}.inp", valve_links=reference(name, "valves"), **settings)
    return outcome, time.perf_counter() - started


def compare(name: str, outcome: api.Outcome) -> None:
    pipes, closures = reference(name, "segments"), reference(name, "closures").set_index("segment")
    equal = (
        outcome.frame.set_index("epanet_id")["segment"][pipes["pipe"]].tolist() == pipes["segment"].tolist()
    )
    ours, expected = outcome.tables["SEGMENTS"].set_index("segment"), closures["unserved_less_intact_m3"]
    gaps = (ours["unserved"] - expected).abs() / outcome.values["DEMAND"]
    worst = expected.nlargest(4).index
    print(
        f"{name}: {len(ours)} segments, equal: {equal}; {outcome.values['UNBALANCED']} unbalanced; "
        f"largest gap {gaps.max():.3%} of the demand, {gaps.drop(worst).max():.3%} without the four "
        f"worst, which rank {ours['out_rank'][worst].tolist()}",
        flush=True,
    )


def accuracy(*names: str) -> None:
    for name in names or ("Net3", "ky24_v", "ky8_v"):
        compare(name, timed(name)[0])


def cores() -> None:
    totals = np.zeros(2)
    for _ in range(ROUNDS):
        (one, alone), (two, shared) = (timed("ky8_v", workers=count) for count in (1, 2))
        get_reusable_executor(reuse=True).shutdown()  # so that every round pays for starting its workers
        totals += alone, shared
        same = one.frame["unserved"].equals(two.frame["unserved"])
        print(f"{alone:.1f} s on one core, {shared:.1f} s on two: {alone / shared:.2f}; same results: {same}")
    print(f"In all, {totals[0] / totals[1]:.2f} times as fast")
    compare("ky8_v", two)


def wntr(python: str = "") -> None:
    model = Model(read_inp(WATER / "ky8_v.inp", Feedback()))
    valves = Table("valves", reference("ky8_v", "valves").to_dict("list"))
    closures = Closures(model, valves_of_table(model, valves, Problems()))
    shuts = [
        {
            "links": [model.link_ids[link - 1] for link in shut.links],
            "junctions": [model.node_ids[node - 1] for node in shut.junctions],
        }
        for shut in map(closures.of, closures.names)
    ]
    with tempfile.TemporaryDirectory() as folder:
        command = [
            python or with_wntr(folder),
            str(Path(__file__).with_name("outage_wntr.py")),
            str(model.file.path),
        ]
        done = subprocess.run(
            command, input=json.dumps(shuts), stdout=subprocess.PIPE, text=True, check=True, cwd=folder
        )
    theirs = json.loads(done.stdout.splitlines()[-1])
    print(f"{len(shuts)} closures. WNTR: {np.mean(theirs):.3f} s each, leaving out the reading of the model")
    for shortcuts in (True, False):
        started = time.process_time()
        timed("ky8_v", workers=1, shortcuts=shortcuts)
        each = (time.process_time() - started) / len(shuts)
        print(f"Qanat, shortcuts {shortcuts}: {each:.3f} s each, {np.mean(theirs) / each:.1f} times as fast")


def with_wntr(folder: str) -> str:
    venv.create(Path(folder, "venv"), with_pip=True)
    python = str(Path(folder, "venv", "Scripts" if os.name == "nt" else "bin", "python"))
    subprocess.run([python, "-m", "pip", "install", "--quiet", "wntr", "six"], check=True)
    return python


if __name__ == "__main__":
    commands: dict[str, Any] = {"accuracy": accuracy, "cores": cores, "wntr": wntr}
    commands[sys.argv[1]](*sys.argv[2:])
