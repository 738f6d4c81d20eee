"""What registers write when nobody knows: the one idea of it that `checkdata` and every analysis share."""

from __future__ import annotations

from collections.abc import Mapping

from qanat_engine.reading.text import fold

SHEET_ERRORS = frozenset(
    ("#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?", "#NULL!", "#WERT!", "#BEZUG!", "#ZAHL!")
)

_UNKNOWN = frozenset(
    fold(word)
    for word in (
        *("unknown", "unk", "unkn", "unkwn", "ukn", "not known", "missing", "no data", "n/d", "tbd", "tbc"),
        *("unspecified", "not specified", "undefined", "undetermined", "not available", "not recorded"),
        *("xx", "xxx", "xxxx", "??", "???", "k.A.", "keine Angabe", "unbekannt", "unbek", "nicht bekannt"),
        *("onbekend", "inconnu", "inconnue", "indéterminé", "non renseigné", "نامشخص", "نامعلوم"),
    )
)
# “None” is a real class of lining, and 0 and U may be real zones. None of them is a number or a material.
_NO_VALUE = frozenset(("none", "nat"))
_NO_MATERIAL = frozenset(("none", "u", "un", "x", "0", "-1", "99", "999", "9999"))

# Day zero of spreadsheets and databases, and the round year that clerks choose.
_DEFAULT_YEARS = (1899, 1900, 1901)
_EMPTY_YEARS_AROUND, _NEAR_YEARS = 15, 5
_SPIKE_FACTOR = 8


def is_unknown(text: str) -> bool:
    """Whether it means “no value” where a number, date or flag is expected."""
    return is_stand_in(text) or fold(text) in _NO_VALUE


def is_stand_in(text: str, of_materials: bool = False) -> bool:
    """Whether a category only says that nobody knows."""
    return text in SHEET_ERRORS or fold(text) in _UNKNOWN or (of_materials and fold(text) in _NO_MATERIAL)


def default_years(counts: Mapping[int, int]) -> list[int]:
    """The usual default years that stand alone, far from the real ones. `counts` are rows by year."""
    real = [year for year in counts if year not in _DEFAULT_YEARS]
    near = sum(counts[year] for year in real if year <= _DEFAULT_YEARS[-1] + _EMPTY_YEARS_AROUND)
    return [year for year in _DEFAULT_YEARS if len(real) > 1 and not near and counts.get(year, 0) > 1]


def spikes(counts: Mapping[int, int]) -> list[int]:
    """Years with far more rows than any near them. They may be stand-ins, or years of much building."""

    def stands_out(year: int) -> bool:
        near = (
            counts.get(other, 0)
            for other in range(year - _NEAR_YEARS, year + _NEAR_YEARS + 1)
            if other != year
        )
        least = 4 if year in _DEFAULT_YEARS else max(0.05 * sum(counts.values()), 20)
        return counts[year] > max(least, _SPIKE_FACTOR * max(near))

    # A young town that was built a district at a time has few years, and each is a spike.
    return sorted(
        year for year in counts if (len(counts) > 10 or year in _DEFAULT_YEARS) and stands_out(year)
    )
