"""Which fields of a sheet hold experts' opinions, and which hold severities, averages and the like."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.estimates import Scale, read_estimates
from qanat_engine.fault_tree.tables.corners import HIGHEST, LIKELIEST, LOWEST
from qanat_engine.fault_tree.tables.spellings import in_percent, says_nothing
from qanat_engine.fault_tree.tables.units import spelt
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr


def _keys(words: str) -> frozenset[str]:
    return frozenset(map(fold, words.split()))


_STATISTICS = _keys(
    "average avg mean geomean median std stdev stddev sd deviation variance cv spread sum total overall "
    "consensus combined aggregate aggregated pooled final result میانگین میانه انحراف واریانس جمع مجموع اجماع"
)
_OTHER_RATINGS = _keys(
    "severity sev consequence consequences impact effect detection detectability rpn criticality priority "
    "importance urgency confidence certainty uncertainty experience years age rank ranking "
    "شدت پیامد اثر کشف اولویت اهمیت اطمینان سابقه تجربه رتبه"
)
# These also occur in job titles, such as "Risk manager".
_TOPICS = _keys(
    "risk cost category class type group system subsystem area location unit status role position title "
    "department email count number qty quantity range agreement score condition mttr mtbf rate "
    "ریسک هزینه دسته نوع گروه سمت تعداد"
)
_ROLES = _keys(
    "expert exp respondent assessor rater reviewer participant panellist panelist sme judge operator "
    "engineer "
    "manager supervisor technician officer chemist consultant head lead dr mr mrs ms "
    "کارشناس خبره مهندس مدیر اپراتور دکتر"
)
_CORNERS = {fold(word): place for place, words in enumerate((LOWEST, LIKELIEST, HIGHEST)) for word in words}


def _words(header: str) -> set[str]:
    return set(map(fold, re.findall(r"[^\W\d_]+", spelt(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)))))


def is_statistic(name: str) -> bool:
    return bool(_words(name) & _STATISTICS)


def is_no_opinion(header: str) -> bool:
    """Whether a header names something other than someone's estimate of a likelihood."""
    words = _words(header)
    if words & _ROLES:
        # "Expert 1 (12 years)" is an expert, and "Expert 1 severity" is not.
        return bool(_words(re.sub(r"\([^)]*\d[^)]*\)", "", header)) & (_STATISTICS | _OTHER_RATINGS))
    return bool(words & (_STATISTICS | _OTHER_RATINGS | _TOPICS))


def numbered_experts(headers: Iterable[str]) -> list[str]:
    """The headers that run in a series, such as Expert 1 and Expert 2, or E1 and E2."""
    stems = {}
    for header in headers:
        match = re.match(r"(\D*?)[ #.-]*\d+|(\w+) [a-z]\b", spelt(header))
        if match and not is_no_opinion(header) and (match[2] is None or fold(match[2]) in _ROLES):
            stems[header] = fold(match[2] or match[1])
    counts = Counter(stems.values())
    return [header for header, stem in stems.items() if counts[stem] > 1]


def holds_opinions(table: Table, field: str, scale: Scale) -> bool:
    """Whether any cell reads as a likelihood, other than the 0 and 1 that counts also have."""
    texts = {text for text in table.texts(field) if text and not says_nothing(text)}
    readable = {text for text in texts if _reads(field, text, scale)}
    return bool(readable) and (readable == texts or not readable <= {"0", "1"})


def _reads(field: str, text: str, scale: Scale) -> bool:
    try:
        return any(read_estimates(Table("", {field: [text]}, feedback=Feedback()), field, scale))
    except InputError:
        return False


def find_experts(table: Table, scale: Scale, *, all_of_them: bool) -> dict[str, list[str]]:
    """Each expert's field, or their two or three fields from lowest to highest."""
    filled = [
        name
        for name in table.field_names
        if any(text and not says_nothing(text) for text in table.texts(name))
    ]
    experts = _with_corners(filled)
    if not all_of_them:
        series = numbered_experts(experts)
        # Beside experts, a lowest and a highest sum them up.
        left_out = [name for name in experts if is_no_opinion(name) or (name == "" and len(experts) > 1)]
        rest = [name for name in experts if name not in left_out]
        unreadable = [n for n in rest if n not in series and not holds_opinions(table, experts[n][0], scale)]
        # With no expert left, reading those fields will tell what is wrong with them.
        left_out += unreadable if len(unreadable) < len(rest) else []
        note_left_out(table, [field for name in left_out for field in experts.pop(name)])
        _check_strangers(table, experts, series, scale)
    fields = ", ".join(field for fields in experts.values() for field in fields)
    table.feedback.assume(
        tr("These fields of “{layer}” are taken as experts: {fields}.", layer=table.name, fields=fields)
    )
    return experts


def _with_corners(fields: Sequence[str]) -> dict[str, list[str]]:
    """Fields such as “Ali min”, “Ali likely” and “Ali max” together, and every other alone."""
    by_stem: dict[str, dict[int, str]] = defaultdict(dict)
    for field in fields:
        words = re.sub(r"[()\[\]:%_-]", " ", field).split()
        for size in (2, 1):
            if (place := _CORNERS.get(fold("".join(words[-size:])))) is not None:
                by_stem[" ".join(words[:-size])][place] = field
                break
    spans = {
        stem: [found[key] for key in sorted(found)] for stem, found in by_stem.items() if {0, 2} <= set(found)
    }
    stems = {field: stem for stem, together in spans.items() for field in together}
    return {stems.get(field, field): spans[stems[field]] if field in stems else [field] for field in fields}


def note_left_out(table: Table, fields: Sequence[str]) -> None:
    if fields:
        table.feedback.warn(
            tr(
                "These fields of “{layer}” are not taken as opinions: {fields}.",
                layer=table.name,
                fields=examples(fields, 20),
            )
        )


def _check_strangers(table: Table, experts: dict[str, list[str]], series: list[str], scale: Scale) -> None:
    """Refuse a field that stands out by its header, and doubt one that does by its cells."""
    strangers = [name for name in experts if name not in series and not _words(name) & _ROLES]
    if series and strangers:
        raise InputError(
            tr(
                "Layer “{layer}”: “{field}” may be an expert or something else. Remove the field, or list "
                "the experts' fields in the advanced parameters.",
                layer=table.name,
                field=strangers[0],
            )
        )
    single = [name for name, fields in experts.items() if len(fields) == 1]
    if len(single) < 3:
        return
    columns = np.array(
        [[each.crisp if each else np.nan for each in read_estimates(table, name, scale)] for name in single]
    )
    in_words = np.array([any(text and scale.find(text) for text in table.texts(name)) for name in single])
    for index, name in enumerate(single):
        others = np.delete(columns, index, axis=0)
        alone_in_numbers = in_words.sum() == len(single) - 1 and not in_words[index] and not in_percent(name)
        if name in strangers and (
            alone_in_numbers or (not in_words[index] and _sums_up(columns[index], others))
        ):
            table.feedback.doubt(
                tr(
                    "Field “{field}” of “{layer}” is taken as an expert, but looks computed or of another "
                    "kind. If it is no expert's, remove it or list the experts' fields.",
                    field=name,
                    layer=table.name,
                )
            )


def _sums_up(column: np.ndarray, others: np.ndarray) -> bool:
    whole = ~np.isnan(column) & ~np.isnan(others).any(axis=0)
    column, others = column[whole], others[:, whole]
    if len(others) < 3 or np.count_nonzero(np.ptp(others, axis=0)) < 2:
        return False
    statistics = (others.mean(axis=0), others.sum(axis=0), others.std(axis=0), others.std(axis=0, ddof=1))
    return any(np.allclose(column, each, rtol=0.02, atol=0) for each in statistics)
