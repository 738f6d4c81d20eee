"""Models built from pipe and manhole layers."""

import numpy as np
import pytest
import shapely
from hypothesis import given
from hypothesis import strategies as st
from support.city_sewers import CITIES, build_city, unflagged_changes
from swmm_models import simulator_of, write

from qanat_engine.errors import InputError
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.resilience.building.population import share_people
from qanat_engine.resilience.jobs.building import buildswmm
from qanat_engine.resilience.jobs.layers import swmmlayers
from qanat_engine.resilience.swmm.drawing import map_sections

PIPE_FIELDS = {"pipe_id": "id", "diameter": "mm", "invert_up": "up", "invert_dn": "dn"}
MANHOLE_FIELDS = {"node_id": "id", "ground": "ground", "invert": "invert", "outfall": "outfall"}


class Street:
    """Manholes A to D, 100 m apart and each 1 m lower, with 100 people per 100 m. D is the outfall."""

    def __init__(self, folder):
        self.folder, self.fields = folder, {**PIPE_FIELDS, **MANHOLE_FIELDS}
        self.manholes = [
            {
                "id": name,
                "ground": 105 - i,
                "invert": 103 - i,
                "outfall": i // 3,
                "at": f"POINT ({100 * i} 0)",
            }
            for i, name in enumerate("ABCD")
        ]
        self.pipes, self.feedback = [], Feedback()
        for i in range(3):
            self.add_pipe(f"p{i}", f"{100 * i} 0, {100 * i + 100} 0", 103 - i, 102 - i, "ABCD"[i : i + 2])
        self.people = [{"people": 300, "at": shapely.box(0, -50, 300, 50).wkt}]

    def add_pipe(self, name, line, up, dn, ends=(None, None)):
        cells = {"id": name, "mm": 300, "up": up, "dn": dn, "from": ends[0], "to": ends[1], "depth": 2}
        self.pipes.append({**cells, "at": f"LINESTRING ({line})"})

    def build(self, **options):
        self.feedback = Feedback()
        tables = {"pipes": self.pipes, "manholes": self.manholes, "population": self.people}
        tables = {name: self._table(name, rows) for name, rows in tables.items()}
        result = buildswmm(
            **tables, fields=self.fields, people_field="people", feedback=self.feedback, **options
        )
        model, found = result.values["model"], result.tables["PROBLEMS"].columns
        self.problems = set(zip(found["problem"].values, found["asset_id"].values))
        self.text = model["text"] + map_sections(model["coordinates"], model["vertices"])
        path = write(self.folder, self.text)
        layers = swmmlayers(model=path, feedback=Feedback()).tables
        self.conduits, self.nodes = (self._rows(layers[name].columns) for name in ("OUTPUT", "NODES"))
        with simulator_of(path, start=1, end=2) as simulator:  # every model must run
            self.inflow = simulator.baseline.inflow_m3
        return self

    def _table(self, name, rows):
        columns = {field: [row[field] for row in rows] for field in rows[0] if field != "at"}
        return Table(
            name, columns, geometries=shapely.from_wkt([r["at"] for r in rows]), feedback=self.feedback
        )

    @staticmethod
    def _rows(columns):
        rows = (dict(zip(columns, cells)) for cells in zip(*(column.values for column in columns.values())))
        return {row["swmm_id"]: row for row in rows}


@pytest.fixture
def street(tmp_path):
    return Street(tmp_path)


@pytest.fixture
def clean(tmp_path):
    return Street(tmp_path).build()


def test_flows_by_hand(street):
    street.build(litres_per_person=86.4, pattern="1,4," + ",".join(["1"] * 22))
    assert not street.problems and not street.feedback.warnings
    # The cells of A, B and C hold 50, 100 and 150 people, at 0.001 L/s each.
    assert [node["dwf_lps"] for node in street.nodes.values()] == pytest.approx(
        [0.05, 0.1, 0.15, 0], rel=1e-3
    )
    assert street.inflow == pytest.approx(0.3 * 3.6 * 4 * 24 / 27, rel=0.01)


def test_names_snapping_density_and_units_give_one_model(street, clean):
    street.fields.update(from_node="from", to_node="to", diameter_unit="m")
    for pipe in street.pipes:
        pipe.update(mm=0.3, at=shapely.MultiLineString([shapely.from_wkt(pipe["at"]).reverse()]).wkt)
    street.people[0]["people"] = 100
    assert street.build(per_hectare=True).text == clean.text


@pytest.mark.parametrize("levels", [(102, 101), (101, 102)], ids=["as it flows", "as it is drawn"])
@pytest.mark.parametrize("manhole_levels", ["invert", None])
def test_a_reversed_pipe_is_turned(street, clean, levels, manhole_levels):
    street.fields["invert"] = manhole_levels
    street.pipes[1].update(at="LINESTRING (200 0, 100 0)", up=levels[0], dn=levels[1])
    assert street.build().text == clean.text
    assert street.problems == {("reversed", "p1")}


@pytest.mark.parametrize("blank", [None, 0, -999])
def test_missing_values_are_interpolated_and_reported(street, clean, blank):
    street.pipes[0]["dn"] = street.pipes[1]["up"] = street.manholes[1]["invert"] = blank
    street.manholes[1]["ground"], street.pipes[1]["mm"] = blank, None
    assert street.build().text == clean.text
    assert street.problems == {
        ("no_invert", "p0"),
        ("no_invert", "p1"),
        ("no_ground", "B"),
        ("no_diameter", "p1"),
    }


def test_ground_and_depth_are_enough(street, clean):
    street.fields.update(invert=None, invert_up=None, invert_dn=None, depth="depth")
    assert street.build().text == clean.text


def test_a_gap_cuts_off_a_part_and_its_people(street):
    street.pipes[1]["at"] = "LINESTRING (100 0, 197 0)"
    assert set(street.build().conduits) == {"p2"}
    assert street.problems == {("gap", "p1"), ("no_outfall", "p0"), ("no_outfall", "p1")}
    assert "2 pipes and 198 people were left out" in street.feedback.warnings[0]
    assert not street.build(tolerance=3).problems


def test_odd_pipes_and_manholes_are_each_reported(street):
    street.add_pipe("side", "150 40, 150 0.5", 103, 101.6)
    street.add_pipe("stub", "100 0, 100.3 0", 102, 102)
    street.add_pipe("p0", "300 60, 300 0", 99, 100)
    street.pipes.append({**street.pipes[0], "id": "undrawn", "at": None})
    street.manholes.append({**street.manholes[0], "id": "lone", "at": "POINT (0 40)"})
    street.build()
    assert street.problems >= {
        ("side_join", "side"),
        ("same_node", "stub"),
        ("duplicate_id", "p0~2"),
        ("uphill", "p0~2"),
        ("no_geometry", "undrawn"),
        ("no_pipe", "lone"),
    }
    assert street.conduits["side"]["to_node"] == "C"
    assert street.conduits["D-outlet"]["from_node"] == "D"  # two pipes reach the outfall


def test_with_no_outfall_marked_the_lowest_end_is_taken(street, clean):
    street.fields["outfall"] = None
    assert street.build().text == clean.text
    assert street.problems == {("guessed_outfall", "D")}


def test_awkward_ids_survive_the_trip(street):
    ids = ["MH 1; old", "mh 1; OLD", '[a]="b",%20', "لوله ۱"]
    for row, name in zip(street.manholes + street.pipes, ids + ids):
        row["id"] = name
    street.build()
    assert list(street.conduits) == ids[:3]
    assert list(street.nodes)[:3] == ids[:3]


def test_people_far_from_the_sewers_are_pointed_out(street):
    street.people.append({"people": 900, "at": shapely.box(5000, 0, 5100, 100).wkt})
    assert "About 75% of the people" in street.build().feedback.warnings[0]


@pytest.mark.parametrize(
    ("fields", "options", "message"),
    [
        ({"invert": None, "invert_up": None, "invert_dn": None, "ground": None}, {}, "no levels"),
        ({"from_node": "from", "node_id": None}, {}, "id field"),
        ({"diameter": None}, {}, "No pipe has a diameter"),
        ({}, {"pattern": "1,2,3"}, "24 numbers"),
    ],
)
def test_what_cannot_be_built_is_refused(street, fields, options, message):
    street.fields.update(fields)
    with pytest.raises(InputError, match=message):
        street.build(**options)


@given(st.lists(st.tuples(st.integers(-3, 12), st.integers(-3, 12)), min_size=1, max_size=8))
def test_thiessen_shares_match_a_count_of_nearest_points(spots):
    xy = np.array(spots, dtype=float) * (10, 9.13)
    shares = share_people(xy, np.array([shapely.box(0, 0, 100, 100)]), np.array([10_000.0]))
    grid = np.mgrid[0.25:100:0.5, 0.25:100:0.5].reshape(2, -1).T
    distances = np.linalg.norm(grid[:, None] - xy, axis=2)
    nearest = distances == distances.min(axis=1, keepdims=True)
    assert shares.sum() == pytest.approx(10_000)
    assert shares == pytest.approx((nearest / nearest.sum(axis=1, keepdims=True)).sum(axis=0) / 4, abs=60)


def test_a_pipe_turned_over_a_ridge_keeps_its_levels(street):
    street.manholes.append({"id": "E", "ground": 101, "invert": 99, "outfall": 0, "at": "POINT (0 100)"})
    street.add_pipe("over", "0 0, 0 100", 103, 99)
    street.build()
    assert street.problems == {("reversed", "over"), ("uphill", "over"), ("low_point", "E"), ("trapped", "E")}
    assert [street.conduits["over"][name] for name in ("from_node", "invert_up", "invert_dn")] == [
        "E",
        99,
        103,
    ]
    assert street.nodes["E"]["ground"] == 101 and "must run uphill" in street.feedback.doubts[0]
    street.fields["outfall"] = None
    assert street.build().problems == {("guessed_outfall", "D"), ("guessed_outfall", "E")}


def test_a_part_with_no_marked_outfall_gets_its_own(street):
    street.add_pipe("apart", "0 45, 100 45", 103, 102)
    assert ("guessed_outfall", "added2") in street.build().problems and "apart" in street.conduits
    assert ("no_outfall", "apart") in street.build(find_outfalls=False).problems


def test_a_dead_end_on_another_pipe_is_no_outfall(street):
    street.fields["outfall"] = None
    street.manholes.append({"id": "E", "ground": 104, "invert": 102, "outfall": 0, "at": "POINT (150 0)"})
    street.add_pipe("side", "150 40, 150 0", 103, 102)
    assert street.build().conduits["side"]["to_node"] == "C"
    assert {name for code, name in street.problems if code == "guessed_outfall"} == {"D"}


@pytest.mark.parametrize(("drop", "believed"), [(75, False), (95, False), (102, True)])
def test_a_zero_is_judged_by_its_neighbours(street, drop, believed):
    for row in street.manholes + street.pipes:
        row.update({name: row[name] - drop for name in ("ground", "invert", "up", "dn") if name in row})
    street.pipes[1]["up"] = 0
    assert street.build().conduits["p1"]["invert_up"] == 102 - drop
    assert street.problems == (set() if believed else {("no_invert", "p1")})


def test_a_manholes_changed_invert_is_reported(street):
    street.manholes[1]["invert"], street.manholes[2]["invert"] = 102.4, 0
    assert street.build().problems == {("high_invert", "B"), ("no_invert", "C")}


def test_with_no_population_the_load_is_nominal(street):
    pipes, manholes = street._table("pipes", street.pipes), street._table("manholes", street.manholes)
    result = buildswmm(pipes=pipes, manholes=manholes, fields=street.fields, feedback=street.feedback)
    assert result.values["PEOPLE"] == pytest.approx(0.3 * 200) and "nominal" in street.feedback.doubts[0]


@pytest.mark.parametrize("city", CITIES)
def test_a_citys_sewers_keep_their_pipes_and_levels(tmp_path, city):
    built = build_city(city, tmp_path)
    assert built.result.values["CONDUITS"] >= 0.95 * len(built.pipes)
    assert unflagged_changes(built) == []


def test_a_guessed_invert_under_a_hill_makes_no_dam(street):
    street.pipes[0]["dn"] = street.pipes[1]["up"] = street.manholes[1]["invert"] = None
    street.manholes[1]["ground"] = 112
    assert 101 < street.build().conduits["p0"]["invert_dn"] <= 103
    assert {code for code, _ in street.problems} == {"no_invert"}
