"""An example treatment plant and pump station. The trees are our own and the opinions are generated."""

from __future__ import annotations

import numpy as np

from qanat_engine.fault_tree.tables.scale import shipped_table
from qanat_engine.reading.table import Table

WORDS = ("very low", "low", "moderate", "high", "very high")
EXPERTS = 5
# The usual answer, as a position in WORDS, where it is not "very low".
_USUAL_LEVELS = {
    **dict.fromkeys(
        ("res_small", "drought", "debris", "pump_1", "pump_2", "generator", "analyser", "sludge"), 1
    ),
    **dict.fromkeys(("operator", "slow_fix", "nozzles", "cl_doser", "cold"), 1),
    **dict.fromkeys(("grid", "upkeep"), 2),
    "turbidity": 3,
}


def example_tree() -> Table:
    """The tree table. Its basic events get their values from opinions."""
    return shipped_table("treatment_plant")


def station_tree() -> Table:
    """A pump station with a standby pump and a generator. Its rates and times are made up."""
    return shipped_table("pump_station")


def usual_levels() -> dict[str, int]:
    tree = example_tree()
    events = tree.texts("event")[tree.texts("type") == "basic"]
    return {name: _USUAL_LEVELS.get(name, 0) for name in events}


def words_near(levels: np.ndarray, rng: np.random.Generator) -> list[str]:
    """A word for each level, now and then one step off."""
    chosen = np.clip(np.rint(levels + rng.normal(0, 0.4, len(levels))), 0, len(WORDS) - 1)
    return [WORDS[int(level)] for level in chosen]


def example_opinions(rng: np.random.Generator) -> Table:
    """A generated questionnaire, with a row per event and a field per respondent."""
    usual = usual_levels()
    levels = np.array(list(usual.values()))
    answers = {f"expert_{number}": words_near(levels, rng) for number in range(1, EXPERTS + 1)}
    return Table("generated opinions", {"event": list(usual), **answers})
