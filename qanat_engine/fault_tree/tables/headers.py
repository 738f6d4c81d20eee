"""Field names that the tree and opinion tables share, in English and Persian."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

EVENT = (
    "event",
    "basic_event",
    "event_id",
    "code",
    "name",
    "id",
    "رویداد",
    "رویداد پایه",
    "کد",
    "نام",
    "شناسه",
)
LABEL = ("label", "description", "title", "name", "شرح", "عنوان", "نام")
BETA_NAMES = ("beta", "β", "beta factor", "β factor", "ccf beta", "بتا", "ضریب بتا")
_REMARKS = (
    *("fid", "ogc_fid", "objectid", "id", "no", "row", "#", "nr", "s/n", "item no", "ردیف"),
    *(
        "note",
        "notes",
        "remark",
        "remarks",
        "comment",
        "comments",
        "source",
        "date",
        "timestamp",
        "توضیحات",
        "تاریخ",
    ),
)


def header_place(table: Table, field: str) -> str:
    return tr("Layer “{layer}”, field “{field}”", layer=table.name, field=field)


def find_all(table: Table, names: Iterable[str]) -> list[str]:
    return list(dict.fromkeys(found for name in names if (found := table.find(name))))


def is_remark(name: str) -> bool:
    """Whether a field holds row numbers or notes, which need no warning when they go unread."""
    return fold(name) in map(fold, _REMARKS)


def event_field(table: Table, names: Sequence[str]) -> str:
    """The field of event names: of those with a fitting header, the one that holds most of `names`."""
    keys = set(map(fold, names))
    candidates = find_all(table, EVENT) or [table.require("event")]
    return max(candidates, key=lambda field: len(keys & {fold(text) for text in table.ids(field) if text}))
