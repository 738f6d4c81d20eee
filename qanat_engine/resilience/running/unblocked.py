"""The unblocked run that every scenario starts from, and what the user should know about it."""

from __future__ import annotations

from qanat_engine.errors import InputError, SolverError
from qanat_engine.feedback import Feedback
from qanat_engine.resilience.running.runner import STEP_DIVISORS
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.baseline import Baseline, record_baseline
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
    if blockage.rain and not baseline.runoff_m3:
        feedback.warn(
            tr("No runoff reaches the network during the blockage. Set its hours to those of the storm.")
        )
    return baseline


def _record_until_stable(
    network: Network, runnable: Runnable, blockage: Blockage, feedback: Feedback
) -> Baseline:
    for divisor in STEP_DIVISORS:
        step = runnable.step / divisor
        baseline = record_baseline(runnable, network.model.units, blockage.measured_seconds, step, feedback)
        if not baseline.inflow_m3 > 1e-6:
            raise InputError(
                tr(
                    "No water enters the model during the blockage. Give it dry-weather flows, or use its "
                    "own rain and set the hours to those of a storm."
                )
            )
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
