"""A run of every analysis on the generated town, for QGIS and for the Python API alike.

"town:NAME" is a layer of the town, "file:NAME" a file beside it, and "@CASE" the main result of an earlier
case. "new:NAME" is a file that a case writes and a later one reads.
"""

from pathlib import Path

PIPES = 200
FACTORS = {"INSTALLED_FIELD": "laid", "MATERIAL_FIELD": "material", "DIAMETER_FIELD": "diameter"}
SURVEY = {
    "OBSERVATIONS": "town:observations",
    "ID_FIELD": "pipe_id",
    "OBS_ID_FIELD": "pipe_id",
    "CODE_FIELD": "code",
}
LOG = {"BREAKS": "town:breaks", "ID_FIELD": "main_id", "BREAK_ID_FIELD": "main_id", "DATE_FIELD": "date"}
TREE = {"EVENTS": "town:fault_tree", "OPINIONS": "town:opinions"}
SWMM = {
    "MODEL": str(Path(__file__).with_name("overflow.inp")),
    "CRS": "EPSG:32639",
    "START": 1,
    "END": 2,
    "WORKERS": 1,
}
MANHOLES = {
    "MANHOLES": "town:manholes",
    "NODE_ID_FIELD": "node_id",
    "GROUND_FIELD": "ground",
    "INVERT_FIELD": "invert",
}
VALVES = {"VALVES": "town:valves", "TYPE_FIELD": "function"}
PEOPLE = {"POPULATION": "town:population", "PEOPLE_FIELD": "people"}

CASES = {
    "sampledata": {"PIPES": PIPES},
    "checkdata": {"INPUT": "town:mains"},
    "importcctv": {"FILES": ["file:cctv_survey.xml"]},
    # Sewers
    "inspections": {"INPUT": "town:sewers", **SURVEY},
    "pof": {"INPUT": "@inspections", **FACTORS, "MODEL": "new:pof.json"},
    "applypof": {"INPUT": "town:sewers", "MODEL": "file:pof.json", "YEAR": 2040},
    "condition": {
        "INPUT": "town:sewers",
        **FACTORS,
        "GRADE_FIELD": "grade",
        "INSPECTED_FIELD": "inspected",
        "LINED_FIELD": "lined",
        "MODEL": "new:condition.json",
    },
    "sewerrisk": {
        "INPUT": "town:sewers",
        **SURVEY,
        **FACTORS,
        "PARKS": "town:parks",
        "DRAWS": 10,
        "METHOD": 1,
    },
    # Consequence
    "proximity": {"INPUT": "@pof", "NEAR": "town:schools", "NAME": "school"},
    "roadgrade": {"INPUT": "@proximity", "ROADS": "town:roads", "CLASS_FIELD": "class"},
    "attributegrade": {"INPUT": "@roadgrade", "FIELD": "depth", "NAME": "depth", "QUANTITY": 5},
    "ahp": {},
    "cof": {"INPUT": "@attributegrade", "WEIGHTS": "@ahp"},
    "risk": {"INPUT": "@cof", "POF_FIELD": "pof", "COF_FIELD": "cof"},
    # Plans
    "actions": {"INPUT": "@risk", "YEAR": 2026},
    "renewalplan": {
        "INPUT": "@risk",
        "RISK_FIELD": "risk",
        "COST_PER_METRE": 100,
        "BUDGET": 40_000,
        "YEARS": 1,
        "MAX_GAP": 0,
    },
    # Resilience
    "swmmlayers": {"MODEL": "file:town.inp", "CRS": "EPSG:32639"},
    "buildswmm": {
        "INPUT": "town:sewers",
        "ID_FIELD": "pipe_id",
        "DIAMETER_FIELD": "diameter",
        **MANHOLES,
        **PEOPLE,
        "MODEL": "new:built.inp",
    },
    "criticality": SWMM,
    "gra": {**SWMM, "INPUT": "@criticality", "CANDIDATES": "C1,C3", "SAMPLER": 3},
    # Fault trees
    "faulttree": {**TREE, "DRAWS": 100},
    "assetfaulttree": {"INPUT": "town:plants", **TREE},
    # Mains
    "linkbreaks": {"INPUT": "town:breaks", "PIPES": "town:mains", "ID_FIELD": "main_id"},
    "breakrate": {
        "INPUT": "town:mains",
        **LOG,
        "INSTALLED_FIELD": "laid",
        "FACTORS": ["material"],
        "METHOD": 2,
        "MODEL": "new:breaks.json",
    },
    "applybreakrate": {"INPUT": "town:mains", "MODEL": "file:breaks.json", "HORIZON": 10},
    "timing": {"INPUT": "town:mains", **LOG, **FACTORS},
    "strategy": {"INPUT": "@breakrate", "MODEL": "file:breaks.json", "COST_FIELD": "cost", "YEARS": 5},
    "shutoff": {
        "INPUT": "@breakrate",
        "RATE_FIELD": "rate",
        **VALVES,
        "CLOSED_FIELD": "closed",
        "SOURCES": "town:sources",
        "CUSTOMERS": "town:customers",
    },
    "outage": {
        "MODEL": "file:water.inp",
        "CRS": "EPSG:32639",
        **VALVES,
        "HOURS": 0.5,
        "STEP": 1800,
        "WORKERS": 1,
    },
}


def arguments(case, folder, layer, earlier):
    """The case's parameters, with `layer(name)` for the town's layers and `earlier[case]` for results."""

    def resolve(value):
        if isinstance(value, list):
            return list(map(resolve, value))
        kind, _, name = str(value).partition(":")
        if kind in ("file", "new"):
            return str(folder / name)
        return layer(name) if kind == "town" else earlier[kind[1:]] if kind.startswith("@") else value

    return {name: resolve(value) for name, value in CASES[case].items()}
