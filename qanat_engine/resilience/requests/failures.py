"""The parameters of `criticality` and `gra`."""

from __future__ import annotations

from collections.abc import Sequence

from ... import parameters as p
from ...clusters import Workers
from ...request import Request
from ...translation import msg
from .. import defaults
from .models import SwmmModel

_MEASURES = dict(
    zip(
        defaults.MEASURES,
        (msg("Loss of resilience"), msg("Added flood"), msg("Spill"), msg("Added flood and spill together")),
    )
)


@p.frozen
class Blocking(Workers, SwmmModel):
    """The pipes to block, when and how far."""

    input: p.OptionalLayer = p.layer(
        msg("Pipes"),
        optional=True,
        help=msg("Your own layer, to add the results to. If empty, the model's conduits are drawn."),
    )
    id_field: str | None = p.field(
        msg("Field with the conduit ids"),
        likely=["swmm_id", "pipe_id", "id"],
        imported="pipe_id",
        optional=True,
    )
    start: float = p.number(
        msg("Blockage starts (hours from midnight)"),
        10,
        0,
        help=msg("Counted from the midnight before the model's start: 34 is 10:00 on its second day."),
    )
    end: float = p.number(
        msg("Blockage ends (hours from midnight)"),
        15,
        0,
        help=msg("Counted from the midnight before the model's start: 34 is 10:00 on its second day."),
    )
    severity: float = p.number(
        msg("Capacity lost (%)"),
        100,
        0,
        100,
        advanced=True,
        help=msg("Below 100, the pipe still passes the rest of its full-pipe capacity."),
    )
    weather: p.Choice[str] = p.choice(
        msg("Weather"),
        {
            "dry": msg("Dry weather"),
            "rain": msg("The model's own rain"),
            "wettest": msg("The wettest hours of the model's rain"),
            "design storm": msg("A design storm"),
        },
        help=msg(
            "The wettest hours move the blockage, and keep its length. A design storm begins with the "
            "blockage, and takes the place of the model's rain."
        ),
    )
    storm_depth: float = p.number(msg("Depth of the design storm (mm)"), defaults.STORM_MM, 0, 2000)
    storm_hours: float = p.number(
        msg("Duration of the design storm (hours)"),
        defaults.STORM_HOURS,
        0,
        240,
        help=msg("The rain rises evenly to twice its mean intensity half way, and falls again."),
    )
    warm_up: float = p.number(
        msg("Warm-up before a storm (hours)"),
        defaults.WARM_UP_HOURS,
        0,
        advanced=True,
        help=msg("At least this much is simulated before the wettest hours or a design storm."),
    )
    recovery: float = p.number(
        msg("Recovery time (hours)"),
        0,
        0,
        advanced=True,
        help=msg("Flooding is also measured for this long after the pipes reopen."),
    )
    routing_step: float | None = p.number(
        msg("Routing step (s)"),
        None,
        0,
        optional=True,
        advanced=True,
        help=msg(
            "If empty or 0, the model's own, shortened if results depend on it. An unstable scenario is "
            "always rerun with a shorter one."
        ),
    )
    continuity: float = p.number(
        msg("Continuity limit (%)"),
        100 * defaults.CONTINUITY_LIMIT,
        0,
        advanced=True,
        help=msg("A run that loses or gains more of its water during the blockage is unstable."),
    )
    shortcuts: bool = p.switch(
        msg("Use shortcuts"),
        True,
        advanced=True,
        help=msg(
            "In a long analysis, simulate only what a blockage can affect. A sample from each kind of "
            "place is checked against full runs."
        ),
    )
    streets: p.OptionalLayer = p.streets("as drawn")
    report: p.Output = p.report()


@p.frozen
class Criticality(Blocking, Request):
    TITLE = msg("Pipe criticality")
    HELP = (
        msg(
            "Blocks each pipe alone in a SWMM model, stops each pump and pump station, and finds how much "
            "sewage floods or spills, and where. With a pipe layer, only its pipes are blocked."
        ),
        msg(
            "added_m3 is the flood that the failure adds, and spill_m3 what it sends out by overflows. res "
            "runs from 1 (no flood) to 0 (all inflow floods, all the time), and crit_rank 1 is the worst. To "
            "count flooding as a consequence, grade added_m3 with “Grade by a field's value”."
        ),
        msg("The log states the expected run time. After Cancel, run it again to resume."),
    )
    NUMBERS = {
        "SIMULATIONS": msg("Scenarios"),
        "UNSTABLE": msg("Unstable scenarios"),
        "UNBLOCKED_RES": msg("Resilience with nothing blocked"),
    }

    pumps: bool = p.switch(
        msg("Let pumps fail too"),
        True,
        help=msg("Each pump alone, and all the pumps of a wet well together."),
    )
    rank_by: p.Choice[str] = p.choice(
        msg("Rank by"),
        _MEASURES,
        help=msg("Resilience counts floods only, and not what spills by overflows."),
    )
    output: p.Output = p.output_layer(msg("Pipes with criticality"), drawn="line")
    floods: p.Output = p.output_layer(msg("Where it floods"), "point", optional=True)
    pump_results: p.Output = p.output_layer(
        msg("Pumps with criticality"), "line", optional=True, by_default=False
    )

    def also_reads(self, field: str) -> bool:
        return not self.id_field


@p.frozen
class Gra(Blocking, Request):
    TITLE = msg("Global resilience analysis")
    HELP = (
        msg(
            "Blocks one, two, three and more of the candidate pipes at once in a SWMM model, and shows how "
            "the network degrades and which combinations flood most. The candidates are the ids that you "
            "type, else the selected pipes, else the outlets of zones of like inflow."
        ),
        msg(
            "The curve gives the lowest, mean and highest resilience for each number of blockages, from 1 "
            "(no flood) to 0. The larger the area under it, the more resilient the network. On the pipes, "
            "blame is a candidate's share of the harm. Give a second model to see what an adaptation gains."
        ),
        msg("The log states the expected run time. After Cancel, run it again to resume."),
    )
    NUMBERS = {
        "SIMULATIONS": msg("Scenarios"),
        "UNSTABLE": msg("Unstable scenarios"),
        "UNBLOCKED_RES": msg("Resilience with nothing blocked"),
        "AUC": msg("Area under the mean curve"),
        "SWMM_RUNS": msg("SWMM runs that were not already stored"),
        "SURROGATE_ERROR": msg("Held-out error of the guided sampler"),
        "ENOUGH_SCENARIOS": msg("Scenarios per level at convergence"),
        "GAIN": msg("Gain in the area under the mean curve"),
        "GAIN_M3": msg("Flood and spill saved in a mean scenario (m³)"),
    }

    candidates: str = p.text(
        msg("Candidate pipes"),
        optional=True,
        help=msg(
            "Ids of conduits or pumps, separated by commas; station:W is all the pumps of wet well W. If "
            "empty, the selected pipes, else zone outlets."
        ),
    )
    zones: int = p.integer(msg("Number of zones, if no pipes are typed or selected"), defaults.ZONES, 1)
    pumps: bool = p.switch(msg("Add every pump station to the candidates"))
    compare: p.File = p.file(
        msg("Second model to compare"),
        "inp",
        optional=True,
        help=msg("A copy of the model with an adaptation, such as a tank. It gets the same scenarios."),
    )
    rank_by: p.Choice[str] = p.choice(msg("Harm that blame shares out"), _MEASURES, 3, advanced=True)
    sampler: p.Choice[str] = p.choice(
        msg("Sampler"),
        {
            "guided": msg("Guided"),
            "roulette": msg("Roulette"),
            "random": msg("Random"),
            "all": msg("All combinations"),
        },
        advanced=True,
        help=msg(
            "Guided is the most accurate for its cost. All combinations suits up to about 12 candidates."
        ),
    )
    scenarios: int = p.integer(msg("Scenarios per level"), defaults.SCENARIOS_PER_LEVEL, 1, advanced=True)
    max_level: int = p.integer(msg("Most pipes blocked at once (0 for all)"), 0, 0, advanced=True)
    convergence: bool = p.switch(
        msg("Convergence analysis"),
        advanced=True,
        help=msg(
            "For the random sampler: raises the scenarios per level from 5 to at most 1,000, until the "
            "mean flood volume changes by under 5%."
        ),
    )
    seed: int = p.seed()
    output: p.Output = p.output_layer(msg("Pipes with resilience"), drawn="line")
    curve: p.Output = p.output_layer(msg("Resilience curve"), optional=True)
    scenario_table: p.Output = p.output_layer(msg("Scenarios"), optional=True)
    # The ids of the features that are selected in QGIS.
    selected: Sequence[int] = ()

    def also_reads(self, field: str) -> bool:
        return not self.id_field
