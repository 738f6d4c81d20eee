"""Each format's reading, against the made-up survey whose answers are known."""

import codecs

import pytest
from importing import imported, write
from support import survey_files as files
from support.survey_files import DUTCH, FORMATS, GERMAN, sufrib_line

from qanat_engine.errors import InputError


@pytest.fixture
def read(tmp_path):
    return lambda *contents, **options: imported(write(tmp_path, *contents), **options)


def defects(survey):
    return {row["code"]: row for row in survey.observations if row["severity"]}


@pytest.mark.parametrize("name", FORMATS)
def test_every_format_gives_the_same_survey(read, name):
    survey = read(FORMATS[name]())
    (x, y), crs = (DUTCH, "EPSG:28992") if name in ("ribx", "sufrib") else (GERMAN, "EPSG:25832")
    assert survey.crs == crs
    assert ("is a guess" in survey.notes) == (name not in ("isybau", "ribx"))
    keys = ["from_node", "to_node", "mat_name", "diameter", "length", "laid"]
    keys += ["invert_up", "invert_dn", "inspected", "grade"]
    assert {name: [pipe[key] for key in keys] for name, pipe in survey.pipes.items()} == {
        "P1": ["M1", "M2", "Clay", 300, 40, 1965, 10.0, 9.8, "2021-03-04", 3],
        "P2": ["M2", "M3", "Concrete", 400, 30, 1980, 9.8, 9.5, "2021-03-15", 5],
    }
    assert survey.pipes["P2"]["shape"] == [(x + 40, y), (x + 40, y + 30)]
    assert survey.pipes["P1"]["graded_by"] == ("file" if name in ("isybau", "m150") else "codes")
    assert survey.manholes["M3"]["shape"] == [(x + 40, y + 30)]
    assert [row["upstream"] for row in survey.inspections] == [0, 1]
    assert len(survey.observations) == 7
    crack, collapse = defects(survey)["BAB"], defects(survey)["BAC"]
    assert (crack["full_code"], crack["severity"], crack["remark"]) == ("BABBA", 3, "Längsriss")
    assert crack["shape"] == (x + 10.5, y)
    assert (collapse["distance"], collapse["position"], collapse["severity"]) == (5, 25, 5)
    assert collapse["shape"] == (x + 40, y + 25)
    assert files.INSPECTOR not in repr(
        [survey.pipes, survey.manholes, survey.inspections, survey.observations]
    )


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize(
    "save",
    [
        lambda text: codecs.BOM_UTF8 + text.replace("\n", "\r\n").encode(),
        lambda text: text.encode("utf-16"),
        lambda text: text.encode("utf-16-be"),
        lambda text: text.encode("cp1252"),
        lambda text: text.replace("UTF-8", "ISO-8859-1").encode(),
        lambda text: ("\n\n" + text.replace("\n", "\r") + "\x1a").encode(),
    ],
)
def test_encodings_and_line_ends_change_nothing(read, name, save):
    text = FORMATS[name]()
    assert read(save(text)).observations == read(text).observations


def test_a_code_page_is_declared_or_chosen_and_a_guess_is_told(read):
    text = files.m150().replace("Längsriss", "Трещина")
    declared = read(text.replace("UTF-8", "windows-1251").encode("cp1251"))
    bare = text.split("\n", 1)[1].encode("cp1251")
    assert (
        defects(declared)["BAB"]["remark"]
        == defects(read(bare, encoding="1251"))["BAB"]["remark"]
        == "Трещина"
    )
    assert "does not state its encoding" in read(bare).notes


def test_isybau_joins_its_two_files_by_id_and_kind_in_either_order(read):
    assets = files.isybau_document(files.isybau_assets()).replace("M1", "P1")
    condition = files.isybau_document(files.isybau_condition())
    survey = read(condition, assets)
    assert survey.pipes == read(assets, condition).pipes
    assert [survey.pipes["P1"][key] for key in ("grade", "laid", "depth")] == [3, 1965, 2.35]
    assert survey.manholes["P1"]["grade"] is None
    assert [node["outfall"] for node in survey.manholes.values()] == [0, 0, 1]
    assert "2 pipes have no coordinates" in read(condition).notes


def test_isybau_zeros_and_letters_are_missing_and_named(read):
    text = files.isybau().replace("<SohlhoeheZulauf>10.0", "<SohlhoeheZulauf>0.000")
    survey = read(text.replace("<Profilhoehe>300", "<Profilhoehe>drei").replace("1965", "0"))
    assert [survey.pipes["P1"][key] for key in ("invert_up", "diameter", "laid")] == [None] * 3
    assert "1 levels of exactly 0" in survey.notes and "PROFILHOEHE = drei" in survey.notes


def test_isybau_draws_segments_end_to_end_and_follows_the_bend(read):
    def segment(*ends):
        start, end = (files.tags(Rechtswert=GERMAN[0] + x, Hochwert=GERMAN[1] + y) for x, y in ends)
        return files.tags(Kante=files.tags(Start=start, Ende=end))

    course = files.tags(Polygone=files.tags(Polygon=segment((6, 8), (40, 0)) + segment((0, 0), (6, 8))))
    survey = read(files.isybau().replace("<Kanten>", course + "<Kanten>", 1).replace("10.5", "5"))
    assert len(survey.pipes["P1"]["shape"]) == 3
    assert defects(survey)["BAB"]["shape"] == (GERMAN[0] + 3, GERMAN[1] + 4)


def test_an_engineers_class_counts_before_the_automatic_one(read):
    manual = "<Dichtheit><SKDvAuto>3</SKDvAuto><SKDvManu>1</SKDvManu></Dichtheit><MaxSKeAuto>3"
    text = files.isybau().replace("<MaxSKeAuto>3", manual)
    survey = read(
        text.replace("<KlasseAutomatisch>3", "<KlasseManuell>0</KlasseManuell><KlasseAutomatisch>3")
    )
    assert (survey.pipes["P1"]["grade"], survey.pipes["P1"]["src_grade"]) == (1, 0)
    assert defects(survey)["BAB"]["severity"] == 1


def test_an_m150_lateral_is_not_the_sewer_whose_id_it_bears(read):
    run = files.tags(HI101="G", HI104="2021-05-01", HZ=files.tags(HZ001=1, HZ002="BACC"))
    lateral = files.tags(HG=files.tags(HG001="P1", HG003="M1", HG004="M2", HG005="G7", HG313="B", HI=run))
    survey = read(files.m150().replace("</DATA>", lateral + "</DATA>"))
    assert {name: pipe["grade"] for name, pipe in survey.pipes.items()} == {"P1": 3, "P2": 5, "P1/G7": 5}


def test_cleaning_and_planning_make_no_pipe_inspected(read):
    cleaned = read(files.ribx("ZB_G"))
    assert [(pipe["inspected"], pipe["grade"]) for pipe in cleaned.pipes.values()] == [(None, None)] * 2
    assert not cleaned.observations and "2 records are of cleaning" in cleaned.notes
    planned = read(files.ribx().replace("ZC>", "ZX>"))
    assert not planned.inspections and "2 inspections have neither" in planned.notes
    assert "2 slope readings" in read(files.ribx()).notes


def test_sufrib_rows_find_their_own_record(read):
    _, *lines = files.sufrib().splitlines(keepends=True)
    orphan = sufrib_line("*WAAR", 23, {1: 1, 5: "P9", 6: "BAC"})
    late = sufrib_line("*WAAR", 23, {1: 8, 2: 2, 5: "P1", 6: "BAO"})
    renamed = [line.replace("P2 ", "old") if line.startswith("*WAAR") else line for line in lines]
    survey = read("".join([orphan, *renamed, late]))
    assert [row["obs_count"] for row in survey.inspections] == [5, 3]
    assert defects(survey)["BAO"]["position"] == 32
    for note in (
        "3 observations name an id with no record",
        "old → P2",
        "left out: P9",
        "1 observations of manholes",
    ):
        assert note in survey.notes


def test_en_text_may_lack_ids_declarations_and_its_last_mark(read):
    text = (
        "#B01=AAF,AAB,AAK,ABF,AAD\nR2,R2,B,04/03/2021,R1\n#C=F,A,I\n"
        '"two, on\ntwo lines",BABB,3\n6" pipe,BCE,9\n#Z\n'
        "#B01=CAA,CBF\nR1,2021-03-04\n#C=A,I\nDAB,1\n#Z\n"
        "#B01=AAB,AAF,AAK,ABF\nR1,R2,A,20220301\n#C=A,I\nBCE,9"
    )
    survey = read(text)
    (pipe,) = survey.pipes.values()
    assert [pipe[key] for key in ("pipe_id", "from_node", "inspected", "grade")] == [
        "R1-R2",
        "R1",
        "2022-03-01",
        1,
    ]
    assert [(row["date"], row["upstream"]) for row in survey.inspections] == [
        ("2021-03-04", 1),
        ("2022-03-01", 0),
    ]
    assert [row["remark"] for row in survey.observations] == ["two, on two lines", '6" pipe', None]
    assert survey.manholes["R1"]["inspected"] == "2021-03-04"


def test_a_folder_is_searched_and_its_other_files_are_named(tmp_path):
    (tmp_path / "day 2").mkdir()
    write(tmp_path, files.isybau_document(files.isybau_assets()), "<html>a log<", b"\xff\xd8\xff")
    write(tmp_path / "day 2", files.isybau_document(files.isybau_condition()))
    survey = imported([], folder=tmp_path)
    assert len(survey.observations) == 7
    assert "2 files in the folder are no surveys and were left out: survey1.dat, survey2.dat" in survey.notes
    with pytest.raises(InputError, match="survey1.dat is not ISYBAU XML"):
        imported([tmp_path / "survey1.dat"])
