"""The generated town's sewers as requests, for tests and benchmarks of the ranking."""

from qanat_engine.reading.table import Table
from qanat_engine.town.jobs.run_sampledata import generate

FACTORS = {f"{name}_field": name for name in ("material", "diameter", "depth")} | {"installed_field": "laid"}


def town_arguments(pipes, seed):
    """The arguments of `SewerRisk` with all that the town has, and each pipe's true grade in 2026."""
    town = generate(pipes, seed)
    names = ("sewers", "observations", "roads", "health", "schools", "housing", "streams", "parks", "water")
    layers = {name: Table(name, town[name].columns, geometries=town[name].geometries) for name in names}
    fields = {f"{name}_field": name for name in ("code", "severity", "lined", "length", "class")}
    fields |= {"id_field": "pipe_id", "obs_id_field": "pipe_id", "obs_date_field": "date"}
    return {"input": layers.pop("sewers"), **layers, **fields, **FACTORS, "year": 2026}, town["true_grade"]
