"""The report on closures of an EPANET model."""

from __future__ import annotations

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.ranking import competition_ranks
from qanat_engine.reporting import Report, charts, maps
from qanat_engine.supply.epanet.intact import fault_of
from qanat_engine.supply.epanet.project import epanet_version
from qanat_engine.supply.epanet.task import BALANCE_LIMIT
from qanat_engine.supply.outages import Closure, Outages
from qanat_engine.supply.reports.shared import LISTED, harm_classes, plain_number
from qanat_engine.translation import tr

_SERIOUS = 0.05  # of the demand
_CHARTED = 15


def outage_report(outages: Outages, found: dict[int, Closure], feedback: Feedback) -> Report:
    report, closures, intact = (
        Report(tr("Demand not served when a main breaks")),
        outages.closures,
        outages.intact,
    )
    model, names = closures.model, closures.names
    unserved = np.full(closures.segments.count, np.nan)
    unserved[list(found)] = [closure.unserved for closure in found.values()]
    ranks = competition_ranks(unserved)
    ranked = np.argsort(ranks, kind="stable")[: np.count_nonzero(~np.isnan(ranks))].tolist()
    _summarise(report, outages, {names[segment]: found[segment] for segment in ranked}, len(found), feedback)

    pipes = np.flatnonzero(model.is_pipe)
    segment = closures.segments.of_link[pipes]
    story = {
        tr("Segment"): [names[number] for number in segment.tolist()],
        tr("Rank"): ranks[segment],
        tr("Demand not served (m³)"): unserved[segment],
    }
    pipe_names = [model.link_ids[pipe] for pipe in pipes]
    if chart := maps.class_map(
        model.lines[pipes],
        *harm_classes(unserved[segment]),
        names=pipe_names,
        story=story,
        metres_per_unit=model.metres_drawn,
    ):
        report.figure(chart, tr("Cubic metres not served while each main is repaired."), lead=True)
    report.facts(
        {
            tr("Segments"): len(found),
            tr("Closures that do not balance"): len(found) - len(ranked),
            tr("Demand in the hours of the closure (m³)"): intact.demand,
            tr("Shortfall with nothing shut (m³)"): round(intact.account.short, 1),
        }
    )
    if worst := [number for number in ranked[:LISTED] if unserved[number] > 0]:
        report.heading(tr("The worst shut-offs"))
        _chart(report, {names[number]: found[number] for number in worst[:_CHARTED]})
        header = [tr("Rank"), tr("Segment"), tr("Demand not served (m³)"), tr("Share of the demand")]
        report.table(
            [*header, tr("Demand that is cut off altogether (m³)"), tr("Junctions cut off")],
            [
                [
                    int(ranks[n]),
                    names[n],
                    unserved[n],
                    f"{unserved[n] / intact.demand:.1%}",
                    found[n].dry,
                    found[n].dry_junctions,
                ]
                for n in worst
            ],
            on_map=[np.flatnonzero(segment == number) for number in worst] if chart else (),
        )
    if failed := [number for number, closure in found.items() if not closure.balanced]:
        report.heading(tr("Closures that do not balance"))
        report.table(
            [tr("Segment"), tr("Demand that is cut off altogether (m³)"), tr("Problem")],
            [[names[number], found[number].dry, fault_of(found[number].account)] for number in failed],
        )
    report.heading(tr("Method"))
    report.paragraph(
        tr(
            "EPANET {version} ran each closure from hour {start:g} to {end:g} of the model, in steps of "
            "{step} s. A junction gets all its water at {pressure:g} m of pressure, and none at 0. A run "
            "balances if at most {limit:.1%} of the demand is not accounted for.",
            version=epanet_version(),
            start=intact.settings.start / 3600,
            end=intact.settings.end / 3600,
            step=intact.settings.step,
            pressure=intact.settings.pressure,
            limit=BALANCE_LIMIT,
        )
    )
    return report


def _summarise(
    report: Report, outages: Outages, ranked: dict[str, Closure], total: int, feedback: Feedback
) -> None:
    intact = outages.intact
    trust = tr(
        "The figures are as good as the hydraulic model, which was not compared with measurements here."
    )
    if feedback.doubts:
        trust = tr("Settle the doubts on this page before you act.") + " " + trust
    if not ranked:
        found = tr("No closure gave a usable result.")
        report.summary(found=found, action=tr("Have the model checked, and run this again."), trust=trust)
        return
    name, worst = next(iter(ranked.items()))
    unserved = np.array([closure.unserved for closure in ranked.values()])
    found = tr(
        "Each of {total} parts of the network was shut for {hours:g} hours. A typical closure leaves "
        "{usual} m³ of water undelivered. The worst, at main {main}, leaves {worst} m³: {share:.0%} of all "
        "demand.",
        total=total,
        hours=(intact.settings.end - intact.settings.start) / 3600,
        usual=plain_number(float(np.median(unserved))),
        main=name,
        worst=plain_number(worst.unserved),
        share=worst.unserved / intact.demand,
    )
    if count := int((unserved > _SERIOUS * intact.demand).sum()):
        action = tr(
            "Plan a quick repair or a second feed for the {count} parts whose closure loses over "
            "{share:.0%} of the demand.",
            count=count,
            share=_SERIOUS,
        )
    else:
        action = tr(
            "No closure loses over {share:.0%} of the demand. Use the ranking to choose which mains to renew "
            "first.",
            share=_SERIOUS,
        )
    report.summary(found=found, action=action, trust=trust)


def _chart(report: Report, worst: dict[str, Closure]) -> None:
    unserved = np.array([closure.unserved for closure in worst.values()])
    dry = np.minimum([closure.dry for closure in worst.values()], unserved)
    figure, axes = charts.new_figure(height=1.2 + 0.22 * len(worst))
    axes.barh(list(worst), dry, label=tr("Cut off altogether"))
    axes.barh(list(worst), unserved - dry, left=dry, label=tr("For want of pressure"))
    axes.invert_yaxis()
    axes.set(xlabel=tr("Demand not served (m³)"), ylabel=tr("Segment"))
    figure.legend(loc="outside upper right", ncols=2)
    report.figure(figure, tr("What is lost for want of pressure cannot be seen from the map alone."))
