"""The grade of a road class, by its words. The lists are model-labelled.

They cover OpenStreetMap, the American functional classes and TIGER codes, and the usual British, Canadian,
Australian, French, German, Dutch and Iranian lists.
"""

from __future__ import annotations

import re
import unicodedata

from qanat_engine.reading.text import fold, plain

HIGH, MEDIUM, LOW, NONE = range(4)

# The first line with a phrase in the name decides: “Primary Collector” is a collector, “Local Highway” local.
_PHRASES = (
    (
        NONE,
        "non highway, not highway, non road, boat ramp, boat launch, footway, footpath, sidewalk, walkway, "
        "pedestrian, pedestrianised, path, pathway, trail, track, cycleway, bikeway, cycle lane, bike lane, "
        "bridleway, steps, stairway, driveway, parking, ferry, proposed, unopened, unbuilt, "
        "S1500, S1710, S1720, S1730, S1780, S1820, S1830, "
        "sentier, piste cyclable, escalier, piéton, piétonne, voie verte, route empierrée, chemin rural, "
        "Fußweg, Gehweg, Radweg, Feldweg, Waldweg, Wirtschaftsweg, Hauptwirtschaftsweg, Fußgängerzone, Pfad, "
        "Treppe, Parkplatz, fietspad, voetpad, پیاده رو, پیاده راه, دوچرخه, مالرو",
    ),
    (LOW, "secondary access, non arterial, not classified, non classé, non classée, unclassified"),
    (
        MEDIUM,
        "minor arterial, secondary arterial, sub arterial, artère secondaire, artérielle secondaire, "
        "شریانی فرعی, شریانی درجه 2 فرعی, شریانی درجه دو فرعی, شریانی درجه 3, "
        "شریانی درجه سه, راه فرعی, جاده فرعی",
    ),
    (
        HIGH,
        "motorway, freeway, expressway, interstate, tollway, turnpike, trunk, arterial, primary distributor, "
        "S1100, S1630, autoroute, autoroutier, artère, artérielle, nationale, voie rapide, voie express, "
        "rocade, périphérique, Autobahn, Bundesautobahn, Bundesstraße, Schnellstraße, Kraftfahrstraße, "
        "Hauptverkehrsstraße, autosnelweg, snelweg, autoweg, stroomweg, "
        "آزادراه, بزرگراه, اتوبان, شریانی, کمربندی",
    ),
    (
        MEDIUM,
        "collector, distributor, secondary, tertiary, B road, C road, classified unnumbered, county road, "
        "county highway, regional road, busway, S1200, collectrice, collecteur, départementale, secondaire, "
        "régionale, Landesstraße, Landstraße, Staatsstraße, Kreisstraße, Sammelstraße, Hauptsammelstraße, "
        "Haupterschließungsstraße, Verbindungsstraße, Gemeindeverbindungsstraße, gebiedsontsluitingsweg, "
        "regionale weg, جمع کننده, پخش کننده, جمع و پخش",
    ),
    (
        LOW,
        "local, residential, minor, living street, service, access road, private, cul de sac, neighbourhood, "
        "neighborhood, S1400, S1640, S1740, locale, communale, résidentielle, desserte, impasse, privée, "
        "route à 1 chaussée, Gemeindestraße, Ortsstraße, Anliegerstraße, Wohnstraße, Wohnweg, Nebenstraße, "
        "Erschließungsstraße, Spielstraße, Privatstraße, verkehrsberuhigter Bereich, erftoegangsweg, "
        "lokale weg, woonstraat, محلی, فرعی, دسترسی, مسکونی, روستایی",
    ),
    (
        HIGH,
        "highway, primary, major, main road, main street, principal, A road, ramp, slip road, dual "
        "carriageway, state route, US route, national road, principale, primaire, bretelle, "
        "route à 2 chaussées, Hauptstraße, hoofdweg, اصلی, بلوار, رمپ",
    ),
    (NONE, "alley, alleyway, lane, laneway, ruelle, chemin, Gasse, Weg, کوچه, بن بست"),
)
# These are classes only when they stand alone. “King Street” is a name.
_WHOLE_NAMES = {"street": LOW, "rue": LOW, "straat": LOW, "خیابان": LOW}
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+|[^\W\d_]+")
_MOST_WORDS = 4


def _words(name: str) -> list[str]:
    name = unicodedata.normalize("NFD", plain(name).replace("ß", "ss").replace("\u200c", " "))
    name = unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", name))
    return [re.sub(r"(?<=\w{3})str$", "strasse", fold(word)) for word in _WORD.findall(name)]


_KEYS = [(grade, {"".join(_words(phrase)) for phrase in phrases.split(",")}) for grade, phrases in _PHRASES]


def road_grade(name: str) -> int | None:
    """From 0 (high) to 3 (none), or None for a class that is not known."""
    words = _words(name)
    runs = {
        "".join(words[start : start + count])
        for start in range(len(words))
        for count in range(1, _MOST_WORDS + 1)
    }
    # Plurals, words run together, and umlauts that are written out.
    runs |= {re.sub("(s|road|street)$", "", run) for run in runs}
    runs |= {re.sub("([aou])e", r"\1", run) for run in runs}
    return next((grade for grade, keys in _KEYS if runs & keys), _WHOLE_NAMES.get("".join(words)))
