"""The parameters of `faulttree` and `assetfaulttree`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from .. import parameters as p
from ..request import Request
from ..translation import msg
from . import defaults

if TYPE_CHECKING:
    from qanat_engine.fault_tree.analysis import Measure
    from qanat_engine.fault_tree.pooling import Pooling


_TREE_HELP = msg(
    "Give the tree as an Open-PSA file, or as a table with one row per gate or event and the fields event, "
    "type (AND, OR, NOT, XOR, “2 of 3”, basic or house), inputs (or parent), probability and label. A "
    "probability is a number, a fuzzy number such as (0.1, 0.2, 0.4), or a word from very low to very high, "
    "in English or Persian. The sample town has a tree and opinions to copy."
)
_REPAIR_HELP = msg(
    "In place of a probability, give rate_year, mtbf, or weibull_scale with shape and age. Add repair_time "
    "and test_interval to get the hours out a year, and common_cause with beta for parts that can fail "
    "together. Write the unit in the header or the cell, like “3 days”. The town's station_tree shows all."
)


@p.frozen
class Tree:
    """Where a tree and its values come from."""

    events: p.OptionalLayer = p.layer(
        msg("Tree as a table"), whole=True, optional=True, help=msg("One row per gate or event.")
    )
    tree: p.File = p.file(msg("Or tree as an Open-PSA file"), "xml", optional=True)
    opinions: p.OptionalLayer = p.layer(
        msg("Experts' opinions"),
        whole=True,
        optional=True,
        help=msg(
            "A row per event with a field per expert, a row per expert with a field per event, or the "
            "fields event, expert and opinion. Opinions replace the tree's own values."
        ),
    )
    mission_time: float = p.number(
        msg("Mission time (hours)"),
        defaults.MISSION_HOURS,
        0,
        help=msg("The period over which failure rates act. A year is 8760 hours."),
    )
    hour_cost: float | None = p.number(
        msg("Cost of an hour out"),
        None,
        0,
        optional=True,
        help=msg("In your currency. With repair times in the tree, the report then gives the cost a year."),
    )
    expert_fields: str = p.text(
        msg("Fields that hold the experts' opinions"),
        optional=True,
        advanced=True,
        help=msg(
            "For a sheet with a field per expert: their names, separated by commas. If empty, Qanat "
            "finds them."
        ),
    )
    year: int | None = p.integer(
        msg("Year in which the mission time starts"),
        None,
        1900,
        2200,
        optional=True,
        advanced=True,
        help=msg("Only to turn years of installation into ages. If empty, this year."),
    )
    experts: p.OptionalLayer = p.layer(
        msg("Experts' weights"),
        whole=True,
        optional=True,
        advanced=True,
        help=msg("Fields expert and weight."),
    )
    scale: p.OptionalLayer = p.layer(
        msg("Scale of words"),
        whole=True,
        optional=True,
        advanced=True,
        help=msg(
            "Fields word, a, b, c and d: the corners of each word's fuzzy number. It replaces the default."
        ),
    )
    pooling: p.Choice[Pooling] = p.choice(
        msg("How opinions are pooled"),
        {
            "automatic": msg("Tyagi's rule, or the weighted mean if weights differ"),
            "tyagi": msg("Tyagi's rule"),
            "mean": msg("Weighted mean"),
        },
        advanced=True,
    )
    more_files: Sequence[str] = p.files(
        msg("Further Open-PSA files of the same tree"),
        optional=True,
        advanced=True,
        help=msg("For a model split over several files, such as gates in one and probabilities in another."),
    )
    top: str = p.text(
        msg("Top event"),
        optional=True,
        advanced=True,
        help=msg("Only to analyse one branch, or one of several trees. The rest is left out."),
    )
    max_nodes: int = p.integer(
        msg("Node limit of the decision diagram"),
        defaults.MAX_NODES,
        1000,
        200000000,
        advanced=True,
        help=msg("A tree that needs more is refused. Allow up to 200 MB of memory per million nodes."),
    )


@p.frozen
class FaultTree(Tree, Request):
    TITLE = msg("Fault tree of a plant")
    HELP = (
        msg(
            "Finds a plant's chance of failure, how uncertain it is, and what to fix first. The result is "
            "exact even where an event feeds several gates."
        ),
        _TREE_HELP,
        _REPAIR_HELP,
        msg(
            "The main result ranks the basic events. fv (Fussell-Vesely) is the share of the probability "
            "that goes if the event is ruled out. birnbaum and fim show how strongly failure depends on it, "
            "however rare it is. Name a gate to rank one branch, such as quantity or quality, alone."
        ),
    )
    NUMBERS = {
        "PROBABILITY": msg("Probability of the top event"),
        "FUZZY_PROBABILITY": msg("Fuzzy probability (centroid)"),
        "FUZZY_LOW": msg("Lowest possible"),
        "FUZZY_HIGH": msg("Highest possible"),
        "GATE_PROBABILITY": msg("Probability of the ranked gate"),
        "POOLED_LOW": msg("Pooled fuzzy number, from"),
        "POOLED_HIGH": msg("Pooled fuzzy number, to"),
        "HOURS_OUT": msg("Hours out a year"),
        "HOURS_LOW": msg("Hours out, lowest possible"),
        "HOURS_HIGH": msg("Hours out, highest possible"),
    }

    gate: str = p.text(
        msg("Rank events for this gate"),
        optional=True,
        help=msg("The gate that rankings and cut sets are for. If empty, the top event."),
    )
    rank_by: p.Choice[Measure] = p.choice(
        msg("Rank by"),
        {"fv": msg("Fussell-Vesely"), "birnbaum": msg("Birnbaum"), "fim": msg("Fuzzy importance (FIM)")},
    )
    cut_set_count: int = p.integer(
        msg("Number of minimal cut sets"), defaults.CUT_SETS, 0, 1000, advanced=True
    )
    draws: int = p.integer(msg("Monte Carlo draws"), defaults.DRAWS, 100, 1000000, advanced=True)
    seed: int = p.seed()
    output: p.Output = p.output_layer(msg("Ranked events"))
    gates: p.Output = p.output_layer(msg("Gates"), optional=True)
    cut_sets: p.Output = p.output_layer(msg("Minimal cut sets"), by_default=False, optional=True)
    over_time: p.Output = p.output_layer(msg("Result over time"), by_default=False, optional=True)
    disagreements: p.Output = p.output_layer(
        msg("Where the experts disagree"), by_default=False, optional=True
    )
    report: p.Output = p.report()
    export: p.Output = p.output_file(msg("Tree in Open-PSA format"), "xml", by_default=False, optional=True)


@p.frozen
class AssetFaultTree(Tree, Request):
    TITLE = msg("Fault tree for each asset")
    HELP = (
        msg(
            "Evaluates one fault tree for every plant or pump station of a layer. A field named like a basic "
            "event gives each asset's own probability, as a number, a fuzzy number or a word. A field named "
            "like a house event switches it on or off. Everything else comes from the tree and the "
            "opinions."
        ),
        msg(
            "For an asset's own rates and times, name a field after the event and the quantity, such as "
            "duty_age_years or standby_test_interval_days. ft_hours is then its hours out a year."
        ),
        _TREE_HELP,
        _REPAIR_HELP,
        msg(
            "ft_prob is the probability of the top event, ft_fuzzy the centroid of its fuzzy number, and "
            "ft_low to ft_high its possible range. ft_cause is the event whose removal would lower it most."
        ),
    )

    NUMBERS = {"HOURS_OUT": msg("Hours out a year, over all assets")}

    input: p.Layer = p.layer(msg("Plants or pump stations"), whole=True)
    output: p.Output = p.output_layer(msg("Assets with failure probability"))
    report: p.Output = p.report()
