"""An analysis as the tables that QGIS writes."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from qanat_engine.fault_tree.analysis import Analysis
from qanat_engine.fault_tree.defaults import HOURS_PER_YEAR
from qanat_engine.fault_tree.fuzzy import Floats
from qanat_engine.results import Column, ResultTable
from qanat_engine.translation import tr


def event_table(analysis: Analysis) -> ResultTable:
    """The events below the ranked gate, first to fix first."""
    ranking, events = analysis.ranking, list(analysis.tree.events.values())
    decisive, mean = analysis.decisive.ranking, analysis.averaged
    order, crisp = decisive.order, ranking.crisp
    shares = mean.ranking.crisp.fussell_vesely if mean else np.full(len(events), np.nan)
    means = mean.probabilities if mean else shares
    return ResultTable(
        {
            "event": Column([events[i].name for i in order], tr("Event"), "text"),
            "label": Column([events[i].label or None for i in order], tr("Description"), "text"),
            "prob": Column(analysis.probabilities[order], tr("Probability")),
            "birnbaum": Column(crisp.birnbaum[order], tr("Birnbaum")),
            "fim": Column(ranking.fim[order], tr("Fuzzy importance (FIM)")),
            "fv": Column(crisp.fussell_vesely[order], tr("Fussell-Vesely")),
            "rank": Column(decisive.ranks[decisive.measure][order], tr("Rank (1 matters most)")),
            "raw": Column(crisp.achievement_worth[order], tr("Risk achievement worth")),
            "rrw": Column(crisp.reduction_worth[order], tr("Risk reduction worth (empty if infinite)")),
            "rank_birn": Column(ranking.ranks["birnbaum"][order], tr("Rank by Birnbaum")),
            "rank_fim": Column(ranking.ranks["fim"][order], tr("Rank by FIM")),
            "rank_fv": Column(ranking.ranks["fv"][order], tr("Rank by Fussell-Vesely")),
            **_range_columns(analysis.ranges[order].tolist()),
            "prob_mean": Column(means[order], tr("Mean probability over time"), "real"),
            "fv_mean": Column(shares[order], tr("Share of the hours out"), "real"),
            "hours_save": Column(
                shares[order] * decisive.crisp.probability * HOURS_PER_YEAR,
                tr("Hours a year saved if ruled out"),
                "real",
            ),
        }
    )


def gate_table(analysis: Analysis) -> ResultTable:
    gates = analysis.solved_gates()
    results = [analysis.gates[gate.name] for gate in gates]
    means = [analysis.averaged.gates[gate.name] if analysis.averaged else None for gate in gates]
    return ResultTable(
        {
            "gate": Column([gate.name for gate in gates], tr("Gate"), "text"),
            "label": Column([gate.label or None for gate in gates], tr("Description"), "text"),
            "type": Column([gate.type_name for gate in gates], tr("Type"), "text"),
            "prob": Column([each.probability for each in results], tr("Probability")),
            "fuzzy": Column([each.fuzzy_probability for each in results], tr("Fuzzy probability (centroid)")),
            **_range_columns([each.ranges for each in results]),
            "mc_p05": Column([each.percentiles[0] for each in results], tr("Monte Carlo, 5th percentile")),
            "mc_p50": Column([each.percentiles[1] for each in results], tr("Monte Carlo, median")),
            "mc_p95": Column([each.percentiles[2] for each in results], tr("Monte Carlo, 95th percentile")),
            "simulated": Column(
                [each.simulated_failures / analysis.trials for each in results],
                tr("Share of simulated trials"),
            ),
            **hour_columns(
                *(
                    np.array([(m.probability, m.least, m.most) if m else (np.nan,) * 3 for m in means]).T
                    * HOURS_PER_YEAR
                )
            ),
        }
    )


def cut_set_table(analysis: Analysis) -> ResultTable:
    sets = analysis.decisive.cut_sets
    return ResultTable(
        {
            "rank": Column(list(range(1, len(sets) + 1)), tr("Rank"), "integer"),
            "events": Column([", ".join(each.events) for each in sets], tr("Events"), "text"),
            "size": Column([len(each.events) for each in sets], tr("Number of events"), "integer"),
            "prob": Column([each.probability for each in sets], tr("Probability"), "real"),
        }
    )


def time_table(analysis: Analysis) -> ResultTable:
    """A row per period; none where nothing changes with time."""
    line = analysis.timeline
    edges, at_ends, *means = (
        (line.edges, line.at_ends, line.means, line.least, line.most) if line else (np.zeros(0),) * 5
    )
    return ResultTable(
        {
            "from_year": Column(edges[:-1] / HOURS_PER_YEAR, tr("From (years after the start)"), "real"),
            "to_year": Column(edges[1:] / HOURS_PER_YEAR, tr("To (years after the start)"), "real"),
            "prob": Column(at_ends, tr("Probability at the end of the period"), "real"),
            "prob_mean": Column(means[0], tr("Mean probability over time"), "real"),
            **hour_columns(*(np.array(means) * (HOURS_PER_YEAR if analysis.averaged else np.nan))),
        }
    )


def disagreement_table(analysis: Analysis) -> ResultTable:
    found = analysis.decisive.disagreements
    return ResultTable(
        {
            "event": Column([each.event.name for each in found], tr("Event"), "text"),
            "label": Column([each.event.label or None for each in found], tr("Description"), "text"),
            "lowest": Column([each.lowest.estimate.crisp for each in found], tr("Lowest opinion"), "real"),
            "lowest_by": Column([each.lowest.expert or None for each in found], tr("Given by"), "text"),
            "highest": Column([each.highest.estimate.crisp for each in found], tr("Highest opinion"), "real"),
            "highest_by": Column([each.highest.expert or None for each in found], tr("Given by"), "text"),
            "conflict": Column(
                [int(each.is_conflict) for each in found], tr("Answers that do not overlap"), "integer"
            ),
            "if_lowest": Column([each.if_lowest for each in found], tr("Result if lowest"), "real"),
            "if_highest": Column([each.if_highest for each in found], tr("Result if highest"), "real"),
            "swing": Column([each.swing for each in found], tr("Difference in the result"), "real"),
        }
    )


def hour_columns(
    hours: Floats, low: Floats, high: Floats, names: Sequence[str] = ("hours_out", "hours_low", "hours_high")
) -> dict[str, Column]:
    aliases = (tr("Hours out a year"), tr("Hours out, lowest possible"), tr("Hours out, highest possible"))
    return {
        name: Column(values, alias, "real")
        for name, values, alias in zip(names, (hours, low, high), aliases, strict=True)
    }


def _range_columns(ranges: Sequence[Sequence[float]]) -> dict[str, Column]:
    aliases = {
        "low": tr("Lowest possible"),
        "core_low": tr("Most plausible, from"),
        "core_high": tr("Most plausible, to"),
        "high": tr("Highest possible"),
        "pool_low": tr("Pooled fuzzy number, from"),
        "pool_high": tr("Pooled fuzzy number, to"),
    }
    return {name: Column([row[i] for row in ranges], aliases[name], "real") for i, name in enumerate(aliases)}
