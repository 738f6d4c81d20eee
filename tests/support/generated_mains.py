"""Mains whose breaks follow a known law, for tests and benchmarks."""

from pathlib import Path

import numpy as np

from qanat_engine.mains.network import History, Mains
from qanat_engine.reading.table import Table

# In the order of a model's inputs.
INPUTS = ("length", "age", "diameter", "pressure", "depth", "noise", "district")
TRUE_INPUTS = {"age", "diameter", "pressure"}
FIRST_YEAR, LAST_YEAR = 2000, 2011


def known_law(count, seed, km=1.0, k=None):
    """Mains, their history and their true rates. `k` adds a gamma spread that no input explains."""
    rng = np.random.default_rng(seed)
    diameter, pressure = rng.choice([80.0, 100, 150, 200, 300], count), rng.uniform(20, 80, count)
    laid, lengths = rng.integers(1950, FIRST_YEAR, count).astype(float), rng.uniform(0.5, 1.5, count) * km
    rates = 0.25 * (150 / diameter) ** 0.9 * np.exp(0.02 * (pressure - 50) + 0.025 * (1975 - laid))
    if k:
        rates *= rng.gamma(k, 1 / k, count)
    factors = {
        "diameter": diameter,
        "pressure": pressure,
        "depth": rng.uniform(1, 3, count),
        "noise": rng.normal(size=count),
        "district": rng.choice(list("ABCD"), count).astype(object),
    }
    watched = np.ones((count, LAST_YEAR - FIRST_YEAR + 1))
    breaks = rng.poisson((rates * lengths)[:, None] * watched).astype(float)
    return Mains(lengths, laid, factors), History(float(FIRST_YEAR), breaks, watched), rates


def as_columns(mains, history):
    """The columns of a mains layer and of its break log."""
    pipes = {"id": [f"M{row}" for row in range(len(mains))], "metres": mains.km * 1000, "laid": mains.laid}
    pipes = {name: np.asarray(cells).tolist() for name, cells in {**pipes, **mains.factors}.items()}
    cells = np.repeat(np.arange(history.breaks.size), history.breaks.astype(int).ravel())
    rows, years = np.divmod(cells, history.years)
    dates = [f"{int(history.start) + year}-{1 + cell % 12:02}-15" for cell, year in enumerate(years)]
    return pipes, {"main": [pipes["id"][row] for row in rows], "date": dates}


def job_arguments(pipes, log, feedback, factors=("diameter", "pressure", "district"), **years):
    return {
        "pipes": Table("mains", pipes, feedback=feedback),
        "fields": {"id": "id", "length": "metres", "installed": "laid", "factors": list(factors)},
        "breaks": Table("breaks", log, feedback=feedback),
        "log_fields": {"id": "main", "date": "date", **years},
        "feedback": feedback,
    }


CASES = Path(__file__).with_name("mains_cases")
CASE_FIELDS = {
    "id_field": "id",
    "length_field": "length",
    "installed_field": "laid",
    "break_id_field": "main",
    "date_field": "date",
}


def forecast_case(mains, breaks, **options):
    """`breakrate` on two frames, or on generated files of `mains_cases`."""
    import pandas as pd

    from qanat_engine import api

    mains, breaks = (
        pd.read_csv(CASES / f"{part}.csv") if isinstance(part, str) else part for part in (mains, breaks)
    )
    return api.breakrate(mains, breaks=breaks, **{**CASE_FIELDS, "method": "regression", **options})
