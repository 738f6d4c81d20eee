"""Shut-offs from layers. The figures are worked by hand."""

import networkx as nx
import numpy as np
import pytest
import shapely
from shapely.ops import substring
from supply_cases import lines, points, shutoff
from support.real_data import real_data
from support.reports import without_own_script

from qanat_engine.errors import InputError

STREET = lines((0, 0, 100, 0), (100, 0, 200, 0), (200, 0, 300, 0))
AT_JOINTS = points((100, 0), (200, 0))
HOMES = (points((50, 5), (150, 5), (250, 5)), {"people": [1, 10, 100]})
RING = lines((0, 0, 100, 0), (100, 0, 100, 100), (100, 100, 0, 100), (0, 100, 0, 0))


def test_those_cut_off_beyond_the_segment_count_and_valves_are_ranked():
    valves = (AT_JOINTS, {"valve_id": ["near", "far"]})
    mains = (STREET, {"rate": [0.5, 1, None]})
    ran = shutoff(mains, valves, customers=HOMES, weight_field="people", rate_field="rate", repair_hours=4)
    assert ran["segment"] == [1, 2, 3] and ran["valves"] == [1, 2, 1]
    assert ran["valve_ids"] == ["near", "near, far", "far"]
    assert ran["customers"] == [111, 110, 100] and ran["cut_off_m"] == [300, 200, 100]
    assert ran["supply_cof"] == pytest.approx([1, 110 / 111, 100 / 111])
    assert ran["cust_hours"] == [pytest.approx(0.05 * 4 * 111), pytest.approx(0.1 * 4 * 110), None]
    assert ran.values["CUSTOMER_HOURS"] == pytest.approx(66.2) and "1 mains have no break rate" in ran.said
    assert ran["SEGMENTS.fed_by"] == [None, 1, 2] and ran["SEGMENTS.cust_own"] == [1, 10, 100]
    assert ran["RANKED_VALVES.more_cust"] == [1, 10] and ran["RANKED_VALVES.valve_rank"] == [2, 1]
    assert ran["RANKED_VALVES.more_hours"] == pytest.approx([0.1 * 4 * 1, 0])
    assert "trust" not in ran.result.fields


def test_without_customers_length_stands_in_and_a_second_source_saves_the_rest():
    ran = shutoff(STREET, AT_JOINTS, ((0, 0), (303, 2)))
    assert ran["customers"] == ran["cut_off_m"] == [100, 100, 100]
    assert "metres of main stand in" in ran.said and ran["PROBLEMS.problem"] == ["source moved"]


def test_without_sources_only_the_segment_counts_and_later_steps_are_told():
    ran = shutoff((STREET, {"trust": ["none"] * 3, "doubts": ["Earlier."] * 3}), AT_JOINTS, None)
    assert ran["cut_off_m"] == [100] * 3 and ran["fed"] == [None] * 3 and ran["trust"] == ["none"] * 3
    assert "Earlier." in ran["doubts"][0] and "No sources" in ran["doubts"][0]


def test_a_valve_mid_pipe_and_off_the_line_divides_its_main():
    ran = shutoff(lines((0, 0, 30, 0, 30, 70)), points((30.3, 10)))
    assert ran["SEGMENTS.length_m"] == [40, 60] and ran["SEGMENTS.cut_off_m"] == [100, 60]
    assert (ran["customers"], ran["cust_mean"], ran["cust_max"]) == ([100], [0.4 * 100 + 0.6 * 60], [100])
    assert [shape.wkt for shape in ran.result.tables["SEGMENTS"].geometries] == [
        "MULTILINESTRING ((0 0, 30 0, 30 10))",
        "MULTILINESTRING ((30 10, 30 70))",
    ]


@pytest.mark.parametrize("start", [0, 0.3, -0.3], ids=["on the side", "short of it", "past it"])
def test_a_branch_that_ends_on_the_side_of_a_main_is_fed_and_its_stub_does_not_stand_for_it(start):
    ran = shutoff(lines((0, 0, 1000, 0), (500, start, 500, 100)), points((500, 2)))
    assert ran["segment"] == [1, 2] and ran["cut_off_m"] == pytest.approx([1100 - start, 98])
    assert ran["cust_max"] == pytest.approx([1100 - start] * 2)


def test_mains_that_only_cross_or_miss_are_not_joined_and_that_is_reported():
    mains = lines((0, 0, 50, 0, 100, 0), (50, -20, 50, 0, 50, 20), (80, 1, 80, 31), (20, -5, 20, 5), None)
    ran = shutoff(mains, points((10, 0), (10, 50), None), customers=points((81, 20), (95, 1), (900, 0)))
    assert ran["fed"] == [1, 0, 0, 0, None] and ran.values["UNFED_M"] == 80
    assert ran["customers"] == [1, 0, 1, 0, None] and ran["trust"][0] == "weak"
    assert list(zip(ran["PROBLEMS.problem"], ran["PROBLEMS.feature"])) == [
        *[
            ("no line", "5"),
            ("gap", "3"),
            ("crossing", "1"),
            ("valve unplaced", "2"),
            ("valve unplaced", "3"),
        ],
        *[("customer unplaced", "3"), ("no source", "2"), ("no source", "3"), ("no source", "4")],
    ]
    assert shutoff(mains, points((10, 0)), tolerance=1.5, join_vertices=True)["fed"] == [1, 1, 1, 0, None]


def test_no_tolerance_bridges_a_valve_or_joins_twin_mains():
    short = lines((0, 0, 100, 0), (100, 0, 100.3, 0), (100.3, 0, 200, 0), (50, 0, 50, 0.4))
    assert shutoff(short, points((100.15, 0), (50, 0.2)), tolerance=1).values["SEGMENT_COUNT"] == 3
    twins = lines((0, 0, 100, 0), (100, 0, 200, 0), (0, 9, 100, 0.4), (100, 0.4, 200, 9))
    assert shutoff(twins, points((50, 0)))["fed"] == [1, 1, 0, 0]


def test_a_main_or_a_valve_that_is_drawn_twice_changes_nothing():
    ran = shutoff(lines((0, 0, 100, 0), (100, 0, 0, 0)), points((40, 0), (40, 0)))
    assert ran["SEGMENTS.valves"] == [1, 1] and ran["RANKED_VALVES.role"] == ["isolates", "repeated"]


def test_a_valve_where_mains_cross_shuts_one_and_joins_nothing():
    ran = shutoff(lines((0, 0, 100, 0), (40, -9, 40, 9)), points((40, 0)))
    assert ran["SEGMENTS.length_m"] == [40, 60, 18] and ran["fed"] == [1, 0]
    assert "valve on crossing" in ran["PROBLEMS.problem"]


def test_a_valve_on_a_junction_shuts_every_main_unless_its_own_is_named():
    tee = (lines((0, 0, 100, 0), (100, 0, 200, 0), (100, 0, 100, 50)), {"id": ["a", "b", "c"]})
    valve = (points((100, 0)), {"main": ["C"]})
    ran = shutoff(tee, valve)
    assert ran["cut_off_m"] == [250, 100, 50] and ran["PROBLEMS.problem"] == ["valve on junction"]
    named = shutoff(tee, valve, id_field="id", valve_main_field="main")
    assert named["segment"] == [1, 1, 2] and named["PROBLEMS.problem"] == []


@pytest.mark.parametrize(
    ("field", "cells", "listed"),
    [
        ("closed", [0, None, 1, 0], ""),
        ("NormallyOpen", ["Yes", "Yes", "No", None], ""),
        ("position", ["open", "OPEN", "Normally closed", ""], ""),
        ("وضعیت", ["باز", "باز", "بسته", "باز"], ""),
        ("position", [1.0, 1.0, 0.0, 1.0], "0"),
    ],
)
def test_a_closed_valve_makes_a_ring_two_dead_ends_and_needs_no_closing(field, cells, listed):
    valves = (points((100, 0), (100, 100), (0, 100), (0, 1)), {field: cells})
    ran = shutoff(RING, valves, closed_field=field, closed_values=listed)
    assert ran["cut_off_m"] == [400, 200, 100, 99] and ran["valves"] == [2, 2, 1, 1]
    assert ran["RANKED_VALVES.valve_rank"][2] is None
    unchosen = shutoff(RING, valves)
    assert unchosen["cut_off_m"] == [400, 100, 100, 99]
    assert any("1 closed valves" in doubt for doubt in unchosen.feedback.doubts) == (not listed)


def test_service_and_hydrant_valves_and_mains_out_of_use_play_no_part():
    valves = (
        points((100, 0), (200, 0), (50, 0)),
        {"Type": ["Gate (in service)", "Hydrant", "vanne branchement"]},
    )
    old = [*STREET, *lines((0, 0, 150, 50, 300, 0), (0, 0, 150, -50, 300, 0))]
    mains = (old, {"status": ["Active"] * 3 + ["Abandoned", "Active"], "is_retired": [0, 0, 0, 0, 1]})
    for typed in ({}, {"valve_types": "gate (in service)", "in_service": "active"}):
        ran = shutoff(mains, valves, type_field="Type", status_field="status", **typed)
        assert ran["cut_off_m"] == [300, 200, 200, None, None] and not ran.feedback.doubts
    assert [doubt.split("”")[0] for doubt in shutoff(mains, valves).feedback.doubts] == [
        "Field “status",
        "Field “Type",
    ]


def test_a_tank_feeds_the_inlet_and_outlet_that_are_drawn_up_to_it():
    mains = lines((-4, 0, -100, 0), (5, 0, 100, 0), (0, 25, 0, 100))
    for tank in (shapely.Point(0, 0), shapely.box(-6, -6, 6, 6)):
        assert shutoff(mains, points((50, 0)), [tank])["fed"] == [1, 1, 0]


def test_recorded_lengths_and_missing_weights():
    homes = (HOMES[0], {"people": [2, None, 4]})
    ran = shutoff(
        (STREET, {"len": [120, None, 80]}),
        AT_JOINTS,
        length_field="len",
        customers=homes,
        weight_field="people",
    )
    assert ran["cut_off_m"] == [300, 180, 80] and ran["customers"] == [9, 7, 4] and "median, 3" in ran.said


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"valves": points((0, 500))}, "“valves” is within 0.5 m"),
        ({"sources": ((0, 500),)}, "“sources” is within 30 m"),
        ({"mains": points((0, 0))}, "no main in service"),
        ({"customers": (HOMES[0], {"n": [1, -1, 1]}), "weight_field": "n"}, "field “n”, feature 2"),
        ({"mains": (STREET, {"laid": [1, 1970, 1]}), "rate_field": "laid"}, "feature 2: 1970 is not"),
        ({"valves": (AT_JOINTS, {"state": [0, 1]}), "closed_field": "state"}, "open or closed"),
        ({"valves": (AT_JOINTS, {"t": ["a", "b"]}), "type_field": "t", "valve_types": "c"}, "no value c"),
        ({"valve_types": "gate"}, "Choose the field"),
    ],
)
def test_bad_input_is_explained(given, message):
    with pytest.raises(InputError, match=message):
        shutoff(**{"mains": STREET, "valves": AT_JOINTS, **given})


@pytest.mark.parametrize("seed", range(6))
def test_a_sloppy_drawing_gives_what_a_search_of_the_true_network_gives(seed):
    rng = np.random.default_rng(seed)
    streets = [edge for edge in nx.grid_2d_graph(6, 6).edges if rng.random() < 0.75 or (0, 0) in edge]
    truth, valves = nx.Graph(), []
    for number, ends in enumerate(streets):
        for end, other in (ends, ends[::-1]):
            valved = rng.random() < 0.4
            truth.add_edge(number, end, valved=valved)
            valves += [96 * np.array(end) + 4 * np.array(other) + rng.uniform(-0.1, 0.1, 2)] * valved
    drawn = shapely.linestrings(100 * np.array(streets) + rng.uniform(-0.15, 0.15, (len(streets), 2, 2)))
    homes = shapely.points(100 * np.mean(streets, axis=1) + 1)
    ran = shutoff(drawn, points(*valves), customers=homes)
    unvalved = nx.subgraph_view(truth, filter_edge=lambda a, b: not truth[a][b]["valved"])
    fed = nx.node_connected_component(truth, (0, 0))
    for number in range(len(streets)):
        segment = nx.node_connected_component(unvalved, number)
        rest = truth.subgraph(set(truth) - segment)
        dry = segment | (fed - (nx.node_connected_component(rest, (0, 0)) if (0, 0) in rest else set()))
        assert ran["customers"][number] == sum(isinstance(member, int) for member in dry)


def test_the_report_opens_with_the_counts_and_keeps_users_text_as_text():
    mains = (STREET, {"main_id": ["<script>a", "b", "c"], "rate": [1, 1, 1]})
    ran = shutoff(mains, AT_JOINTS, customers=HOMES, weight_field="people", rate_field="rate", report=True)
    html = without_own_script(ran.result.files["REPORT"])
    assert "leaves 110 of the 111 customers" in html and "main &lt;script&gt;a, leaves 111" in html
    assert "193 customer-hours" in html and "<script>a" not in html


def test_a_real_gis_gives_the_segments_of_the_reference():
    geopandas, pandas = pytest.importorskip("geopandas"), pytest.importorskip("pandas")
    layers = {
        name: geopandas.read_file(real_data("water/qwat_sige.gpkg"), layer=name)
        for name in ("pipes", "valves", "sources")
    }
    pipes, valves = layers["pipes"], layers["valves"].query("status == 'en service'")
    pipes = pipes[pipes["function"].isin(["Conduite de distribution", "Conduite de transport", "By-pass"])]
    ran = shutoff(
        (pipes.geometry.to_numpy(), {"status": pipes["status"]}),
        (valves.geometry.to_numpy(), {"function": valves["function"], "closed": valves["closed"]}),
        list(layers["sources"].geometry),
        status_field="status",
        in_service="en service",
        type_field="function",
        closed_field="closed",
        tolerance=0.05,
    )
    reference = pandas.read_csv(real_data("water/qwat_sige_segments.csv"), dtype={"pipe_id": str})
    drawn = pipes.set_index("pipe_id").geometry[reference["pipe_id"]].to_numpy()
    middles = shapely.line_interpolate_point(drawn, (reference["from_m"] + reference["to_m"]) / 2)
    ours = shapely.STRtree(ran.result.tables["SEGMENTS"].geometries).nearest(middles)
    assert len(set(zip(ours, reference["segment"]))) == reference["segment"].nunique() == 547  # none is split

    # Ours joins two of its segments only where a main ends on another with no valve there.
    ends = shapely.boundary(pipes.geometry[pipes["status"] == "en service"].to_numpy())
    ends, used = shapely.get_parts(ends), np.array(ran["RANKED_VALVES.role"]) != "other type"
    assert used.sum() == 566
    ends = ends[~shapely.dwithin(ends, shapely.multipoints(valves.geometry.to_numpy()[used]), 0.05)]
    pieces = [substring(*row) for row in zip(drawn, reference["from_m"], reference["to_m"])]
    end, piece = shapely.STRtree(pieces).query(ends, "dwithin", 0.05)
    meeting = nx.Graph(zip(-1 - end, reference["segment"].to_numpy()[piece]))
    meeting.add_nodes_from(reference["segment"])
    groups = {frozenset(s for s in group if s > 0) for group in nx.connected_components(meeting)}
    assert groups == set(reference.groupby(ours)["segment"].agg(frozenset))
    assert ran.values["SEGMENT_COUNT"] == 547 - 9
