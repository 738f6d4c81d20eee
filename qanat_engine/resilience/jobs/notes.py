"""What the log and the report say about how far the simulations can be trusted."""

from __future__ import annotations

from collections.abc import Iterable

from qanat_engine.feedback import Feedback
from qanat_engine.resilience.gra import Analysis
from qanat_engine.resilience.outcome import Outcome
from qanat_engine.resilience.running.places import place_name
from qanat_engine.resilience.running.simulator import Simulator
from qanat_engine.resilience.swmm.clock import option_seconds
from qanat_engine.resilience.swmm.rules import starts_by_level
from qanat_engine.translation import tr

_SURROGATE_ERROR_NOTICED = 0.05
_BLAME_ERROR_NOTICED = 0.1
_PHANTOM_NOTICED, _PHANTOM_SERIOUS = 0.02, 0.1  # of the inflow


def note_method(simulator: Simulator, outcomes: Iterable[Outcome], feedback: Feedback) -> int:
    """Say how the scenarios were simulated, and return how many were unstable."""
    outcomes = list(outcomes)
    _note_pumps(simulator, outcomes, feedback)
    _note_checks(simulator, feedback)
    if rerun := sum(outcome.stable and outcome.step < simulator.step for outcome in outcomes):
        feedback.assume(tr("{count} scenarios needed a shorter routing step to be stable.", count=rerun))
    least = _PHANTOM_NOTICED * simulator.baseline.inflow_m3
    if phantoms := [o.phantom_m3 for o in outcomes if o.stable and o.phantom_m3 > least]:
        serious = max(phantoms) > _PHANTOM_SERIOUS * simulator.baseline.inflow_m3
        (feedback.doubt if serious else feedback.warn)(
            tr(
                "In {count} scenarios SWMM stored up to {volume:.0f} m³ above full pipes beside tanks, weirs "
                "or drops, where a real sewer has no room. Floods and spills there are too small by as much. "
                "The slot surcharge method in SWMM's options avoids this.",
                count=len(phantoms),
                volume=max(phantoms),
            )
        )
    if unstable := sum(not outcome.stable for outcome in outcomes):
        feedback.doubt(
            tr(
                "{count} of {total} scenarios stayed unstable at the shortest step. They are flagged, and "
                "left out of curves and ranks. Check the model, or raise the continuity limit.",
                count=unstable,
                total=len(outcomes),
            )
        )
    return unstable


def _note_checks(simulator: Simulator, feedback: Feedback) -> None:
    checks, by_shortcut = simulator.standing_checks, simulator.by_shortcut
    if not by_shortcut:
        feedback.assume(tr("Every scenario was simulated in full, with no shortcut."))
        return
    kinds = set[str]().union(*(simulator.places.kinds(check.scenario) for check in checks))
    feedback.assume(
        tr(
            "{count} scenarios took a shortcut. {checked} were checked against full runs, in these kinds of "
            "place: {places}. In those, Res differed by at most {gap:.4f}. The other {others} were not "
            "checked.",
            count=by_shortcut,
            checked=len(checks),
            places=", ".join(map(place_name, sorted(kinds))),
            gap=max((abs(c.shortcut.res - c.full.res) for c in checks if c.full.stable), default=0),
            others=by_shortcut - len(checks),
        )
    )
    if scatter := max((check.scatter for check in checks), default=0):
        feedback.assume(
            tr(
                "Repeated full runs of one scenario differed by up to {scatter:.4f} in Res, and the shortcut "
                "was compared with the nearest. Smaller differences between scenarios are SWMM's own noise.",
                scatter=scatter,
            )
        )


def _note_pumps(simulator: Simulator, outcomes: list[Outcome], feedback: Feedback) -> None:
    network, model = simulator.network, simulator.network.model
    if count := sum(outcome.dead_headed for outcome in outcomes):
        feedback.assume(
            tr(
                "In {count} scenarios a blocked force main stopped its pumps, and the sewage backed up from "
                "the wet well.",
                count=count,
            )
        )
    failed = set(network.pumps).intersection(link for scenario in simulator.outcomes for link in scenario)
    if failed and simulator.blockage.severity < 1:
        feedback.assume(tr("A failed pump stops altogether, whatever capacity a blocked pipe keeps."))
    ruled_in_steps = model.rows("CONTROLS") and option_seconds(model, "RULE_STEP", 0, unit=3600)
    if ruled_in_steps and any(starts_by_level(model, network.links[pump]) for pump in failed):
        feedback.assume(tr("To keep a failed pump off, control rules were applied at every routing step."))


def note_sampling(analysis: Analysis, blame_error: float, feedback: Feedback) -> None:
    if analysis.surrogate_error > _SURROGATE_ERROR_NOTICED:
        feedback.warn(
            tr(
                "The guided sampler predicts single scenarios only to within {error:.2f}, so its mean is "
                "rough and it may miss extremes. Use more scenarios per level.",
                error=analysis.surrogate_error,
            )
        )
    if blame_error > _BLAME_ERROR_NOTICED:
        feedback.doubt(
            tr(
                "Blame rests on estimates that err by {error:.0%} of the worst harm, so close shares may "
                "change places. Use more scenarios per level.",
                error=blame_error,
            )
        )
    if analysis.rounds and not analysis.rounds[-1].converged:
        last = analysis.rounds[-1]
        feedback.warn(
            tr(
                "No convergence: at {count} scenarios the mean flood volume of level {level} still changed "
                "by {change:.0%}.",
                count=last.per_level,
                level=last.level,
                change=last.change,
            )
        )
