from __future__ import annotations

from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.resilience import defaults
from ...qanat_engine.resilience.swmm.drawing import map_sections
from ...qanat_engine.translation import tr

_PIPE_FIELDS = {
    "pipe_id": "ID_FIELD",
    "from_node": "FROM_FIELD",
    "to_node": "TO_FIELD",
    "diameter": "DIAMETER_FIELD",
    "invert_up": "INVERT_UP_FIELD",
    "invert_dn": "INVERT_DN_FIELD",
    "depth": "DEPTH_FIELD",
}
_MANHOLE_FIELDS = {
    "node_id": "NODE_ID_FIELD",
    "ground": "GROUND_FIELD",
    "invert": "INVERT_FIELD",
    "outfall": "OUTFALL_FIELD",
}


class BuildSwmm(QanatAlgorithm):
    ID = "buildswmm"

    def displayName(self) -> str:
        return tr("Build a SWMM model")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Makes a dry-weather SWMM model of a gravity sewer from pipe and manhole layers. Each "
                "manhole gets the people who live nearest to it, a flow per person and a daily pattern. "
                "Without from and to fields, pipes are joined to the manholes at their ends."
            ),
            tr(
                "Pipes that point the wrong way are turned, missing levels and diameters are estimated, and "
                "parts with no outfall are left out. The problem layer shows each such place: check it "
                "before you rely on the model. Add pumps, weirs and tanks in SWMM."
            ),
        ]

    def declare(self) -> list[Any]:
        pattern_help = tr("24 numbers, one per hour from midnight. They are scaled to a mean of 1.")
        pattern = ",".join(map(str, defaults.DAILY_PATTERN))
        return [
            *_network_parameters(),
            p.layer("POPULATION", tr("Population areas"), p.POLYGONS),
            p.field("PEOPLE_FIELD", tr("Population"), "POPULATION", likely=["people", "population", "pop"]),
            p.choice(
                "PEOPLE_UNIT", tr("The population is given as"), [tr("People"), tr("People per hectare")]
            ),
            p.number("FLOW", tr("Sewage per person (litres a day)"), defaults.LITRES_PER_PERSON, 1, 10_000),
            p.text("PATTERN", tr("Daily pattern"), pattern, optional=True, advanced=True, help=pattern_help),
            p.number("ROUGHNESS", tr("Manning's n"), defaults.MANNING, 0.001, 1, advanced=True),
            p.number("TOLERANCE", tr("Snapping distance (m)"), defaults.SNAP_METRES, 0, advanced=True),
            p.diameter_unit(),
            p.length_unit("LEVEL_UNIT", tr("Unit of levels and depths")),
            p.output_file("MODEL", tr("SWMM model"), "inp"),
            p.output_layer("PROBLEMS", tr("Problems"), p.POINTS, optional=True),
            p.number_output("CONDUITS", tr("Pipes in the model")),
            p.number_output("PEOPLE", tr("People served")),
            p.number_output("PROBLEM_COUNT", tr("Number of problems")),
        ]

    def analyse(self, run: Run) -> None:
        pipes, manholes = (
            {key: run.field(n) for key, n in names.items()} for names in (_PIPE_FIELDS, _MANHOLE_FIELDS)
        )
        units = {
            "diameter_unit": run.choice("DIAMETER_UNIT", p.DIAMETER_UNITS),
            "level_unit": run.choice("LEVEL_UNIT", p.LENGTH_UNITS),
        }
        result = run.engine(
            "resilience.jobs.building:buildswmm",
            pipes=run.table("INPUT", pipes.values(), geometry=True),
            manholes=run.table("MANHOLES", manholes.values(), geometry=True),
            population=run.table("POPULATION", [run.field("PEOPLE_FIELD")], geometry=True),
            fields={**pipes, **manholes, **units},
            people_field=run.field("PEOPLE_FIELD"),
            per_hectare=run.choice("PEOPLE_UNIT", (False, True)),
            litres_per_person=run.number("FLOW"),
            pattern=run.text("PATTERN"),
            manning=run.number("ROUGHNESS"),
            tolerance=run.number("TOLERANCE"),
        )
        model, crs = result.values["model"], run.source("INPUT").crs
        back = run.from_local(crs)
        nodes = [(name, *back.transform(x, y)) for name, x, y in model["coordinates"]]
        bends = [(name, *back.transform(x, y)) for name, x, y in model["vertices"]]
        run.outputs.add_file(
            "MODEL", model["text"] + map_sections(nodes, bends, 8 if crs.isGeographic() else 3)
        )
        run.add_table(result, "PROBLEMS", "Point", _problem_style(), crs, measured=True)


def _problem_style() -> styles.Style:
    groups = {
        tr("Value assumed"): ("duplicate_id", "no_diameter", "no_ground", "no_invert", "low_ground"),
        tr("Wrong direction"): ("reversed", "uphill"),
        tr("Doubtful connection"): ("gap", "no_manhole", "side_join", "unknown_node", "guessed_outfall"),
        tr("Left out"): ("no_outfall", "no_geometry", "no_pipe", "same_node"),
    }
    return styles.rules([(f'"problem" IN {codes}', label) for label, codes in groups.items()])


def _network_parameters() -> list[Any]:
    def pipe(name: str, label: str, *likely: str) -> Any:
        return p.field(name, label, optional=True, likely=likely)

    def manhole(name: str, label: str, *likely: str) -> Any:
        return p.field(name, label, "MANHOLES", optional=True, likely=likely)

    return [
        p.layer("INPUT", tr("Pipes"), p.LINES),
        pipe("ID_FIELD", tr("Pipe id"), "pipe_id", "swmm_id", "id"),
        p.field("DIAMETER_FIELD", tr("Diameter"), likely=["diameter", "diam", "size"]),
        pipe("FROM_FIELD", tr("From manhole"), "from_node", "us_node", "from"),
        pipe("TO_FIELD", tr("To manhole"), "to_node", "ds_node", "to"),
        pipe("INVERT_UP_FIELD", tr("Upstream invert level"), "invert_up", "us_invert"),
        pipe("INVERT_DN_FIELD", tr("Downstream invert level"), "invert_dn", "ds_invert"),
        pipe("DEPTH_FIELD", tr("Depth to the invert, where levels are missing"), "depth"),
        p.layer("MANHOLES", tr("Manholes"), p.POINTS),
        manhole("NODE_ID_FIELD", tr("Manhole id"), "node_id", "swmm_id", "id"),
        manhole("GROUND_FIELD", tr("Ground level"), "ground", "rim", "cover_level"),
        manhole("INVERT_FIELD", tr("Manhole invert level"), "invert"),
        manhole("OUTFALL_FIELD", tr("Is an outfall (1 or 0)"), "outfall"),
    ]
