import numpy as np
import pytest

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.inspections.codes import built_in
from qanat_engine.inspections.findings import Survey, find_defects
from qanat_engine.inspections.words import finding_words
from qanat_engine.reading.table import Table

UNSEEN = [np.nan] * 4


def find(observations, pipe_ids=("a", "b", "c"), **options):
    feedback = Feedback()
    survey = Survey(Table("cctv", observations), "id", "pipe", "code", **options)
    return find_defects(Table("pipes", {"id": list(pipe_ids)}), survey, feedback), " ".join(feedback.warnings)


@pytest.mark.parametrize(
    ("standard", "code", "defects"),
    [
        ("en13508", "BABAA", {"erosion"}),
        ("en13508", "baj", {"leakage"}),
        ("en13508", "BCAAA", set()),
        ("en13508", "XYZ", None),
        ("en13508", "BALC", {"erosion"}),
        ("en13508", "BAM", {"leakage"}),
        ("en13508", "BBHA", set()),
        ("en13508", "BAP", {"deform", "leakage"}),
        ("wrc", "VV", {"deform", "leakage"}),
        *(("pacp", code, {"erosion"}) for code in ("RPLD", "RPPD", "RPRD", "LFCS")),
        ("wrc", "D", {"deform"}),
        ("wrc", "DES", {"blockage"}),
        ("wrc", "DQ", None),
        ("wrc", "CN", set()),
        ("pacp", "RBJ", {"blockage"}),
        ("study", "CN", {"blockage", "deform"}),
        ("study", "WLC", {"blockage", "erosion", "deform"}),
    ],
)
def test_code_tables(standard, code, defects):
    assert built_in(standard).look_up(code) == defects


def test_uninspected_pipes_unknown_codes_and_unmatched_ids():
    observations = {"pipe": ["a", "a", "b", "b", "z"], "code": ["BBA", "BAAB", "BCD", "QQ", "BAB"]}
    findings, warnings = find(observations)
    np.testing.assert_equal(findings.defects, [[1, 0, 0, 1], UNSEEN, UNSEEN])
    np.testing.assert_equal(findings.failed, [1, np.nan, np.nan])
    assert (findings.unknown_codes, findings.unmatched) == (1, 1)
    assert "QQ (1)" in warnings and "skipped: z" in warnings
    np.testing.assert_equal(find(observations, uninspected_are_sound=True)[0].failed, [1, np.nan, 0])


@pytest.mark.parametrize(("low_is_severe", "failed"), [(False, [0, 1, 1, 1]), (True, [1, 1, 0, 1])])
def test_severity_runs_in_either_direction(low_is_severe, failed):
    observations = {"pipe": list("abcd"), "code": ["BAB"] * 4, "grade": [2, 3, 4, None]}
    findings, warnings = find(
        observations, "abcd", severity_field="grade", min_severity=3, low_is_severe=low_is_severe
    )
    assert findings.failed.tolist() == failed
    assert "1 defects have no severity" in warnings


def test_only_the_last_inspection_counts_even_over_two_days():
    dates = ["2010-05-01", "2020-06-15", "2020-06-17"]
    findings, _ = find(
        {"pipe": ["a"] * 3, "code": ["BBA", "BAB", "BCE"], "date": dates}, "a", date_field="date"
    )
    assert findings.defects.tolist() == [[0, 0, 1, 0]]
    assert int(findings.inspection_year[0]) == 2020


def test_repeated_ids_share_observations_and_empty_ids_match_nothing():
    findings, warnings = find({"pipe": ["a", None], "code": ["BBA", "BBA"]}, ["a", None, "a"])
    np.testing.assert_equal(findings.failed, [1, np.nan, 1])
    assert "several pipes" in warnings


@pytest.mark.parametrize(
    "columns",
    [
        {"code": ["R*", "RX"], "defects": ["Blockage, deformation", "none"]},
        {"code": ["R*", "RX"], "blockage": [1, 0], "deformation": [1, 0]},
    ],
)
def test_own_table(columns):
    findings, _ = find(
        {"pipe": ["a", "b"], "code": ["R1", "RX"]}, standard="own", own_table=Table("own", columns)
    )
    np.testing.assert_equal(findings.defects, [[1, 0, 0, 1], [0, 0, 0, 0], UNSEEN])


def test_codes_seen_can_be_given_back_as_the_own_table():
    observations = {"pipe": ["a", "b", "b"], "code": ["BBA", "BCD", "QQ"]}
    first, _ = find(observations)
    second, _ = find(observations, standard="own", own_table=Table("seen", first.codes_seen.columns))
    np.testing.assert_equal(second.defects, first.defects)
    assert second.unknown_codes == 1


@pytest.mark.parametrize(
    ("pipe", "code", "options", "message"),
    [
        ("z", "BAB", {}, "no id .z. matches"),
        ("a", "DES", {}, "Choose the standard"),
        ("a", "BAB", {"min_severity": 2}, "needs the field"),
        ("a", "BAB", {"standard": "own"}, "give the table"),
    ],
)
def test_hopeless_input_is_refused(pipe, code, options, message):
    with pytest.raises(InputError, match=message):
        find({"pipe": [pipe], "code": [code]}, **options)


@pytest.mark.parametrize("standard", ["en13508", "wrc", "pacp", "study"])
def test_every_built_in_defect_has_words(standard):
    meanings = {entry.meaning for entry in built_in(standard).entries.values() if entry.is_defect}
    assert len(meanings) > 8 and meanings <= set(finding_words())


def test_abandoned_surveys_unknown_codes_and_cells_of_several_codes():
    rows = [("A", "XP", 2020), ("A", "AMH", 2023), ("A", "MSA", 2023), ("B", "AMH", 2023), ("B", "MSA", 2023)]
    rows += [("C", "SAV, H", 2023), ("D", "RPPD", 2023), ("E", "SAVC", 2023), ("F", "RFJ", 2023)]
    rows += [("G", "FM", 2015), ("G", "QQ", 2023), ("H", "CL", 2015), ("H", "B", 2023), ("H", "MSA", 2023)]
    rows += [("I", "AMH", 2015), ("I", "QQ", 2023)]
    observations = dict(zip(("pipe", "code", "date"), zip(*rows)))
    found, _ = find(observations, "ABCDEFGHI", standard="pacp", date_field="date")
    np.testing.assert_equal(found.structural, [5, np.nan, 4, 4, np.nan, 1, 4, 4, np.nan])
    np.testing.assert_equal(found.service, [1, np.nan, 1, 1, np.nan, 2, np.nan, np.nan, np.nan])
    np.testing.assert_equal(found.failed, [1, np.nan, 1, 1, np.nan, 1, 1, 1, np.nan])
    assert found.inspection_year[[0, 6, 7]].tolist() == [2020, 2015, 2023]
    assert "".join(state[0] for state in found.state) == "cpccpcppp"
    assert found.seen[[0, 1, 2, 5]].tolist() == [
        "collapsed",
        "only in part",
        "with a hole, with a worn wall",
        "with fine roots",
    ]


def test_a_survey_finished_from_the_other_end_is_complete():
    observations = {
        "pipe": ["a"] * 3,
        "code": ["BAB", "BDC", "BCE"],
        "on": ["2020-06-15"] * 2 + ["2020-06-17"],
    }
    found, _ = find(observations, "a", date_field="on")
    assert (found.state[0], found.structural[0], found.service[0]) == ("complete", 3, 1)


@pytest.mark.parametrize(
    ("severities", "options"),
    [
        ([1, 3, 5], {}),
        ([5, 3, 1], {"low_is_severe": True}),
        ([4, 2, 0], {"low_is_severe": True}),
        ([1, 5, 10], {}),
        (["Low", "medium", "HIGH"], {"severities": "low, medium, high"}),
    ],
)
def test_any_scale_of_severity_gives_grades_from_one_to_five(severities, options):
    observations = {"pipe": list("abc"), "code": ["BAB"] * 3, "severity": severities}
    assert find(observations, severity_field="severity", **options)[0].structural.tolist() == [1, 3, 5]


def test_a_characterisation_counts_in_the_code_or_in_its_own_column():
    joined = find({"pipe": list("abc"), "code": ["BAF B", "BAFI", "BAB A/BBA"]})[0]
    apart = find(
        {"pipe": list("abcc"), "code": ["BAF", "BAF", "BAB", "BBA"], "char1": ["B", "I", "A", None]}
    )[0]
    assert joined.structural.tolist() == apart.structural.tolist() == [2, 5, 2]
    assert joined.service.tolist() == apart.service.tolist() == [1, 1, 3]


def test_edited_severities_come_back_through_codes_seen():
    observations = {"pipe": ["a", "b", "b"], "code": ["BAJ", "BCD", "BDC"]}
    columns = dict(find(observations)[0].codes_seen.columns)
    columns["severity"][columns["code"].index("BAJ")] = 4
    found, _ = find(observations, standard="own", own_table=Table("seen", columns))
    np.testing.assert_equal(found.structural, [4, np.nan, np.nan])
    assert found.seen[0] == "with a displaced joint"
