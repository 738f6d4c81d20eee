"""Defaults and limits that the dialogs show too. Standard library only."""

LITRES_PER_PERSON = 169.6
PEOPLE_PER_KM = 200.0  # a nominal figure of our own
MANNING = 0.013
SNAP_METRES = 1.0
# Our own generic domestic pattern, from midnight: low at night, with morning and evening peaks.
DAILY_PATTERN = (
    0.55, 0.42, 0.35, 0.33, 0.38, 0.55, 0.95, 1.35, 1.50, 1.42, 1.32, 1.25,
    1.25, 1.22, 1.12, 1.05, 1.05, 1.15, 1.32, 1.40, 1.32, 1.12, 0.92, 0.71,
)  # fmt: skip

ZONES = 20
SCENARIOS_PER_LEVEL = 20
CONTINUITY_LIMIT = 0.1
STORM_MM = 20.0
STORM_HOURS = 1.0
WARM_UP_HOURS = 24.0
MAX_SCENARIOS = 200_000
MAX_CANDIDATES = 1000
SAMPLERS = ("guided", "roulette", "random", "all")
MEASURES = ("res", "added", "spill", "lost")
