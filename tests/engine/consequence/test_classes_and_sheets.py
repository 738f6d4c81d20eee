import csv

import numpy as np
import pandas as pd
import pytest

from qanat_engine import api
from qanat_engine.consequence.grading import grade_texts
from qanat_engine.consequence.road_classes import road_grade
from qanat_engine.consequence.weights import from_judgements, from_table
from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table


@pytest.mark.parametrize(
    ("grade", "names"),
    [
        (0, "Motorway, A Road, Major Road, Interstate, trunk_link, Principal Arterial, Expressway / Highway"),
        (0, "Ramp, State Highway, S1100, Artère, ROUTE NATIONALE, Hauptstraße, HAUPTSTR., Bundesstrasse"),
        (0, "بزرگراه, آزاد راه, شرياني درجه ۱, خیابان اصلی"),
        (1, "B Road, Primary Collector, Secondary Highway, Minor Arterial, tertiary_link, Major Collector"),
        (1, "Route départementale, Collectrice, Kreisstraße, Sammelstraße, جمع‌کننده, شریانی درجه ۲ فرعی"),
        (2, "Minor Road, Local Road, Local Highway, unclassified, living_street, service, Cul-de-Sac"),
        (
            2,
            "Secondary Access Road, LocalStreet, Rue locale, Erschliessungsstrasse, خیابان فرعی",
        ),
        (3, "Non-Highway, Boat Ramp, footway, track_grade2, Alleyway / Lane, Sentier, Fussgaengerzone, کوچه"),
        (None, "road, rail, King Street, 3, Z9"),
    ],
)
def test_road_classes(grade, names):
    for spelt in (names, names.upper()):
        assert {name: road_grade(name) for name in spelt.split(", ")} == dict.fromkeys(
            spelt.split(", "), grade
        )


def grades_of(cells, *typed):
    feedback = Feedback()
    points = grade_texts(Table("pipes", {"area": cells}, feedback=feedback), "area", list(typed), feedback)
    return [None if np.isnan(row).all() else int(row.argmax()) for row in points], " ".join(feedback.warnings)


def test_text_classes_are_listed_or_told_from_their_words():
    grades, warned = grades_of(
        ["Centre", "suburb ", "Rural", "Port", None, "UNK"], "centre", "", "Suburb,rural"
    )
    assert grades == [0, 2, 2, 3, None, None] and "PORT (1)" in warned
    grades, warned = grades_of(["High", "mittel", "کم", "none", "Arterial", "Zone 9"])
    assert grades == [0, 1, 2, 3, 0, 3] and "not known, and were graded none: ZONE 9 (1)" in warned
    with pytest.raises(InputError, match="List its own classes, which are: CENTRE"):
        grades_of(["Centre", "Port"])


def sheet(text):
    header, *rows = csv.reader(text.split("|"))
    return Table("sheet", dict(zip(header, zip(*rows))))


@pytest.mark.parametrize(
    "text",
    [
        "field_1,a,b,c|a,1,2,4|b,1/2,1,2|c,1/4,1/2,1",
        "No,A versus B,a,b,c|1,a,1,2,4|2,b,,1,2|3,c,,,1",
        "criterion,a,b,c,Weights,Rank|a,1,2,4,0.5,1|b,0.5,1,2,0.3,2|c,0.25,0.5,1,0.2,3",
        "معیار,a,b,c,وزن نهایی|a,1,2,4,57%|b,,1,2,29%|c,,,1,14%",
        "x,a,b,c,result|a,1,2,4,0.57|b,,1,2,0.29|c,,,1,0.14",
        "x,a,b,c,Sum|a,1,2,4,7|b,0.5,1,2,3.5|c,0.25,0.5,1,1.75|Sum,1.75,3.5,7,12.25|CR,0,OK,,",
        "x,a,b,c|a,1,2,4|b,0.5,1,2|c,0.25,0.5,1|,1.75,3.5,7",
    ],
)
def test_judgements_are_found_among_sums_and_weights(text):
    assert from_judgements(sheet(text), Feedback()).weights == pytest.approx(
        {"a": 4 / 7, "b": 2 / 7, "c": 1 / 7}
    )


def test_a_criterion_may_be_called_priority_and_a_lost_row_is_still_refused():
    weights = from_judgements(sheet("x,a,Priority|a,1,3|Priority,1/3,1"), Feedback()).weights
    assert weights == pytest.approx({"a": 0.75, "Priority": 0.25})
    with pytest.raises(InputError, match="column “c” but no row"):
        from_judgements(sheet("x,a,b,c|a,1,2,1/2|b,1/2,1,1/2"), Feedback())


@pytest.mark.parametrize("cell", ["3-Jan", "01. Mrz", "2025-01-03", "1/3/2025"])
def test_fractions_that_became_dates_are_named(cell):
    with pytest.raises(InputError, match="turned fractions such as 1/3 into dates"):
        from_judgements(sheet(f"x,a,b|a,1,{cell}|b,3,1"), Feedback())


def test_a_table_of_weights_may_have_other_headers_and_a_total():
    assert from_table(sheet("Factor,Gewicht|a,60|b,40|Total,100")).weights == {"a": 0.6, "b": 0.4}


def test_attributegrade_takes_words_and_numbered_classes():
    pipes = pd.DataFrame({"risk": ["High", "low"], "zone": [7, 2]})
    assert api.attributegrade(pipes, field="risk", name="a").frame[["a_h", "a_l"]].values.tolist() == [
        [10, 0],
        [0, 10],
    ]
    assert api.attributegrade(pipes, field="zone", name="a", high="2", low="7").frame.a_h.tolist() == [0, 10]
