"""Which valves can shut a main, which of them are closed, and which mains carry water."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback, examples
from qanat_engine.reading.table import Table
from qanat_engine.reading.text import fold, id_text, plain
from qanat_engine.reading.typed import typed_list
from qanat_engine.supply.requests import is_status_field
from qanat_engine.translation import tr

# In English, French, German, Dutch, Spanish and Persian.
_NOT_ISOLATING = re.compile(
    r"(?<!in.)(?<!en.)(?<!of.)service|curb|corporation|stop.?(cock|tap)|hydrant|\bair(\b|_|rel|val|vac)|\barv\b"
    r"|vacuum|drain|wash.?out|blow.?off|scour|flush|check|non.?return|relief|branchement|ventouse|vidange"
    r"|jauge|anschluss|l(ü|ue)ft|entleer|aansluit|brandkraan|ontlucht|spui|acometida|hidrante|ventosa"
    r"|desag[uü]e|انشعاب|هوا|تخلیه|آتش|یک.?طرفه"
)
_CLOSED = re.compile(r"clos|shut(?!.?off)|ferm[ée]|geschlossen|gesloten|dicht|cerrad|بسته|^(n.?c|c|zu|off)$")
_OPEN = re.compile(r"open|ouvert|offen|abiert|باز|^(n/o|o|auf|on)$")
_OUT_OF_USE = re.compile(
    r"abandon|retire|remov|inactive|disused|decommis|out.of|not.in|propos|planned|d[ée]saffect|d[ée]truit"
    r"|hors|fictif|projet|stillgelegt|au(ß|ss)er|geplant|vervallen|buiten|fuera|متروک|غیر.?فعال|خارج"
)
_TYPE_NAME = re.compile(r"typ|fun[ck]t|fonct|kind|use|purpose|class|categ|^art$|soort|tipo|نوع|کاربری")

_POSITION_NAME = re.compile(r"posit|normal|stellung|stand")
_YES, _NO = {"1", "-1", "true", "t", "yes", "y", "بله"}, {"0", "false", "f", "no", "n", "خیر"}


def isolating(valves: Table, field: str | None, listed: str, feedback: Feedback) -> np.ndarray:
    """The valves of the `listed` types, or without a list all but service, hydrant, drain and air valves."""
    if field is None:
        _needs_field(listed, valves)
        for name, found in _fields_with(valves, lambda name: bool(_TYPE_NAME.search(name)), _NOT_ISOLATING):
            feedback.doubt(
                tr(
                    "Field “{field}” shows valves that shut no main ({values}), but all were counted. Choose "
                    "it as the valve type.",
                    field=name,
                    values=examples(found, 3),
                )
            )
        return np.ones(len(valves), dtype=bool)
    types = _words(valves, field)
    used = _among(valves, field, listed) if listed else ~_matching(types, _NOT_ISOLATING)
    feedback.assume(
        tr(
            "Valves that can shut a main: {used}. Left out: {others}.",
            used=_counted(types[used]),
            others=_counted(types[~used]),
        )
    )
    return used


def normally_closed(valves: Table, field: str | None, listed: str, feedback: Feedback) -> np.ndarray:
    if field is None:
        _needs_field(listed, valves)
        for name in filter(_may_tell_position, valves.field_names):
            if count := _closed_by_words(_words(valves.lenient(), name), name).sum():
                feedback.doubt(
                    tr(
                        "Field “{field}” shows {count} closed valves, but all were taken as open. Choose it "
                        "as the field of closed valves.",
                        field=name,
                        count=count,
                    )
                )
        return np.zeros(len(valves), dtype=bool)
    words = _words(valves, field)
    keys = {_key(word) for word in words if word}
    if not listed and keys & (_YES | _NO) and not (_CLOSED.search(_key(field)) or _OPEN.search(_key(field))):
        raise InputError(
            tr(
                "Field “{field}” of layer “{layer}” does not say whether 1 or yes means open or closed. Type "
                "the values that mean closed.",
                field=field,
                layer=valves.name,
            )
        )
    closed = _among(valves, field, listed, needed=False) if listed else _closed_by_words(words, field)
    unclear = [word for word in words[~closed] if word and _key(word) not in _YES | _NO]
    unclear = [word for word in unclear if not listed and not _OPEN.search(_key(word))]
    (feedback.warn if unclear or closed.mean() > 0.5 else feedback.assume)(
        tr(
            "Valves taken as closed: {closed}. Taken as open: {others}.",
            closed=_counted(words[closed]),
            others=_counted(words[~closed]),
        )
    )
    return closed


def in_service(mains: Table, field: str | None, listed: str, feedback: Feedback) -> np.ndarray:
    """A main that is out of use would close loops and bypass valves."""
    used = np.ones(len(mains), dtype=bool)
    if field is None:
        _needs_field(listed, mains)
        for name, found in _fields_with(mains, is_status_field, _OUT_OF_USE):
            feedback.doubt(
                tr(
                    "Field “{field}” shows mains out of use ({values}), but all were counted. Choose it as "
                    "the status.",
                    field=name,
                    values=examples(found, 3),
                )
            )
    else:
        words = _words(mains, field)
        used = _among(mains, field, listed) if listed else ~_matching(words, _OUT_OF_USE)
        feedback.assume(
            tr(
                "Mains in service: {used}. Left out: {others}.",
                used=_counted(words[used]),
                others=_counted(words[~used]),
            )
        )
    if mains.find("is_retired") and (retired := mains.flags("is_retired") == 1).any():
        feedback.assume(tr("{count} retired mains carry no water, and get no result.", count=retired.sum()))
        used &= ~retired
    return used


def _may_tell_position(field: str) -> bool:
    return is_status_field(field) or any(
        name.search(_key(field)) for name in (_CLOSED, _OPEN, _POSITION_NAME)
    )


def _closed_by_words(words: np.ndarray, field: str) -> np.ndarray:
    """A yes means what the field's name says."""
    meaning_closed = _YES if _CLOSED.search(_key(field)) else _NO if _OPEN.search(_key(field)) else set()
    return _matching(words, _CLOSED) | np.array([_key(word) in meaning_closed for word in words], dtype=bool)


def _among(table: Table, field: str, listed: str, needed: bool = True) -> np.ndarray:
    words, wanted = _words(table, field), {fold(id_text(item)): item for item in typed_list(listed)}
    present = {fold(word) for word in words if word}
    if absent := [item for key, item in wanted.items() if key not in present]:
        text = tr(
            "Field “{field}” of layer “{layer}” has no value {absent}. Its values are: {values}.",
            field=field,
            layer=table.name,
            absent=examples(absent),
            values=_counted(words),
        )
        if needed and len(absent) == len(wanted):
            raise InputError(text)
        table.feedback.warn(text)
    return np.array([fold(word) in wanted for word in words], dtype=bool)


def _needs_field(listed: str, table: Table) -> None:
    if listed:
        raise InputError(
            tr("Choose the field of layer “{layer}” that holds {values}.", layer=table.name, values=listed)
        )


def _fields_with(
    table: Table, named_so: Callable[[str], bool], value: re.Pattern[str]
) -> list[tuple[str, list[str]]]:
    named = (field for field in table.field_names if named_so(_key(field)))
    cells = ((field, {cell for cell in table.raw(field) if isinstance(cell, str)}) for field in named)
    found = ((field, sorted(text for text in texts if value.search(_key(text)))) for field, texts in cells)
    return [(field, texts) for field, texts in found if texts]


def _words(table: Table, field: str) -> np.ndarray:
    return np.array([id_text(text) if text else "" for text in table.texts(field)], dtype=object)


def _matching(words: np.ndarray, pattern: re.Pattern[str]) -> np.ndarray:
    matches = {word: bool(pattern.search(_key(word))) for word in set(words)}
    return np.array([matches[word] for word in words], dtype=bool)


def _key(text: str) -> str:
    return plain(text).lower()


def _counted(words: np.ndarray) -> str:
    counts = Counter(words.tolist()).most_common()
    return examples((f"{word or 'NULL'} ({count})" for word, count in counts), 12) or "0"
