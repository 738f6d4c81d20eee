"""The parameters of the grading steps, `ahp` and `cof`."""

from __future__ import annotations

from typing import Any

from .. import parameters as p
from ..request import Request
from ..translation import msg

_CLASSES_HELP = msg(
    "Separate the classes with commas. With all three lists empty, those of OpenStreetMap and the usual "
    "English, French, German and Persian lists are recognised."
)


def criterion_name(default: str) -> Any:
    return p.text(
        msg("Name of the criterion (up to 8 letters)"),
        default,
        help=msg("Starts the four result fields, and must match the criterion's name in the weights."),
    )


def distances() -> Any:
    return p.text(msg("Distances for high, medium and low (m)"), "50,100,150")


def by() -> Any:
    return p.choice(
        msg("Grade a pipe by"),
        {"share": msg("Its share of length"), "worst": msg("Its worst point")},
        help=msg("By its worst point, a pipe that only crosses a motorway is graded high."),
    )


def is_grade_field(name: str) -> bool:
    return name[-2:].lower() in ("_h", "_m", "_l", "_n")


@p.frozen
class Roads:
    """The roads, and which of their classes count as high, medium and low."""

    roads: p.OptionalLayer = p.layer(msg("Roads"), "any", optional=True)
    class_field: str = p.field(
        msg("Road class"), "roads", likely=["class", "road_class", "carto_class", "highway", "fclass", "type"]
    )
    high: str = p.text(msg("Road classes graded high"), optional=True, help=_CLASSES_HELP)
    medium: str = p.text(msg("Road classes graded medium"), optional=True, help=_CLASSES_HELP)
    low: str = p.text(msg("Road classes graded low"), optional=True, help=_CLASSES_HELP)
    road_reach: float = p.number(msg("A road is above a pipe within (m)"), 10, 0.01, advanced=True)
    by: p.Choice[str] = by()


@p.frozen
class Scoring:
    """How grades make a consequence."""

    weights: p.OptionalLayer = p.layer(
        msg("Weights"),
        whole=True,
        optional=True,
        help=msg(
            "A table with the columns criterion and weight. Without one, the Tehran study's weights apply."
        ),
    )
    absolute: bool = p.switch(
        msg("Absolute scale"),
        True,
        advanced=True,
        help=msg(
            "Scores against a pipe that is high on everything. Switched off, it scores against this layer's "
            "own worst pipe, as the study does, and one pipe can then change the score of all others."
        ),
    )
    grade_weights: p.Output = p.output_layer(msg("Grade weights"), by_default=False, optional=True)


@p.frozen
class Proximity(Request):
    TITLE = msg("Grade by distance")
    HELP = (
        msg(
            "Grades each pipe by how close it runs to schools, hospitals, streams or any other points, lines "
            "or polygons. The layers may be in any coordinate system; distances are true metres."
        ),
        msg(
            "A pipe has 10 points, shared by its length in each band: NAME_h within the first distance, "
            "NAME_m within the second, NAME_l within the third, and NAME_n beyond. A pipe with 40% of its "
            "length within 50 m of a school gets school_h = 4."
        ),
        msg("Grade each criterion in turn on the result of the last, then run “Consequence of failure”."),
    )

    input: p.Layer = p.layer(msg("Pipes"), "any")
    near: p.Layer = p.layer(msg("Places to measure from"), "any")
    name: str = criterion_name("near")
    distances: str = distances()
    by: p.Choice[str] = by()
    output: p.Output = p.output_layer(msg("Graded pipes"), "any")


@p.frozen
class RoadGrade(Roads, Request):
    TITLE = msg("Grade by the road above")
    HELP = (
        msg(
            "Grades each pipe by the class of the road above it. List your layer's own road classes under "
            "high, medium and low; any other class counts as none, and the log names it."
        ),
        msg(
            "A pipe has 10 points, shared by its length under each grade of road, in NAME_h, NAME_m, NAME_l "
            "and NAME_n. Where roads meet, the highest class counts. Roads may be centre lines or polygons."
        ),
    )
    REQUIRED = ("roads",)

    input: p.Layer = p.layer(msg("Pipes"), "any")
    name: str = criterion_name("road")
    output: p.Output = p.output_layer(msg("Graded pipes"), "any")


@p.frozen
class AttributeGrade(Request):
    TITLE = msg("Grade by a field's value")
    HELP = (
        msg(
            "Grades each pipe by a number, such as its diameter, its depth or the flood volume that its "
            "blockage causes. All 10 points go to one of NAME_h, NAME_m, NAME_l and NAME_n."
        ),
        msg(
            "With the breaks 250,400,600 a pipe is graded low from 250, medium from 400 and high from 600. "
            "Without breaks, the quartiles are used. A pipe with no value gets no grade."
        ),
        msg(
            "For a field of classes, such as land use, list the classes that are high, medium and low. Words "
            "such as “high” and the usual road classes need no list."
        ),
    )

    input: p.Layer = p.layer(msg("Pipes"))
    field: str = p.field(msg("Field to grade"), likely=["diameter", "pipe_size", "depth", "flood_m3"])
    breaks: str = p.text(msg("Three breaks, such as 250,400,600"), optional=True)
    name: str = criterion_name("value")
    quantity: p.Choice[str] = p.choice(
        msg("The field holds"),
        {
            "number": msg("A plain number"),
            "diameter mm": msg("Diameter in millimetres"),
            "diameter cm": msg("Diameter in centimetres"),
            "diameter m": msg("Diameter in metres"),
            "diameter in": msg("Diameter in inches"),
            "depth m": msg("Depth in metres"),
            "depth ft": msg("Depth in feet"),
        },
        help=msg(
            "For a diameter or depth, breaks are in millimetres or metres, a diameter of 0 counts as "
            "missing, and depths may be negative."
        ),
    )
    high: str = p.text(msg("Classes graded high"), optional=True)
    medium: str = p.text(msg("Classes graded medium"), optional=True)
    low: str = p.text(msg("Classes graded low"), optional=True)
    low_is_worse: bool = p.switch(msg("Low values are worse"), advanced=True)
    output: p.Output = p.output_layer(msg("Graded pipes"))


@p.frozen
class Ahp(Request):
    TITLE = msg("Weights from pairwise judgements (AHP)")
    HELP = (
        msg(
            "Turns judgements such as “depth matters three times as much as the road” into weights. The "
            "table has a column that names the criteria, then a column per criterion. A cell says how much "
            "more its row matters than its column, from 1/9 to 9. One cell of each pair is enough. Sums and "
            "weights beside them are left alone."
        ),
        msg(
            "For several experts, put their tables under one another, with or without a column named expert. "
            "Without a table you get the weights of the Tehran study."
        ),
        msg(
            "The consistency ratio should be under 0.1. If it is not, reconsider the judgement that the log "
            "names."
        ),
    )
    NUMBERS = {"CR": msg("Consistency ratio")}
    TEXTS = {"WORST_JUDGEMENT": msg("Most inconsistent judgement")}

    matrix: p.OptionalLayer = p.layer(msg("Pairwise judgements"), whole=True, optional=True)
    output: p.Output = p.output_layer(msg("Weights"))


@p.frozen
class Cof(Scoring, Request):
    TITLE = msg("Consequence of failure")
    HELP = (
        msg(
            "Combines the grades on the pipes into one consequence, cof, from 0 to 1. Grade the pipes first, "
            "by distance, road or value, with the criteria named as in the weights."
        ),
        msg(
            "Data envelopment analysis (DEA) finds what each grade is worth, and the weights combine the "
            "criteria. NAME_v is each criterion's part; the parts add up to cof."
        ),
        msg(
            "A criterion that is absent is left out and the other weights are "
            "rescaled. A pipe that lacks one grade gets the network's average for it."
        ),
    )

    input: p.Layer = p.layer(msg("Graded pipes"))
    output: p.Output = p.output_layer(msg("Pipes with consequence"))

    def also_reads(self, field: str) -> bool:
        return is_grade_field(field)


@p.frozen
class ReadJudgements(Request):
    """For the AHP editor, so that it reads a messy table exactly as `ahp` does. Not in the toolbox."""

    TITLE = msg("Pairwise judgements")

    matrix: p.Layer = p.layer(TITLE, whole=True)
