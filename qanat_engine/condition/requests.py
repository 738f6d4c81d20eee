"""The parameters of `condition`."""

from __future__ import annotations

from .. import parameters as p
from ..probability.requests import Describing, is_earlier_result
from ..reading.field_names import has_role
from ..request import Request
from ..translation import msg

MODEL_FORMAT = "qanat-condition-model"


@p.frozen
class Grading:
    """A field of condition grades, and its scale."""

    grade_field: str | None = p.field(
        msg("Condition grade"),
        likely=["str_grade", "grade"],
        imported="grade",
        optional=True,
        help=msg(
            "Numbers, words or PACP quick ratings. Leave the cell empty for a pipe that was not filmed."
        ),
    )
    grades: str = p.text(
        msg("Grades, best to worst"),
        optional=True,
        help=msg("For example 1,2,3,4,5 or 5,4,3,2,1,0 or good,fair,poor. Left empty, low numbers are best."),
    )
    poor_from: str = p.text(msg("First poor grade (empty: the second worst)"), optional=True, advanced=True)
    grade_scores: str = p.text(
        msg("Weights of the grades"),
        optional=True,
        advanced=True,
        help=msg(
            "How much each grade counts in a risk, best first. For five grades: 0.01,0.037,0.136,0.5,1."
        ),
    )


@p.frozen
class Condition(Grading, Describing, Request):
    TITLE = msg("Condition and remaining life")
    HELP = (
        msg(
            "Gives every sewer its chances of each condition grade, p_g1 (best) and up, in this year or any "
            "later one. pof_now is its chance of being poor or worse, and life_left the years until that "
            "reaches a half."
        ),
        msg(
            "A filmed pipe has the grade that was seen, and ages on from there. The others are estimated "
            "from filmed pipes of their kind. A lined pipe starts anew. Without years of laying you get "
            "today's grades, but no forecast."
        ),
        msg(
            "Choose your own grade field, or str_grade of “Defects from CCTV observations”. To rank by risk, "
            "use pof_wtd, in which worse grades weigh more."
        ),
    )
    NUMBERS = {"RPS": msg("Ranked probability score on unseen pipes")}
    WHOLE_INPUT = True

    input: p.Layer = p.layer(msg("Pipes"), geometry="for the report")
    streets: p.OptionalLayer = p.streets()
    output: p.Output = p.output_layer(msg("Pipes with condition"))
    report: p.Output = p.report()
    model: p.Output = p.output_file(msg("Trained model"), "json", optional=True)

    def also_reads(self, field: str) -> bool:
        return is_earlier_result(field) or has_role("pipe_id", field)
