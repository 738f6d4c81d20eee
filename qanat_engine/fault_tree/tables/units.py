"""Units of time and of rates as people spell them. A unit is given as its size in hours, or per hour."""

from __future__ import annotations

import re

from qanat_engine.fault_tree.defaults import HOURS_PER_YEAR
from qanat_engine.reading.text import clean, fold, plain
from qanat_engine.translation import tr

MINUTE, DAY, WEEK, MONTH, YEAR = 1 / 60, 24.0, 168.0, HOURS_PER_YEAR / 12, HOURS_PER_YEAR
# A lone "m" may be minutes or months, so it is neither.
_NOUNS = {
    MINUTE: "min mins minute minutes دقیقه",
    1.0: "h hr hrs hour hours std stunden uur ساعت",
    DAY: "d day days tag tage dagen روز",
    WEEK: "w wk wks week weeks wochen هفته",
    MONTH: "mo mos mth mths month months monate ماه",
    YEAR: "a y yr yrs year years annum jahr jahre jaar سال",
}
_ADVERBS = {
    1.0: "hourly ساعتی",
    DAY: "daily روزانه",
    WEEK: "weekly هفتگی",
    2 * WEEK: "fortnightly",
    MONTH: "monthly ماهانه ماهیانه ماهه",
    3 * MONTH: "quarterly فصلی",
    6 * MONTH: "half-yearly semiannual semiannually",
    YEAR: "annual annually yearly سالانه سالیانه ساله",
}
NOUNS, ADVERBS = (
    {fold(word): hours for hours, words in table.items() for word in words.split()}
    for table in (_NOUNS, _ADVERBS)
)
_NAMED_RATES = {"fit": 1e-9, "fits": 1e-9, "fpmh": 1e-6, "pa": 1 / YEAR}
_MULTIPLES = {"thousand": 1e3, "million": 1e6, "billion": 1e9, "هزار": 1e3, "میلیون": 1e6}
_POWER = r"10\^-?\d\d?|1e[-+]?\d\d?"
_FACTOR = rf"{_POWER}|[1-9]\d{{0,2}}(?:[, ]000)+|[1-9]\d{{0,9}}(?:\.\d\d?)?|{'|'.join(_MULTIPLES)}"
_RATE = re.compile(
    rf"(?:[x×*] ?)?(?P<times>{_POWER}|%)? "
    rf"?(?:failures?|faults?|events?|times|f|1|بار|خرابی)? ?"
    rf"(?:/|per|in|every|an? |در(?: هر)?|بر|هر) ?(?P<count>{_FACTOR})? ?(?P<unit>\D+)"
)
_INVERSE = re.compile(rf"(?:[x×*] ?)?(?P<times>{_POWER})? ?(?P<count>)(?P<unit>\D+?)\^?-1")
_RAISED = re.compile("[⁻⁰¹²³⁴-⁹]+")


def spelt(text: str) -> str:
    """Lower case, plain digits and single spaces, with raised digits written after a caret."""
    return " ".join(plain(_RAISED.sub(r"^\g<0>", clean(text))).lower().replace("_", " ").split())


def time_unit(text: str) -> float | None:
    key = fold(text.removeprefix("in ").removeprefix("به "))
    return NOUNS.get(key) or ADVERBS.get(key)


def rate_unit(text: str) -> float | None:
    """From “per year”, “/1000 h”, “in 10 years”, “h-1”, “annual” or “FIT”."""
    match = _RATE.fullmatch(text) or _INVERSE.fullmatch(text)
    if match and (hours := NOUNS.get(fold(match["unit"]))):
        return _factor(match["times"]) / (_factor(match["count"]) * hours)
    return 1 / ADVERBS[fold(text)] if fold(text) in ADVERBS else _NAMED_RATES.get(fold(text))


def _factor(text: str | None) -> float:
    if not text:
        return 1.0
    return {"%": 0.01, **_MULTIPLES}.get(text) or float(re.sub("[, ]", "", text.replace("10^", "1e")))


def unit_name(size: float, *, of_rate: bool) -> str:
    hours = 1 / size if of_rate else size
    names = {
        MINUTE: (tr("minutes"), tr("per minute")),
        1.0: (tr("hours"), tr("per hour")),
        DAY: (tr("days"), tr("per day")),
        WEEK: (tr("weeks"), tr("per week")),
        MONTH: (tr("months"), tr("per month")),
        YEAR: (tr("years"), tr("per year")),
    }
    other = (tr("periods of {hours:,.0f} hours", hours=hours), tr("per {hours:,.0f} hours", hours=hours))
    return next((pair for known, pair in names.items() if abs(hours / known - 1) < 1e-9), other)[of_rate]
