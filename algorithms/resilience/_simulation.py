"""The parameters and outputs that the SWMM algorithms share."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsRectangle

from ...processing_provider import parameters as p
from ...processing_provider.presenting.styles import Style
from ...processing_provider.run import Run
from ...processing_provider.writing.content import EngineResult
from ...qanat_engine.resilience import defaults
from ...qanat_engine.translation import tr


def model_parameter() -> Any:
    return p.file("MODEL", tr("SWMM model"), "inp", help=tr("A SWMM 5 input file. It is never changed."))


def crs_parameter() -> Any:
    help_text = tr("A model does not record it. Its coordinates are used as they are.")
    return p.crs("CRS", tr("Coordinate system of the model"), optional=True, help=help_text)


def pipe_parameters() -> list[Any]:
    pipes_help = tr("Your own layer, to add the results to. If empty, the model's conduits are drawn.")
    return [
        model_parameter(),
        p.layer("INPUT", tr("Pipes"), optional=True, help=pipes_help),
        p.field(
            "ID_FIELD", tr("Field with the conduit ids"), optional=True, likely=["swmm_id", "pipe_id", "id"]
        ),
        crs_parameter(),
    ]


def blockage_parameters() -> list[Any]:
    hours_help = tr("Counted from the midnight before the model's start: 34 is 10:00 on its second day.")
    severity_help = tr("Below 100, the pipe still passes the rest of its full-pipe capacity.")
    recovery_help = tr("Flooding is also measured for this long after the pipes reopen.")
    step_help = tr(
        "If empty or 0, the model's own, shortened if results depend on it. An unstable scenario is always "
        "rerun with a shorter one."
    )
    limit_help = tr("A run that loses or gains more of its water during the blockage is unstable.")
    return [
        p.number("START", tr("Blockage starts (hours from midnight)"), 10, 0, help=hours_help),
        p.number("END", tr("Blockage ends (hours from midnight)"), 15, 0, help=hours_help),
        p.number("SEVERITY", tr("Capacity lost (%)"), 100, 0, 100, help=severity_help),
        p.choice("WEATHER", tr("Weather"), [tr("Dry weather"), tr("The model's own rain")]),
        p.number("RECOVERY", tr("Recovery time (hours)"), 0, 0, advanced=True, help=recovery_help),
        p.number(
            "ROUTING_STEP", tr("Routing step (s)"), None, 0, optional=True, advanced=True, help=step_help
        ),
        p.number(
            "CONTINUITY",
            tr("Continuity limit (%)"),
            100 * defaults.CONTINUITY_LIMIT,
            0,
            advanced=True,
            help=limit_help,
        ),
    ]


def computing_parameters() -> list[Any]:
    scheduler_help = tr(
        "Such as tcp://host:8786. Its workers need the qanat-engine package, and no shared disk."
    )
    shortcut_help = tr(
        "Simulate only what a blockage can affect. Each shortcut is checked against full runs."
    )
    store_help = tr("An interrupted analysis resumes from here. If empty, a folder in your QGIS profile.")
    return [
        p.integer("WORKERS", tr("Processor cores (0 for all)"), 0, 0, advanced=True),
        p.text(
            "SCHEDULER", tr("Address of a Dask scheduler"), optional=True, advanced=True, help=scheduler_help
        ),
        p.switch("SHORTCUTS", tr("Use shortcuts"), True, advanced=True, help=shortcut_help),
        p.folder("STORE", tr("Folder for finished runs"), optional=True, advanced=True, help=store_help),
    ]


def count_outputs() -> list[Any]:
    return [
        p.number_output("SIMULATIONS", tr("Scenarios")),
        p.number_output("UNSTABLE", tr("Unstable scenarios")),
        p.number_output("UNBLOCKED_RES", tr("Resilience with nothing blocked")),
    ]


def simulation_arguments(run: Run) -> dict[str, Any]:
    id_field = run.field("ID_FIELD")
    store = run.path("STORE") or Path(QgsApplication.qgisSettingsDirPath(), "qanat", "runs").absolute()
    return {
        "model": run.path("MODEL"),
        "pipes": run.table("INPUT", [id_field] if id_field else None),
        "id_field": id_field,
        "blockage": {
            "start": run.number("START"),
            "end": run.number("END"),
            "recovery": run.number("RECOVERY"),
            "severity": run.number("SEVERITY") / 100,
            "rain": run.choice("WEATHER", (False, True)),
            "routing_step": run.number("ROUTING_STEP") or 0.0,
            "continuity_limit": run.number("CONTINUITY") / 100,
        },
        "computing": {
            "workers": run.integer("WORKERS"),
            "scheduler": run.text("SCHEDULER"),
            "store": str(store),
            "shortcuts": run.switch("SHORTCUTS"),
        },
        "report": run.given("REPORT"),
    }


def add_pipes(run: Run, result: EngineResult, style: Style) -> None:
    if run.given("INPUT"):
        run.add_fields(result, style)
    else:
        run.add_table(result, "OUTPUT", "LineString", style, model_crs(run, result))


def model_crs(run: Run, result: EngineResult) -> QgsCoordinateReferenceSystem:
    """The stated system, else that of the user's pipes if the model's coordinates lie among them."""
    crs, bounds = run.crs("CRS"), result.values["bounds"]
    if None in bounds:
        return crs
    if not crs.isValid() and run.given("INPUT"):
        boxes = (feature.geometry().boundingBox() for feature in run.source("INPUT").features)
        if any(not box.isNull() and box.intersects(QgsRectangle(*bounds)) for box in boxes):
            return run.source("INPUT").crs
    if not crs.isValid():
        run.warn(tr("The model's coordinate system was not given, so layers drawn from it have none."))
    elif crs.isGeographic() and max(map(abs, bounds)) > 360:
        run.warn(
            tr(
                "The model's coordinates are not degrees, so {crs} is the wrong system for it.",
                crs=crs.authid(),
            )
        )
    return crs
