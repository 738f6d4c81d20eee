"""Several files and several inspections as one network, in one coordinate system and on one scale."""

import pytest
from importing import imported, write
from support import survey_files as files
from support.survey_files import isybau_assets, isybau_document, isybau_inspection

from qanat_engine.errors import InputError
from qanat_engine.reading.table import Table

WHOLE = ((0, "BCD"), (40, "BCE"))


@pytest.fixture
def read(tmp_path):
    return lambda *contents, **options: imported(write(tmp_path, *contents), **options)


@pytest.mark.parametrize(
    ("stated", "origin", "given", "expected", "note"),
    [
        ("ETRS89_UTM32", (32_500_000, 5_700_000), "", "EPSG:4647", ""),
        ("ETRS89_UTM33", (400_000, 5_700_000), "", "EPSG:25833", ""),
        ("DE_DHDN_3GK2", (2_520_000, 5_630_000), "", "EPSG:31466", ""),
        ("urn:ogc:def:crs:EPSG::2056", (2_600_000, 1_200_000), "", "EPSG:2056", ""),
        ("ETRS89_UTM32", (500_000, 5_700_000), "EPSG:31467", "EPSG:25832", "counts before the one you chose"),
        ("DE_DHDN_3GK2", (3_520_000, 5_630_000), "", "EPSG:31467", "cannot be in it"),
        ("", (3_520_000, 5_630_000), "", "EPSG:31467", "is a guess"),
        ("", (400_000, 5_700_000), "EPSG:25833", "EPSG:25833", "is read in EPSG:25833"),
        ("", (32_500_000, 5_700_000), "EPSG:25832", "EPSG:4647", "is read in EPSG:4647"),
        ("", (3_520_000, 5_630_000), "EPSG:25832", "EPSG:25832", "do not fit it"),
    ],
)
def test_the_coordinate_system(read, stated, origin, given, expected, note):
    survey = read(isybau_document(isybau_assets(stated, origin)), crs=given)
    assert survey.crs == expected
    assert note in survey.notes if note else "coordinate" not in survey.notes


def test_a_system_that_cannot_be_guessed_is_asked_for(read):
    with pytest.raises(InputError, match="none can be told .* 1000, 2000"):
        read(isybau_document(isybau_assets("", (1000, 2000))))


@pytest.mark.parametrize(
    ("runs", "grade", "complete"),
    [
        ([("2010-01-01", False, (*WHOLE, (3, "BACC"))), ("2020-01-01", False, WHOLE)], 1, 1),
        ([("2010-01-01", False, (*WHOLE, (9, "BACC"))), ("2020-01-01", False, ((1, "BDC"),))], 5, 1),
        ([("2010-01-01", False, WHOLE), ("2020-01-01", False, ((1, "BAO"), (1, "BDC")))], 4, 1),
        ([("2020-01-01", False, ((1, "BDC"),))], None, 0),
        ([("2020-01-01", False, ((25, "BDC"),)), ("2020-01-03", True, ((14, "BDC"),))], 1, 1),
        ([("2020-01-01", False, ((5, "BDC"),)), ("2020-01-03", True, ((14, "BDC"),))], None, 0),
        ([("2020-01-01", False, ((5, "BAO"), (5, "BDC"))), ("2020-01-03", True, WHOLE)], 4, 1),
        ([("2020-01-01", False, (*WHOLE, (3, "RL-")))], None, 0),
        ([("2020-01-01", False, (*WHOLE, (3, "BBAC")))], 1, 1),
        ([("2020-01-01", False, ((1, "BDC"),), 0)], None, 0),
    ],
)
def test_a_pipe_is_sound_only_when_all_of_it_was_seen_and_understood(read, runs, grade, complete):
    survey = read(isybau_document(isybau_assets(), *(isybau_inspection("P1", *run) for run in runs)))
    assert (survey.pipes["P1"]["grade"], survey.pipes["P1"]["complete"]) == (grade, complete)
    assert survey.pipes["P2"]["grade"] is None


def test_grades_from_codes_can_be_changed_or_left_out(read):
    assert [pipe["grade"] for pipe in read(files.ribx(), estimate=False).pipes.values()] == [None, None]
    own = Table("own", {"code": ["BAB*", "B*"], "defects": ["erosion", "none"], "severity": [5, None]})
    assert [pipe["grade"] for pipe in read(files.ribx(), code_table=own).pipes.values()] == [5, 1]


@pytest.mark.parametrize(("sound", "broken", "turned"), [(0, 4, False), (5, 1, True)])
def test_classes_that_run_the_other_way_are_turned_round(read, sound, broken, turned):
    runs = [isybau_inspection(f"S{n}", "2020-01-01", False, WHOLE, sound) for n in range(5)]
    runs += [isybau_inspection(f"B{n}", "2020-01-01", False, (*WHOLE, (3, "BAO")), broken) for n in range(5)]
    survey = read(isybau_document(*runs))
    assert [survey.pipes[name]["grade"] for name in ("S0", "B0")] == [1, 4]
    assert any("turned round" in text for text in survey.feedback.doubts) == turned


def test_a_survey_delivered_twice_counts_once_with_its_grades(read):
    ungraded = isybau_document(*(isybau_inspection(pipe[0], *pipe[6:]) for pipe in files.PIPES))
    survey = read(files.isybau(), ungraded)
    assert [row["graded_by"] for row in survey.inspections] == ["file", "file"]
    assert "2 inspections were delivered twice" in survey.notes


def test_one_id_for_pipes_in_two_places_makes_two_pipes(read):
    survey = read(files.sufrib(), files.sufrib().replace("M", "N").replace("150", "160"))
    assert list(survey.pipes) == ["P1", "P2", "P1 (N1-N2)", "P2 (N2-N3)"]
    assert survey.observations[-1]["pipe_id"] == "P2 (N2-N3)" and "were renamed" in survey.notes


def test_a_survey_that_has_the_flow_backwards_is_still_placed_rightly(read):
    survey = read(files.isybau(), files.en_text().replace("2021", "2022").replace(";A\n", ";B\n"))
    cracks = [row for row in survey.observations if row["code"] == "BAB"]
    assert [row["position"] for row in cracks] == [10.5, 10.5]
    assert [pipe["material"] for pipe in survey.pipes.values()] == ["AE", "AG"]


def test_az_is_asbestos_cement_in_one_list_and_unknown_in_the_other(read):
    assert read(files.isybau().replace("STZ", "AZ")).pipes["P1"]["mat_name"] == "Asbestos cement"
    assert read(files.ribx().replace(">AE<", ">AZ<")).pipes["P1"]["material"] is None


def test_closed_pipes_and_overruns_are_named(read):
    survey = read(files.isybau().replace("<Status>0", "<Status>4", 1).replace("<Station>25", "<Station>55"))
    assert [pipe["in_use"] for pipe in survey.pipes.values()] == [0, 1]
    assert survey.observations[2]["shape"] == survey.pipes["P1"]["shape"][-1]
    assert "planned, closed or removed" in survey.notes and "1 observations lie more than 2 m" in survey.notes


def test_the_report_counts_what_the_layers_hold_and_keeps_text_as_text(read):
    page = read(files.isybau().replace("P2", "&lt;b&gt;P2"), report=True).result.files["REPORT"]
    assert "describe 2 sewers" in page and "1 are in poor or very poor condition, 30 m" in page
    assert "&lt;b&gt;P2" in page and "<b>P2" not in page


def test_a_placeholder_for_coordinates_draws_nothing(read):
    text = files.isybau().replace("<Ende><Rechtswert>500040.000", "<Ende><Rechtswert>1", 1)
    survey = read(text + "padding")
    assert survey.pipes["P1"]["shape"] == read(files.isybau()).pipes["P1"]["shape"]
    assert "hundreds of kilometres from the rest, which were not used: P1" in survey.notes
