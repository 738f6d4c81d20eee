"""The unblocked run that every scenario starts from, and what the user should know about it."""

from __future__ import annotations

from qanat_engine.errors import InputError, SolverError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.resilience.running.runner import STEP_DIVISORS
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.baseline import Baseline, record_baseline
from qanat_engine.resilience.swmm.inp import divider_settings
from qanat_engine.resilience.swmm.network import Network
from qanat_engine.resilience.swmm.runnable import Runnable
from qanat_engine.running.store import RunStore
from qanat_engine.translation import tr


def stable_baseline(
    network: Network, runnable: Runnable, blockage: Blockage, store: RunStore, feedback: Feedback
) -> Baseline:
    if stored := store.get("baseline"):
        baseline = Baseline.from_bytes(stored)
        feedback.info(tr("Resuming from the runs stored in {path}.", path=store.path))
    else:
        baseline = _record_until_stable(network, runnable, blockage, feedback)
        store.put("baseline", baseline.to_bytes())
    if baseline.step < runnable.step:
        feedback.warn(
            tr(
                "The unblocked model is unstable at its routing step, so {step:g} s was used.",
                step=baseline.step,
            )
        )
    if baseline.floods_unblocked:
        feedback.warn(
            tr(
                "The network floods {volume:.3g} m³ with nothing blocked. Every scenario includes such "
                "flooding.",
                volume=baseline.floods[:, 0].sum(),
            )
        )
    if runnable.weather.missed:
        feedback.doubt(runnable.weather.missed)
    if blockage.rain and not baseline.runoff_m3:
        feedback.warn(tr("No runoff reaches the network during the blockage."))
    _warn_of_missing_ground(network, baseline, feedback)
    return baseline


def _warn_of_missing_ground(network: Network, baseline: Baseline, feedback: Feedback) -> None:
    shallow = [
        network.node_ids[node]
        for node, row in enumerate(network.nodes)
        if row.section in ("JUNCTIONS", "DIVIDERS")
        and not network.model.number(row, 2 if row.section == "JUNCTIONS" else 4 + divider_settings(row), 0)
        and not baseline.surcharge_depths[node]
        and network.links_at[node]
    ]
    if shallow:
        feedback.doubt(
            tr(
                "{count} manholes have a maximum depth of 0, so SWMM floods them at the pipe's crown, and "
                "floods come too early and in the wrong place. Give them their depth to the ground: {ids}.",
                count=len(shallow),
                ids=examples(shallow),
            )
        )


def _record_until_stable(
    network: Network, runnable: Runnable, blockage: Blockage, feedback: Feedback
) -> Baseline:
    for divisor in STEP_DIVISORS:
        step = runnable.step / divisor
        baseline = record_baseline(runnable, network, blockage.measured_seconds, step, feedback)
        if not baseline.inflow_m3 > 1e-6:
            cure = tr("Give it dry-weather flows, or choose a weather with rain.")
            finding = tr("No water enters the model during the blockage.")
            raise InputError(f"{finding} {runnable.weather.missed or cure}")
        error = abs(baseline.lost_m3) / (baseline.inflow_m3 + baseline.stored_m3)
        if error <= blockage.continuity_limit:
            return baseline
    raise SolverError(
        tr(
            "With nothing blocked, the model has a continuity error of {error:.0%} even at a step of "
            "{step:g} s. Mend it in SWMM first, or raise the continuity limit.",
            error=error,
            step=step,
        )
    )
