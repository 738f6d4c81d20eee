"""The quantities that describe a component, and which of them a header names, in what unit."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Literal

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.tables import units
from qanat_engine.reading.text import fold
from qanat_engine.translation import tr


@dataclass(frozen=True)
class Quantity:
    """`part` is as in `laws.components`. An `inverted` quantity is one over its part."""

    part: str
    dimension: Literal["chance", "rate", "time", "number", "year"]
    names: str
    inverted: bool = False
    may_be_zero: bool = False

    @property
    def spellings(self) -> list[str]:
        return self.names.split(", ")

    @property
    def key(self) -> str:
        return self.spellings[0]


# A shapefile cuts names to ten characters, hence the likes of "probabilit".
PROBABILITY = Quantity(
    "probability",
    "chance",
    "probability, probabilit, prob, p, value, failure probability, probability of failure, likelihood, "
    "chance, unavailability, pfd, احتمال, مقدار, احتمال خرابی",
)
RATE = Quantity(
    "rate",
    "rate",
    "rate, failure rate, failure_ra, fail rate, rate of failure, lambda, λ, frequency, failure frequency, "
    "نرخ, نرخ خرابی, نرخ شکست",
    may_be_zero=True,
)
MTBF = Quantity(
    "rate",
    "time",
    "mtbf, mttf, mean time between failures, mean time to failure, time between failures, between failures, "
    "return period, میانگین زمان بین خرابی, میانگین زمان بین خرابی‌ها",
    inverted=True,
)
REPAIR_TIME = Quantity(
    "repair_rate",
    "time",
    "mttr, repair time, repair_tim, repair, mean time to repair, time to repair, to repair, mean repair "
    "time, "
    "repair duration, mdt, downtime, mean down time, زمان تعمیر, مدت تعمیر, میانگین زمان تعمیر",
    inverted=True,
)
REPAIR_RATE = Quantity("repair_rate", "rate", "repair rate, repair_rat, mu, μ, نرخ تعمیر")
TEST_INTERVAL = Quantity(
    "test_interval",
    "time",
    "test interval, test_inter, test, tested, tested every, test every, test period, proof test, "
    "proof test interval, inspection interval, time between tests, between tests, tau, τ, "
    "فاصله آزمون, فاصله تست, دوره آزمون, دوره تست",
)
TEST_FREQUENCY = Quantity("test_interval", "rate", "test frequency, tests, تناوب آزمون", inverted=True)
FIRST_TEST = Quantity(
    "first_test", "time", "first test, next test, نخستین آزمون, اولین آزمون", may_be_zero=True
)
TIME = Quantity("time", "time", "time, mission time, exposure time, run time, زمان, مدت", may_be_zero=True)
SCALE = Quantity(
    "scale", "time", "scale, weibull scale, characteristic life, eta, weibull eta, η, عمر مشخصه, مقیاس"
)
SHAPE = Quantity("shape", "number", "shape, weibull shape, weibull beta, shape factor, شکل, پارامتر شکل")
AGE = Quantity("age", "time", "age, current age, سن", may_be_zero=True)
INSTALLED = Quantity(
    "age",
    "year",
    "installed, year installed, install year, installation year, install date, سال نصب, تاریخ نصب",
)
QUANTITIES = (
    *(PROBABILITY, RATE, MTBF, REPAIR_TIME, REPAIR_RATE, TEST_INTERVAL, TEST_FREQUENCY, FIRST_TEST),
    *(TIME, SCALE, SHAPE, AGE, INSTALLED),
)
_BY_NAME = {fold(name): quantity for quantity in QUANTITIES for name in quantity.spellings}
# Headers that are their own unit.
_WHOLE = {"hours": (TIME, 1.0), "ساعت": (TIME, 1.0), "fit": (RATE, 1e-9)}
_PERCENT = re.compile(r"(?:\bin )?(?:%|٪|\bpct\b|\bpercent(?:age)?\b|درصد)")
_NO_UNIT = re.compile(r"(?:0 ?(?:-|to) ?1|fraction|-|β|beta|k)?")
_ON_DEMAND = re.compile(r"(?:per|on|/|1/) ?(?:demand|start)")
_AROUND = " ,:()[]"


@dataclass(frozen=True)
class Header:
    """`unit` is None where none is named. For a probability, it is one over the period that it covers."""

    quantity: Quantity
    unit: float | None = None
    percent: bool = False


def read_header(text: str, place: str) -> Header | None:
    """None if it names no quantity. A quantity in a unit that cannot be read is refused."""
    text = units.spelt(text)
    if fold(text) in _WHOLE:
        return Header(*_WHOLE[fold(text)])
    text = re.sub(r"^(?:failures|faults) ?(?=\(?(?:per|/))", "rate ", text)
    first, _, others = text.partition(" ")
    if units.time_unit(first) and len(first) > 1 and others:
        text = f"{others} ({first})"
    quantity, rest = _leading_name(text)
    if quantity is None:
        return None
    # "Mean time to repair (MTTR), hours"
    while (again := _leading_name(rest.strip(_AROUND)))[0] is quantity:
        rest = again[1]
    header = _with_unit(quantity, " ".join(re.sub(r"[()\[\]]", " ", rest).strip(_AROUND).split()))
    if header is None and re.match(r" ?(?:[(\[/]|per )", rest):
        raise unknown_unit(place, rest.strip(_AROUND))
    return header


def named_quantity(text: str) -> Quantity | None:
    """The quantity that a header starts with, whatever follows."""
    return _leading_name(units.spelt(text))[0]


def _leading_name(text: str) -> tuple[Quantity | None, str]:
    for end in range(min(len(text), 40), 0, -1):
        whole_word = not text[end : end + 1].isalpha() or text[end:].startswith("per")
        if whole_word and text[end - 1].isalpha() and (quantity := _BY_NAME.get(fold(text[:end]))):
            return quantity, text[end:]
    return None, text


def _with_unit(quantity: Quantity, text: str) -> Header | None:
    if quantity in (PROBABILITY, RATE):
        bare = " ".join(_PERCENT.sub(" ", text).strip(_AROUND).split())
        if _ON_DEMAND.fullmatch(bare):
            return Header(PROBABILITY, None, bare != text)
        if quantity is PROBABILITY:
            period = _per(bare)
            return Header(quantity, period, bare != text) if period or _NO_UNIT.fullmatch(bare) else None
    if _NO_UNIT.fullmatch(text) and (quantity is SHAPE or not text):
        return Header(quantity)
    if quantity is INSTALLED:
        return Header(quantity) if text in ("year", "date") else None
    unit = {"rate": _per(text), "time": units.time_unit(text)}.get(quantity.dimension)
    return Header(quantity, unit) if unit else None


def _per(text: str) -> float | None:
    """In a header, “rate_year” is a rate per year."""
    return units.rate_unit(text) or units.rate_unit(f"per {text}")


def unknown_unit(place: str, unit: str) -> InputError:
    return InputError(
        tr(
            "{place}: the unit “{unit}” cannot be used here. Give times in hours, days, weeks, months or "
            "years, and rates per one of those.",
            place=place,
            unit=unit,
        )
    )


def quantity_name(quantity: Quantity) -> str:
    return {
        PROBABILITY: tr("Probability"),
        RATE: tr("Failure rate"),
        MTBF: tr("Time between failures"),
        REPAIR_TIME: tr("Repair time"),
        REPAIR_RATE: tr("Repair rate"),
        TEST_INTERVAL: tr("Test interval"),
        TEST_FREQUENCY: tr("Test frequency"),
        FIRST_TEST: tr("First test"),
        TIME: tr("Time at risk"),
        SCALE: tr("Weibull scale"),
        SHAPE: tr("Weibull shape"),
        AGE: tr("Age"),
        INSTALLED: tr("Year installed"),
    }[quantity]
