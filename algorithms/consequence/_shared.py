"""Parameters that the consequence steps share with `sewerrisk`."""

from __future__ import annotations

from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.errors import InputError
from ...qanat_engine.translation import tr


def criterion_name(default: str | None = None) -> Any:
    help_text = tr("Starts the four result fields, and must match the criterion's name in the weights.")
    return p.text("NAME", tr("Name of the criterion (up to 8 letters)"), default, help=help_text)


def distances(advanced: bool = False) -> Any:
    return p.text("DISTANCES", tr("Distances for high, medium and low (m)"), "50,100,150", advanced=advanced)


def declare_roads(optional: bool = False) -> list[Any]:
    likely = ["class", "road_class", "carto_class", "highway", "fclass", "type"]
    lists_help = tr(
        "Separate the classes with commas. With all three lists empty, common English names such as "
        "arterial, collector and local are recognised."
    )
    lists: p.Options = {"optional": True, "advanced": optional, "help": lists_help}
    return [
        p.layer("ROADS", tr("Roads"), p.ANY_GEOMETRY, optional=optional),
        p.field("CLASS_FIELD", tr("Road class"), "ROADS", likely=likely, optional=optional),
        p.text("HIGH", tr("Road classes graded high"), **lists),
        p.text("MEDIUM", tr("Road classes graded medium"), **lists),
        p.text("LOW", tr("Road classes graded low"), **lists),
        p.number("ROAD_REACH", tr("A road is above a pipe within (m)"), 10, 0.01, advanced=True),
    ]


def read_roads(run: Run) -> dict[str, Any] | None:
    if not run.given("ROADS"):
        return None
    class_field = required_field(run, "CLASS_FIELD", "ROADS")
    classes = [run.text(name) for name in ("HIGH", "MEDIUM", "LOW")]
    roads = run.table("ROADS", [class_field], geometry=True)
    return {"roads": roads, "class_field": class_field, "classes": classes, "reach": run.number("ROAD_REACH")}


def required_field(run: Run, name: str, because: str) -> str:
    """An optional field that is needed once the parameter `because` is given."""
    field = run.field(name)
    if field is None:
        raise InputError(
            tr(
                "“{given}” also needs “{needed}”. Choose it.",
                given=run.label(because),
                needed=run.label(name),
            )
        )
    return field


def weights_table() -> Any:
    help_text = tr(
        "A table with the columns criterion and weight. Without one, the Tehran study's weights apply."
    )
    return p.layer("WEIGHTS", tr("Weights"), optional=True, help=help_text)


def absolute_scale() -> Any:
    help_text = tr("Score against a pipe that is high on everything, instead of this layer's own worst pipe.")
    return p.switch("ABSOLUTE", tr("Absolute scale, to compare districts"), advanced=True, help=help_text)


def grade_weights_output() -> Any:
    return p.output_layer("GRADE_WEIGHTS", tr("Grade weights"), by_default=False, optional=True)


def grade_fields(run: Run) -> list[str]:
    """The input's fields that may hold grades."""
    return [
        name for name in run.source("INPUT").fields.names() if name[-2:].lower() in ("_h", "_m", "_l", "_n")
    ]


def grade_style(name: str) -> styles.Style:
    """Each pipe in the colour of the highest grade that it touches."""
    high, medium, low = (f'"{name.strip()}_{end}"' for end in "hml")
    return styles.rules(
        [
            (f"{high} + {medium} + {low} = 0", tr("None")),
            (f"{high} + {medium} = 0 AND {low} > 0", tr("Low")),
            (f"{high} = 0 AND {medium} > 0", tr("Medium")),
            (f"{high} > 0", tr("High")),
        ]
    )
