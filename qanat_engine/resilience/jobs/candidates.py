"""The candidates of a global resilience analysis."""

from __future__ import annotations

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.typed import typed_list
from qanat_engine.resilience.drainage import Drainage
from qanat_engine.resilience.jobs.study import Study
from qanat_engine.resilience.requests import Gra
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.translation import tr


def chosen_candidates(study: Study, request: Gra, feedback: Feedback) -> list[int]:
    """The typed ids, else the selected pipes. Empty when there are neither."""
    chosen = _typed(study.network, request.candidates) or _selected(study, request, feedback)
    real = study.without_added(chosen)
    if chosen and not real:
        raise InputError(tr("The candidates are only outlet pipes that Qanat added. Choose real pipes."))
    return real


def zone_outlets(
    network: Network, drainage: Drainage, real: set[int], zones: int, feedback: Feedback
) -> list[int]:
    links = drainage.zone_outlets(zones, real)
    if not links:
        raise InputError(
            tr("No conduit carries water during the blockage, so there are no zones. Type candidates.")
        )
    if len(links) < zones:
        feedback.warn(tr("The network divides into only {count} zones that carry water.", count=len(links)))
    ids = examples((network.link_ids[link] for link in links), 50)
    feedback.assume(
        tr(
            "The candidates are the outlets of {count} zones of like inflow: {ids}.",
            count=len(links),
            ids=ids,
        )
    )
    return links


def pump_stations(network: Network, feedback: Feedback) -> list[int]:
    if stations := network.whole_stations:
        ids = examples(map(network.asset_id, stations), 50)
        feedback.assume(tr("These pump stations are candidates too: {ids}.", ids=ids))
    return stations


def _typed(network: Network, text: str) -> list[int]:
    assets = {name: network.find_asset(name) for name in typed_list(text)}
    if unknown := [name for name, asset in assets.items() if asset is None]:
        known = [*network.conduits[:3], *network.whole_stations[-1:]]
        raise InputError(
            tr(
                "These candidates are not conduits of the model: {ids}. Type ids such as {examples}.",
                ids=examples(unknown),
                examples=examples(map(network.asset_id, known)),
            )
        )
    return sorted({asset for asset in assets.values() if asset is not None})


def _selected(study: Study, request: Gra, feedback: Feedback) -> list[int]:
    if request.input is None or not request.selected:
        return []
    chosen, rows = set(request.selected), zip(study.rows, request.input.feature_ids)
    assets = sorted({asset for asset, row in rows if row in chosen and asset is not None})
    if not assets:
        raise InputError(
            tr("None of the selected pipes is in the model. Select others, or clear the selection.")
        )
    feedback.assume(
        tr("The candidates are the {count} selected pipes that are in the model.", count=len(assets))
    )
    return assets
