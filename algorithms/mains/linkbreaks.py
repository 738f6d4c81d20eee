from __future__ import annotations

from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.mains.link_notes import link_notes
from ...qanat_engine.translation import tr
from ._shared import ID_NAMES


class LinkBreaks(QanatAlgorithm):
    ID = "linkbreaks"

    def displayName(self) -> str:
        return tr("Link breaks to mains")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Ties each break to a main: by the id in the log where there is one, else to the nearest "
                "main within the tolerance. A main with the break's material or diameter is preferred to a "
                "nearer one."
            ),
            tr(
                "Every break is kept. pipe_id is its main, dist_m the distance to it, and link_note says "
                "how it was linked. Check the breaks marked ambiguous or unmatched before forecasting."
            ),
        ]

    def declare(self) -> list[Any]:
        return [
            p.layer("INPUT", tr("Break points")),
            p.layer("PIPES", tr("Mains")),
            p.field("ID_FIELD", tr("Id of each main"), "PIPES", likely=ID_NAMES),
            p.field(
                "BREAK_ID_FIELD",
                tr("Id of each break's main"),
                likely=["main_id", "related asset id"],
                optional=True,
            ),
            p.number("TOLERANCE", tr("Tolerance (m)"), 20, 0, 1000),
            p.field("BREAK_MATERIAL_FIELD", tr("Material in the break log"), optional=True),
            p.field("MATERIAL_FIELD", tr("Material of each main"), "PIPES", optional=True),
            p.field("BREAK_DIAMETER_FIELD", tr("Diameter in the break log"), optional=True),
            p.field("DIAMETER_FIELD", tr("Diameter of each main"), "PIPES", optional=True),
            p.diameter_unit(),
            p.choice(
                "BREAK_DIAMETER_UNIT",
                tr("Unit of the diameter in the break log"),
                [tr("as for the mains"), tr("millimetres"), tr("centimetres"), tr("metres"), tr("inches")],
                advanced=True,
            ),
            p.number(
                "MARGIN",
                tr("Ambiguous if a second main is within this much further (m)"),
                0.5,
                0,
                advanced=True,
            ),
            p.output_layer("OUTPUT", tr("Linked breaks")),
            p.report(),
            p.number_output("LINKED", tr("Breaks linked")),
            p.number_output("AMBIGUOUS", tr("Ambiguous breaks")),
            p.number_output("UNMATCHED", tr("Unmatched breaks")),
        ]

    def analyse(self, run: Run) -> None:
        ids, materials, diameters = (
            [run.field(f"BREAK_{name}_FIELD"), run.field(f"{name}_FIELD")]
            for name in ("ID", "MATERIAL", "DIAMETER")
        )
        unit = run.choice("DIAMETER_UNIT", p.DIAMETER_UNITS)
        # Ids alone can link breaks whose points cannot be trusted.
        measure = not ids[0] or (run.can_measure("INPUT") and run.can_measure("PIPES"))
        result = run.engine(
            "mains.jobs.linkbreaks:linkbreaks",
            breaks=run.table("INPUT", [ids[0], materials[0], diameters[0]], geometry=measure),
            pipes=run.table("PIPES", [ids[1], materials[1], diameters[1]], geometry=measure),
            id_field=ids[1],
            break_id_field=ids[0],
            tolerance=run.number("TOLERANCE"),
            margin=run.number("MARGIN"),
            material_fields=materials,
            diameter_fields=diameters,
            diameter_units=[run.choice("BREAK_DIAMETER_UNIT", (unit, *p.DIAMETER_UNITS)), unit],
            report=run.given("REPORT"),
        )
        run.add_fields(
            result, styles.categories("link_note", {note: text for note, (_, text) in link_notes().items()})
        )
