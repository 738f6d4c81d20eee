from __future__ import annotations

from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.algorithm import QanatAlgorithm
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.data_check.roles import LIKELY_NAMES
from ...qanat_engine.translation import tr


def _fields() -> dict[str, tuple[str, str]]:
    """Each role's parameter and label."""
    return {
        "id": ("ID_FIELD", tr("Pipe id")),
        "material": ("MATERIAL_FIELD", tr("Material")),
        "diameter": ("DIAMETER_FIELD", tr("Diameter")),
        "laid": ("INSTALLED_FIELD", tr("Year or date laid")),
        "length": ("LENGTH_FIELD", tr("Length")),
        "depth": ("DEPTH_FIELD", tr("Depth")),
    }


class CheckData(QanatAlgorithm):
    ID = "checkdata"

    def displayName(self) -> str:
        return tr("Check a pipe layer")

    def help_paragraphs(self) -> list[str]:
        return [
            tr(
                "Shows the state of a layer of sewers or water mains before any analysis. It reads the "
                "fields as the analyses do, and notes on each pipe what is missing, implausible or "
                "unreadable."
            ),
            tr(
                "A field that you leave empty is looked for under its usual names. The report says which "
                "fields were checked, and which analyses the layer can support."
            ),
            tr(
                "In the result, check_lvl is 0 for no doubt, 1 for a missing value, 2 for a doubtful one "
                "and 3 for one that cannot be used. check_note says why. Your layer is not changed."
            ),
        ]

    def declare(self) -> list[Any]:
        return [
            p.layer("INPUT", tr("Pipes")),
            *(
                p.field(name, label, likely=LIKELY_NAMES[role], optional=True)
                for role, (name, label) in _fields().items()
            ),
            p.diameter_unit(),
            p.length_unit("LENGTH_UNIT", tr("Unit of the length")),
            p.length_unit("DEPTH_UNIT", tr("Unit of the depth")),
            p.output_layer("OUTPUT", tr("Checked pipes")),
            p.report(),
            p.number_output("DOUBTFUL", tr("Pipes with a finding")),
            p.text_output("SUPPORTED", tr("Analyses that the layer supports")),
        ]

    def analyse(self, run: Run) -> None:
        fields = {role: run.field(name) for role, (name, _) in _fields().items()}
        sent = list(dict.fromkeys([*run.source("INPUT").fields.names(), *fields.values()]))
        result = run.engine(
            "data_check.jobs:checkdata",
            pipes=run.table("INPUT", sent, geometry=run.can_measure("INPUT")),
            fields=fields,
            units={
                "diameter": run.choice("DIAMETER_UNIT", p.DIAMETER_UNITS),
                "length": run.choice("LENGTH_UNIT", p.LENGTH_UNITS),
                "depth": run.choice("DEPTH_UNIT", p.LENGTH_UNITS),
            },
            want_report=run.given("REPORT"),
        )
        words = [tr("No doubt"), tr("Value missing"), tr("Doubtful"), tr("Unusable value")]
        run.add_fields(result, styles.categories("check_lvl", dict(enumerate(words))))
