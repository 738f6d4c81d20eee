import pytest
import shapely
from support.reports import without_own_script

from qanat_engine.data_check.inspection import inspect_pipes
from qanat_engine.data_check.jobs import checkdata
from qanat_engine.errors import InputError
from qanat_engine.reading.table import Table

COUNT = 30


def street(changes=(), without=()):
    """Thirty sound pipes of 50 m, end to end, with the cells of the fourth changed."""
    columns = {
        "pipe_id": [f"P{row}" for row in range(COUNT)],
        "material": ["Concrete", "PVC"] * (COUNT // 2),
        "diameter": [200] * COUNT,
        "laid": [1960 + row for row in range(COUNT)],
        "length": [50] * COUNT,
        "depth": [2.5] * COUNT,
        "wkt": [f"LINESTRING ({50 * row} 0, {50 * row + 50} 0)" for row in range(COUNT)],
    }
    for field, cell in dict(changes).items():
        columns[field][3] = cell
    lines = shapely.from_wkt(columns.pop("wkt"))
    kept = {name: cells for name, cells in columns.items() if name not in without}
    return Table("street", kept, geometries=None if "geometry" in without else lines)


def found(pipes, **options):
    return {item.code: item.rows.tolist() for item in inspect_pipes(pipes, **options).findings}


@pytest.mark.parametrize(
    "changes",
    [{}, {"diameter": '8"', "depth": "2,5", "laid": "1385/07/08", "material": "p.v.c", "length": "164 ft"}],
)
def test_sound_pipes_get_no_note(changes):
    pipes = street(changes)
    assert found(pipes) == {} and not pipes.feedback.warnings
    assert {item.state for item in inspect_pipes(pipes).supports} == {"ready"}


@pytest.mark.parametrize(
    ("changes", "code", "level"),
    [
        ({"pipe_id": " "}, "no_id", 1),
        ({"material": "NA"}, "no_material", 1),
        ({"material": "unknown"}, "placeholder_material", 1),
        ({"material": "Concret"}, "misspelt_material", 2),
        ({"diameter": 0}, "placeholder_diameter", 1),
        ({"diameter": 0.2}, "implausible_diameter", 2),
        ({"diameter": "about 200"}, "unreadable_diameter", 3),
        ({"laid": 9999}, "placeholder_laid", 1),
        ({"laid": 2090}, "future_laid", 2),
        ({"laid": 1910}, "early_material", 2),
        ({"laid": "31/02/1990"}, "unreadable_laid", 3),
        ({"depth": 250}, "implausible_depth", 2),
        ({"length": 164}, "length_mismatch", 2),
        ({"wkt": None}, "no_geometry", 1),
        ({"wkt": "POINT (150 0)"}, "not_a_line", 3),
        ({"wkt": "LINESTRING (150 0, 150 0)"}, "no_extent", 3),
        ({"wkt": "LINESTRING (150 0, -500000 -4000000)"}, "far_away", 3),
        ({"wkt": "LINESTRING (150 30, 200 30)"}, "isolated", 2),
        ({"wkt": "MULTILINESTRING ((150 0, 170 0), (175 0, 200 0))"}, "in_pieces", 2),
        ({"wkt": "LINESTRING (150 0, 177 1, 177 -1, 175 2, 200 0)"}, "crosses_itself", 2),
    ],
)
def test_each_fault_is_found_on_its_pipe_alone(changes, code, level):
    inspection = inspect_pipes(street(changes))
    assert {item.code: item.rows.tolist() for item in inspection.findings} == {code: [3]}
    assert inspection.levels.tolist() == [0, 0, 0, level] + [0] * (COUNT - 4)


def test_repeats_are_noted_on_both_pipes():
    pipes = street({"pipe_id": "P2 ", "wkt": "LINESTRING (150 0, 100 0)"})
    assert found(pipes) == {"duplicate_id": [2, 3], "drawn_twice": [2, 3]}


def test_lengths_in_the_wrong_unit_are_named_as_such():
    pipes = street()
    assert len(found(pipes, units={"length": "ft"})["length_mismatch"]) == COUNT
    assert "Feet and metres" in pipes.feedback.warnings[0]


def test_a_year_that_stands_for_unknown_is_warned_of():
    pipes = Table("pipes", {"laid": [1900] * 40 + list(range(1901, 2000))})
    inspect_pipes(pipes)
    assert any("40 pipes were laid in 1900" in text for text in pipes.feedback.warnings)


def test_support_follows_what_the_layer_has():
    supports = inspect_pipes(street(without=("geometry", "laid"))).supports
    assert {item.algorithm: (item.state, list(item.gaps)) for item in supports} == {
        "inspections": ("ready", []),
        "pof": ("gaps", ["laid"]),
        "proximity": ("no", ["geometry"]),
        "attributegrade": ("ready", []),
        "buildswmm": ("no", ["geometry", "connected"]),
        "breakrate": ("gaps", ["laid"]),
        "timing": ("no", ["laid"]),
        "renewalplan": ("ready", []),
        "condition": ("gaps", ["laid"]),
        "shutoff": ("no", ["geometry", "connected"]),
        "strategy": ("no", ["laid"]),
    }


def test_a_chosen_field_wins_over_a_usual_name():
    pipes = Table("pipes", {"diameter": [0], "bore": [200]})
    assert found(pipes, fields={"diameter": "bore"}) == {}
    assert found(pipes) == {"placeholder_diameter": [0]}


def test_an_empty_layer_is_refused():
    with pytest.raises(InputError, match="has no features"):
        inspect_pipes(Table("pipes", {"laid": []}))


def test_notes_quote_the_cell_and_the_report_keeps_it_as_text():
    pipes = street({"diameter": "<script>", "depth": None, "material": "<b>$x$"})
    result = checkdata(pipes=pipes, fields={}, units={}, want_report=True, feedback=pipes.feedback)
    assert result.fields["check_note"].values[2:4] == [
        None,
        "Diameter cannot be read (<script>); Depth is empty",
    ]
    assert result.fields["check_code"].values[3] == "unreadable_diameter,no_depth"
    report = result.files["REPORT"]
    assert "&lt;script&gt;" in report and "<script" not in without_own_script(report) and "<B>" not in report
    assert result.values["DOUBTFUL"] == 1
