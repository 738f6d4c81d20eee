"""The report on shut-offs."""

from __future__ import annotations

import numpy as np

from qanat_engine.feedback import Feedback
from qanat_engine.reporting import Report, charts, maps
from qanat_engine.supply.reports.shared import LISTED, harm_classes, plain_number
from qanat_engine.supply.segments import firsts
from qanat_engine.supply.shutoffs import ShutOffs
from qanat_engine.translation import tr

_MANY_VALVES = 5
_VALVES_TO_TEST = 10


def shutoff_report(
    shutoffs: ShutOffs,
    main_names: np.ndarray,
    valve_names: np.ndarray,
    valve_lists: np.ndarray,
    feedback: Feedback,
) -> Report:
    network, report = shutoffs.network, Report(tr("Who loses water when a main breaks"))
    segment, counted = network.segments.of_link, network.customers is not None
    harm = tr("Customers without water") if counted else tr("Length without water (m)")
    worst = np.lexsort((-shutoffs.length[: shutoffs.count], -shutoffs.customers[: shutoffs.count]))[:LISTED]
    longest_mains = main_names[network.main_of_piece[firsts(segment, -network.lengths)]]
    ranked = np.argsort(shutoffs.valve_ranks, kind="stable")[: np.count_nonzero(shutoffs.more_length > 0)]
    _summarise(report, shutoffs, longest_mains[worst[0]], ranked, feedback)

    story = {
        tr("Segment"): segment + 1,
        tr("Length without water (m)"): shutoffs.length[segment].round(),
        harm: shutoffs.customers[segment].round(1),
        tr("Valves to close"): valve_lists[segment],
    }
    classes, labels = harm_classes(shutoffs.customers[segment])
    chart = maps.class_map(
        network.shapes, classes, labels, names=main_names[network.main_of_piece], story=story
    )
    caption = tr("Customers without water while each main is repaired.")
    report.figure(
        chart, caption if counted else tr("Metres without water while each main is repaired."), lead=True
    )
    report.facts(
        {
            tr("Length (km)"): network.lengths.sum() / 1000,
            tr("Segments"): shutoffs.count,
            tr("Valves that isolate"): int((network.roles == "isolates").sum()),
            tr("Closed valves"): int((network.roles == "closed").sum()),
            **({tr("Customers"): round(shutoffs.own_customers.sum())} if counted else {}),
        }
    )
    report.heading(tr("The worst shut-offs"))
    beyond = (shutoffs.customers - shutoffs.own_customers).round(1)
    report.table(
        [
            tr("Segment"),
            tr("Its longest main"),
            harm,
            tr("Of these, beyond the segment"),
            tr("Valves to close"),
        ],
        [
            [
                str(s + 1),
                longest_mains[s],
                *map(plain_number, (shutoffs.customers[s], beyond[s])),
                valve_lists[s],
            ]
            for s in worst
        ],
        tr("A second feed helps those beyond the segment, and a further valve those within it."),
        on_map=[np.flatnonzero(segment == s) for s in worst],
    )
    if shutoffs.main_hours is not None:
        _yearly_losses(report, shutoffs, shutoffs.main_hours, main_names)
    _valves(report, shutoffs, ranked[:LISTED], valve_names)
    if network.problems.counts:
        report.heading(tr("Problems in the layers"))
        report.table([tr("Layer"), tr("Meaning"), tr("Features")], network.problems.counts)
    return report


def _summarise(
    report: Report, shutoffs: ShutOffs, worst_main: str, ranked: np.ndarray, feedback: Feedback
) -> None:
    network, counted = shutoffs.network, shutoffs.network.customers is not None
    dry = shutoffs.customers[network.segments.of_link]
    slots = {
        "usual": plain_number(np.quantile(dry, 0.5, weights=network.lengths, method="inverted_cdf")),
        "worst": plain_number(dry.max()),
        "total": plain_number(shutoffs.own_customers.sum()),
        "main": worst_main,
    }
    if counted:
        found = tr(
            "A typical repair leaves {usual} of the {total} customers without water. The worst, on main "
            "{main}, leaves {worst}.",
            **slots,
        )
    else:
        found = tr(
            "A typical repair leaves {usual} of the {total} metres of main without water. The worst, on main "
            "{main}, leaves {worst}.",
            **slots,
        )
    action = tr("Consider further valves or a second feed for the worst shut-offs listed below.")
    if len(ranked):
        count = min(len(ranked), _VALVES_TO_TEST)
        action += " " + tr(
            "First make sure that the {count} valves at the top of their list close.", count=count
        )
    cost = ""
    if shutoffs.main_hours is not None and counted:
        hours = np.nansum(shutoffs.main_hours)
        cost = tr(
            "Breaks are expected to cost {hours} customer-hours without water a year, or {minutes} minutes "
            "for each customer.",
            hours=plain_number(hours),
            minutes=plain_number(60 * hours / max(shutoffs.own_customers.sum(), 1e-9)),
        )
    trust = tr(
        "It follows the map, and assumes that any remaining path to a source is enough. Low pressure, empty "
        "tanks and one-way flow are not seen, so the real harm can be greater."
    )
    if feedback.doubts:
        trust = tr("Settle the doubts on this page before you act.") + " " + trust
    report.summary(found=found, action=action, cost=cost, trust=trust)


def _yearly_losses(report: Report, shutoffs: ShutOffs, hours: np.ndarray, names: np.ndarray) -> None:
    worst, counted = (
        np.argsort(-np.nan_to_num(hours), kind="stable")[:LISTED],
        shutoffs.network.customers is not None,
    )
    worst = worst[hours[worst] > 0]
    title = tr("Customer-hours lost per year") if counted else tr("Metre-hours lost per year")
    report.heading(title)
    report.table(
        [tr("Main"), tr("Length (m)"), title, tr("Share of the total")],
        [
            [
                names[row],
                round(shutoffs.main_lengths[row]),
                hours[row],
                f"{hours[row] / np.nansum(hours):.1%}",
            ]
            for row in worst
        ],
        on_map=[np.flatnonzero(shutoffs.network.main_of_piece == row) for row in worst],
    )


def _valves(report: Report, shutoffs: ShutOffs, ranked: np.ndarray, names: np.ndarray) -> None:
    network, (valves, segments) = shutoffs.network, shutoffs.open_sides.T
    report.heading(tr("Valves"))
    columns = {
        tr("Rank"): [int(rank) for rank in shutoffs.valve_ranks[ranked]],
        tr("Valve id"): names[ranked],
        tr("Further length without water if it fails (m)"): map(round, shutoffs.more_length[ranked]),
    }
    if network.customers is not None:
        columns[tr("Further customers without water if it fails")] = map(
            plain_number, shutoffs.more_customers[ranked]
        )
    if len(ranked):
        report.table(
            list(columns),
            zip(*columns.values()),
            tr("If a valve fails to close, the segment on its other side must be shut too."),
            on_map=[np.flatnonzero(np.isin(network.segments.of_link, segments[valves == v])) for v in ranked],
        )
    most = 2 * _MANY_VALVES
    counts = np.bincount(shutoffs.valve_counts[: shutoffs.count].clip(max=most), minlength=most + 1)
    figure, axes = charts.new_figure(height=2.6)
    axes.bar([*map(str, range(most)), f"{most}+"], counts)
    axes.set(xlabel=tr("Number of valves to close"), ylabel=tr("Segments"))
    report.figure(
        figure,
        tr(
            "{count} segments need {valves} valves or more. Each one takes time, and may fail to close.",
            count=int(counts[_MANY_VALVES:].sum()),
            valves=_MANY_VALVES,
        ),
    )
