"""Models and tables that the resilience benchmarks share."""

from __future__ import annotations

import os
from pathlib import Path

import numpy as np
from measure import ROOT

# Bit k of a mask in example3_all_scenarios.csv is candidate k.
EXAMPLE3_CANDIDATES = (
    "KRO2001-KRO2005", "KRO1005-KRO2001", "KRO1010-KRO2001", "KRO1008-KRO1009", "KRO1013-KRO1009",
    "KRO3001-KRO3002", "KRO4011-KRO4012", "KRO4010-KRO4011", "KRO4019-KRO3002", "KRO4016-KRO4017",
    "KRO6016-KRO6017",
)  # fmt: skip


def real_data(name: str) -> Path:
    path = Path(os.environ.get("QANAT_REAL_DATA", ROOT.parent / "shared" / "data"), name)
    if not path.exists():
        raise SystemExit(f"real data not found: {name} (set QANAT_REAL_DATA)")
    return path


def example3_table() -> np.ndarray:
    """Flood volume, duration and Res, a row per mask."""
    return np.loadtxt(real_data("swmm/example3_all_scenarios.csv"), delimiter=",", skiprows=1)[:, [1, 3, 4]]


def looped_model(side: int = 4) -> str:
    """A generated grid on a slope, in which every manhole drains both east and south: nine loops at
    side 4.
    """
    rng, cells = np.random.default_rng(1), [(row, column) for row in range(side) for column in range(side)]
    pipes = {f"e{r}{c}": f"n{r}{c} n{r}{c + 1}" for r, c in cells if c + 1 < side}
    pipes |= {f"s{r}{c}": f"n{r}{c} n{r + 1}{c}" for r, c in cells if r + 1 < side}
    pipes["last"] = f"n{side - 1}{side - 1} out"
    lines = [
        "[OPTIONS]\nFLOW_UNITS LPS\nFLOW_ROUTING DYNWAVE\nSURCHARGE_METHOD SLOT\nROUTING_STEP 5",
        "START_DATE 01/06/2025\nEND_DATE 01/07/2025\n[JUNCTIONS]",
        *(f"n{r}{c} {20 - 0.9 * r - 0.7 * c:.2f} {rng.uniform(1.2, 2):.2f}" for r, c in cells),
        f"[OUTFALLS]\nout {20 - 1.6 * side:.2f} FREE\n[CONDUITS]",
        *(f"{name} {ends} 80 0.013 0 0" for name, ends in pipes.items()),
        "[XSECTIONS]",
        *(f"{name} CIRCULAR {0.35 if name == 'last' else 0.2} 0 0 0" for name in pipes),
        "[DWF]",
        *(f"n{r}{c} FLOW {rng.uniform(2, 6):.2f}" for r, c in cells),
    ]
    return "\n".join(lines) + "\n"


def looped_catchments(side: int = 4) -> str:
    """A quarter of a hectare of roofs at each manhole of the grid, and a weir near its outlet."""
    names = [f"n{row}{column}" for row in range(side) for column in range(side)]
    lines = [
        "[RAINGAGES]\ngauge INTENSITY 1:00 1 TIMESERIES none\n[TIMESERIES]\nnone 0 0\n[SUBCATCHMENTS]",
        *(f"roofs_{name} gauge {name} 0.25 100 50 1 0" for name in names),
        "[SUBAREAS]",
        *(f"roofs_{name} 0.015 0.1 1 3 25 OUTLET" for name in names),
        f"[OUTFALLS]\nriver 10 FREE\n[WEIRS]\nweir {names[-side - 2]} river TRANSVERSE 0.8 1.84",
        "[XSECTIONS]\nweir RECT_OPEN 0.5 0.3 0 0",
    ]
    return "\n".join(lines) + "\n"
