"""Defaults that the engine and the QGIS dialogs share. Imports nothing, so both sides can load it."""

HOURS_PER_YEAR = 8760.0
MISSION_HOURS = HOURS_PER_YEAR
MAX_NODES = 5_000_000
CUT_SETS = 20
DRAWS = 10_000
