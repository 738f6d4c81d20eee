"""A component's law, from the rates and times that describe it, and those parts back from a law.

The parts, all in hours: `rate`, or a Weibull `scale` and `shape` with an `age`; `repair_rate`;
`test_interval` and `first_test`; `time`, which stands in for the mission time; and `at_start`, the chance
of being out at time 0.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.fault_tree import fuzzy
from qanat_engine.fault_tree.estimates import checked_estimate
from qanat_engine.fault_tree.fuzzy import Estimate
from qanat_engine.fault_tree.laws.expressions import (
    TIME,
    Expression,
    Formula,
    extremes,
    formula,
    uncertain_numbers,
    value_at,
)
from qanat_engine.fault_tree.model import BasicEvent
from qanat_engine.feedback import Feedback
from qanat_engine.translation import tr

Parts = Mapping[str, Expression]
# A Weibull hazard with a shape below 1 has no bound at age 0.
YOUNGEST_HOURS = 1.0
# Keeps the last test after the end of the mission time, however another program rounds.
JUST_AFTER = 1 + 1e-11
_PARTS_OF_LAWS = {
    ("exponential", 2): ("rate", "time"),
    ("GLM", 4): ("at_start", "rate", "repair_rate", "time"),
    ("Weibull", 4): ("scale", "shape", "delay", "time"),
    ("periodic-test", 4): ("rate", "test_interval", "first_test", "time"),
    ("periodic-test", 5): ("rate", "repair_rate", "test_interval", "first_test", "time"),
}


def has_life(parts: Parts) -> bool:
    """Whether the parts say how often the component fails."""
    return "rate" in parts or ("scale" in parts and "shape" in parts)


def is_maintained(parts: Parts) -> bool:
    return "repair_rate" in parts or "test_interval" in parts


def idle_parts(parts: Parts) -> list[str]:
    """Those that the law has no use for."""
    if not has_life(parts):
        return list(parts)
    needed = {
        **dict.fromkeys(("age", "shape"), "scale" in parts),
        "first_test": "test_interval" in parts,
        "time": not is_maintained(parts),
    }
    return [part for part in parts if not needed.get(part, True)]


def doubt_idle(place: str, feedback: Feedback) -> None:
    feedback.doubt(
        tr(
            "{place}: this is not used. Repairs, tests and times need a failure rate or a Weibull life; an "
            "age needs a Weibull life; and a time does not go with repairs or tests.",
            place=place,
        )
    )


def law_of(parts: Parts, mission_time: float) -> Expression:
    time = parts.get("time", TIME)
    if not is_maintained(parts):
        return Formula("exponential", (parts["rate"], time)) if "rate" in parts else _worn_out(parts, time)
    rate = parts["rate"] if "rate" in parts else _ageing_rate(parts, time)
    if "test_interval" not in parts:
        return Formula("GLM", (parts.get("at_start", 0.0), rate, parts["repair_rate"], time))
    interval = parts["test_interval"]
    first = parts["first_test"] if "first_test" in parts else _first_test(interval, mission_time)
    repair = [parts["repair_rate"]] if "repair_rate" in parts else []
    return Formula("periodic-test", (rate, *repair, interval, first, time))


def parts_of(law: Expression) -> dict[str, Expression]:
    """The parts from which `law_of` makes this law; none if it cannot."""
    if not isinstance(law, Formula):
        return {}
    names = _PARTS_OF_LAWS.get((law.operation, len(law.arguments)), ())
    parts = {name: part for name, part in zip(names, law.arguments, strict=False) if part is not TIME}
    return parts if parts.pop("delay", 0.0) == 0 else {}


def rate_of_chance(chance: Expression, hours: float) -> Expression:
    """The steady rate at which at least one failure in `hours` has this chance."""
    survival = formula("max", formula("sub", 1.0, chance), 1e-300)
    return formula("div", formula("abs", formula("log", survival)), hours)


def with_law(event: BasicEvent, law: Expression, mission_time: float, place: str) -> BasicEvent:
    """The event with this law, and with its value at the end of the mission time as the estimate."""
    if isinstance(law, float):
        return replace(event, estimate=checked_estimate([law], place), law=None)
    crisp = value_at(law, mission_time)
    if np.isnan(crisp):
        raise InputError(tr("{place}: the probability cannot be computed. Check its numbers.", place=place))
    # Rounding may leave a sum of probabilities a hair outside.
    crisp = min(max(crisp, 0.0), 1.0) if -1e-12 < crisp < 1 + 1e-12 else crisp
    estimate = checked_estimate([crisp], place)
    if numbers := uncertain_numbers(law):
        cuts = {each: fuzzy.alpha_cuts(each.rows[:, fuzzy.CORNERS], np.array([0.0, 1.0])) for each in numbers}
        (a, b), (d, c) = (
            np.clip(end, 0, 1).ravel().tolist() for end in extremes(law, mission_time, cuts, {})
        )
        estimate = Estimate(crisp, (min(a, b), b, c, max(c, d)))
    return replace(event, estimate=estimate, law=law)


def _first_test(interval: Expression, mission_time: float) -> Expression:
    """Tests are timed so that the mission ends just before one. Any other end would be arbitrary."""
    later = formula("sub", formula("ceil", formula("div", float(mission_time), interval)), 1.0)
    return formula("sub", mission_time * JUST_AFTER, formula("mul", interval, later))


def _worn_out(parts: Parts, time: Expression) -> Expression:
    """The chance of failing within `time`, for a component that works at its present age."""
    scale, shape, age = parts["scale"], parts["shape"], parts.get("age", 0.0)
    if age == 0:
        return Formula("Weibull", (scale, shape, 0.0, time))
    later, now = (formula("pow", formula("div", at, scale), shape) for at in (formula("add", age, time), age))
    return Formula("exponential", (formula("max", 0.0, formula("sub", later, now)), 1.0))


def _ageing_rate(parts: Parts, time: Expression) -> Expression:
    """The Weibull hazard at the age reached: a repair does not make the component younger."""
    scale, shape = parts["scale"], parts["shape"]
    age = formula("max", formula("add", parts.get("age", 0.0), time), YOUNGEST_HOURS)
    growth = formula("pow", formula("div", age, scale), formula("sub", shape, 1.0))
    return formula("mul", formula("div", shape, scale), growth)
