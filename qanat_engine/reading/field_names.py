"""What a field holds, told from the parts of its name. QGIS imports this, so it needs no library.

INSTDATE, DATE_INSTALLED, Constr_Year and Baujahr all come apart into a word for laying and one for time.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from .text import fold

# Each meaning, with the words and short forms that have it.
_WORDS = {
    "time": "date dt dte year yr yyyy datum jahr jaar annee an ano anno fecha تاریخ سال",
    "laid": "laid lay laying installed installation install instal instl inst built build blt constructed "
    "construction construct constr const cons commissioned inservice bau einbau verlege verlegung aanleg "
    "placed placement asbuilt vintage commission herstellung herstellungs inbetriebnahme bauj bj "
    "pose instalacion نصب اجرا احداث ساخت",
    "material": "material materials mater matl mat mtl materiaal materiau matiere werkstoff materialart جنس",
    "diameter": "diameter diametre diametro diam dia durchmesser nennweite قطر",
    "dn": "dn",  # a nominal diameter, or downstream
    "size": "size sz سایز",
    "height": "height profilhohe profilhoehe",
    "length": "length leng len lgth lengte lange laenge longueur طول",
    "depth": "depth dpth tiefe diepte profondeur prof عمق",
    "id": "id ident identifier identifiant ref reference bezeichnung شناسه",
    "number": "no nr num number nummer name شماره",
    "code": "code kode کد",
    "pipe": "pipe main mains sewer link conduit haltung haltungs rohr leitung leitungs kanal leiding streng "
    "troncon conduite لوله",
    "asset": "asset facility infrastructure unit",
    "node": "node manhole mh smh junction structure schacht knoten put regard منهول آدمرو",
    "up": "up upstream us from start oben zulauf amont بالادست",
    "down": "down downstream dwn ds to end unten ablauf aval پاییندست",
    "invert": "invert inv sohle sohl sohlhohe sohlhoehe bob radier کف",
    "level": "elevation elev level lvl cote hohe hoehe رقوم تراز",
    "ground": "ground rim surface deckel deckelhohe deckelhoehe gelande maaiveld زمین",
    "cover": "cover",
    "inspected": "inspected inspection insp surveyed survey cctv inspektion inspektions inspectie "
    "بازرسی ویدیومتری",
    "grade": "grade condition cond zustand zustands zustandsklasse substanzklasse",
    "rating": "rating score index klasse class structural",
    "lined": "lined lining liner relined relining rehab rehabilitated rehabilitation",
    "retired": "retired retire retirement abandoned abandon abandonment aband removed decommissioned",
    "drawn": "shape st geom",
    "plain": "mm cm m in inch inches ft feet metres meters km of de du the wat water san "
    "sanitary gravity nominal nom inside internal inner avg average mean recorded measured actual original "
    "orig center centre last d related value",
    "sort": "type typ desc description",
    "other": "by cost price source src status method contractor company drawing dwg plan project "
    "accuracy flag created create edit edited update updated modified upgraded break breaks repair "
    "required incident warranty road "
    "street zone valve hydrant service lateral joint bedding backfill wall global object parent age life "
    "remaining north south east west access per rate count جغرافیایی",
}
_MEANING = {fold(word): meaning for meaning, words in _WORDS.items() for word in words.split()}
# For each role, the meanings that make a name, likeliest first, and those that may stand beside them.
_ROLES = {
    "pipe_id": (["pipe id", "asset id", "pipe number", "pipe code", "asset number", "id"], "pipe asset"),
    "material": (["material"], "pipe asset sort code"),
    "diameter": (["diameter", "dn", "size", "height"], "pipe asset dn size"),
    "laid": (["laid time", "laid", "time pipe", "time"], "pipe asset"),
    "length": (["length", "length drawn"], "pipe asset"),
    "depth": (["depth", "depth up", "depth down", "cover"], "pipe cover invert"),
    "inspected": (["inspected time", "grade time", "inspected"], "pipe"),
    "grade": (["grade"], "pipe rating inspected"),
    "lined": (["lined time", "lined"], "pipe"),
    "retired": (["retired time"], "pipe asset"),
    "from_node": (["up node", "up id"], "id number"),
    "to_node": (["down node", "dn node", "down id"], "id number"),
    "invert_up": (["up invert", "up level"], "level pipe"),
    "invert_dn": (["down invert", "down level", "dn invert", "dn level"], "level pipe"),
    "node_id": (["node id", "node number", "asset id", "id"], "asset"),
    "ground": (["ground level", "ground", "cover level"], "node"),
    "invert": (["invert"], "level node"),
}
# Alone, these say too little to be trusted beside a word that is not known.
_WEAK = frozenset(
    ("id", "time", "time pipe", "size", "height", "cover", "ground", "grade", "up id", "down id")
)
STREET_NAMES = (
    "name",
    "street",
    "street_name",
    "st_name",
    "full_name",
    "fullname",
    "road_name",
    "strasse",
    "nom",
    "naam",
    "نام",
)
_OTHER_NAMES = {"main_id": "pipe_id", "installed": "laid", "length_m": "length"}
_ROW_ID = re.compile(r"(ogc|orig|target|join)?(fid|oid|gid|objectid|rowid|featureid)\d*")
_PIECES = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|[^\W\d_]+")
_SHAPEFILE_NAME = 10
_LONGEST_NAME = 64


def likely_fields(likely: Sequence[str], fields: Iterable[str]) -> list[str]:
    """The fields that a parameter probably means, likeliest first, and one for each role.

    A `likely` name that is a role, such as "laid" or "diameter", also stands for its other usual names.
    """
    by_key = {fold(field): field for field in reversed(list(fields)) if not is_row_id(field)}
    named = [by_key[key] for key in dict.fromkeys(map(fold, likely)) if key in by_key]
    found = list(named)
    for role in dict.fromkeys(_OTHER_NAMES.get(name, name) for name in likely):
        best = best_field(role, reversed(by_key.values())) if role in _ROLES else None
        if best is None:
            continue
        rivals = [field for field in named if has_role(role, field)]
        # A bare “year”, “id” or “lined” gives way to a name that says more, such as INSTALL_YEAR.
        if not rivals:
            found.append(best)
        elif _is_vague(rivals[0]) and best not in named:
            found[found.index(rivals[0])] = best
    return list(dict.fromkeys(found))


def best_field(role: str, fields: Iterable[str]) -> str | None:
    """The field whose name fits the role best; of equals, the first."""
    misfits = {field: misfit for field in fields if (misfit := _misfit(role, field)) is not None}
    return min(misfits, key=misfits.__getitem__, default=None)


def has_role(role: str, field: str) -> bool:
    return _misfit(role, field) is not None


def is_row_id(field: str) -> bool:
    """Whether it is a number that a GIS gives each row, which measures nothing."""
    return _ROW_ID.fullmatch(fold(field)) is not None


def _is_vague(field: str) -> bool:
    return _meanings(field) in (("time",), ("id",), ("lined",))


def _misfit(role: str, field: str) -> tuple[int, int, int] | None:
    """The lower the likelier; None where the name says something else."""
    if fold(field) == fold(role) and not _is_vague(field):
        return -1, 0, 0
    if fold(field) in ("lining", "liner"):  # Alone, these name its material and not its year.
        return None
    meanings = _meanings(field)
    forms, beside = _ROLES[role]
    unknown = meanings.count("")
    for place, form in enumerate(forms):
        needed = set(form.split())
        fits = needed <= set(meanings) <= {*needed, *beside.split(), "plain", ""}
        if fits and unknown <= (0 if form in _WEAK else 1) and not _is_lone_date(role, form, field):
            return unknown, place, len(meanings)
    return None


def _is_lone_date(role: str, form: str, field: str) -> bool:
    """A bare “year” is usually that of laying. A bare “date” could be any."""
    return role == "laid" and "laid" not in form and not re.search("year|yr|jahr|jaar|ann|سال", fold(field))


@lru_cache(maxsize=4096)
def _meanings(field: str) -> tuple[str, ...]:
    """The meaning of each part of the name, or "" for a part that is not known."""
    letters = "".join(c for c in unicodedata.normalize("NFD", field) if not "\u0300" <= c <= "\u036f")
    letters = unicodedata.normalize("NFC", letters).replace("\u200c", "")[:_LONGEST_NAME]
    letters = re.sub(r"(?i)(?<![a-z])in[ _]?service", "inservice", letters)
    pieces = [fold(piece) for piece in _PIECES.findall(letters)]
    meanings: list[str] = []
    for place, piece in enumerate(pieces, 1):
        may_be_cut = len(field) == _SHAPEFILE_NAME and place == len(pieces) and field[-1].isalpha()
        meanings += _split(piece, False) or (may_be_cut and _split(piece, True)) or [""]
    return tuple(meanings)


@lru_cache(maxsize=4096)
def _split(piece: str, may_be_cut: bool) -> list[str] | None:
    """The meanings of the known words that make up a run of letters, the longest word first."""
    if piece in _MEANING:
        return [_MEANING[piece]]
    if may_be_cut and (whole := next((word for word in _MEANING if word.startswith(piece)), None)):
        return [_MEANING[whole]]
    for end in range(len(piece) - 1, 1, -1):
        if piece[:end] in _MEANING and (rest := _split(piece[end:], may_be_cut)):
            return [_MEANING[piece[:end]], *rest]
    return None
