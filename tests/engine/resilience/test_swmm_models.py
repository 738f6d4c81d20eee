"""Reading users' models, and running them as they are."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support.real_data import real_data
from swmm_models import FLOW_UNITS, block, fork, outcomes_of, plain_pyswmm, simulator_of, write

from qanat_engine.errors import InputError, SolverError
from qanat_engine.feedback import Feedback
from qanat_engine.resilience.jobs.layers import swmmlayers
from qanat_engine.resilience.outcome import resilience
from qanat_engine.resilience.running.runner import Method
from qanat_engine.resilience.settings import Blockage
from qanat_engine.resilience.swmm.inp import join_tokens, read_model, split_tokens
from qanat_engine.resilience.swmm.names import decode_name, encode_names, name_key
from qanat_engine.resilience.swmm.rules import read_rules

CATCHMENT = """
[SUBCATCHMENTS]
roofs gage A1 1 100 100 1 0
[SUBAREAS]
roofs 0.01 0.1 0 0 100 OUTLET
[INFILTRATION]
roofs 3 0.5 4 7 0
"""
RAIN_FILE = CATCHMENT + '[RAINGAGES]\ngage INTENSITY 1:00 1 FILE "{}" st MM\n'
RAIN = "st 2020 3 2 0 0 3.6\nst 2020 3 2 1 0 7.2\n"


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    return block(write(tmp_path_factory.mktemp("fork"), fork()), "a1")


def test_res_by_hand():
    # 30 m³ for 1 h and 10 m³ for 3 h average 1.5 h, so Res = 1 - (40 / 100) (1.5 / 5).
    assert resilience({4: (30, 1), 7: (10, 3)}, 100, 5) == pytest.approx((40, 1.5, 0.88))
    assert resilience({}, 100, 5) == (0, 0, 1)


def test_a_blocked_head_pipe_floods_its_inflow_less_what_it_stores(usual, tmp_path):
    # 36 m³ arrive in the hour. The pipe holds 3.5 m³ at most, and 54 m³ enter the network.
    assert 36 - 3.6 < usual.flood_m3 < 36
    assert usual.flood_h == pytest.approx(usual.flood_m3 / 36, abs=0.01)
    assert usual.res == pytest.approx(1 - usual.flood_m3 / 54 * usual.flood_h, abs=1e-3)
    assert usual.res == pytest.approx(plain_pyswmm(write(tmp_path, fork()), "a1")[1], abs=0.002)


@pytest.mark.parametrize("units", FLOW_UNITS)
def test_every_flow_unit_gives_cubic_metres(usual, tmp_path, units):
    outcome = block(write(tmp_path, fork(units)), "a1")
    assert (outcome.flood_m3, outcome.res) == pytest.approx((usual.flood_m3, usual.res), rel=0.005)


@pytest.mark.parametrize(
    "changes",
    [
        {"options": "SKIP_STEADY_STATE YES"},
        {"options": "IGNORE_ROUTING YES"},
        {"options": "REPORT_START_DATE 03/02/2020\nREPORT_START_TIME 01:30"},
        {"options": "END_DATE Mar-02-2020\nEND_TIME 1.5"},
        {"options": "FLOW_ROUTING KINWAVE\nROUTING_STEP 0:00:02"},
        {"options": 'TEMPDIR "Z:\\no such folder"'},
        {"options": "ALLOW_PONDING YES", "ponded": 500},
        {"extra": "[EVENTS]\n03/02/2020 20:00 03/02/2020 21:00"},
        {"extra": "[CONTROLS]\nRULE r\nIF NODE T DEPTH >= 0\nTHEN CONDUIT a1 STATUS = OPEN\nPRIORITY 9"},
    ],
    ids=str,
)
@pytest.mark.parametrize("shortcuts", [True, False])
def test_options_that_would_hide_a_flood_do_not(usual, tmp_path, changes, shortcuts):
    outcome = block(write(tmp_path, fork(**changes)), "a1", shortcuts=shortcuts)
    assert outcome.stable
    assert outcome.res == pytest.approx(usual.res, abs=0.005)


@pytest.mark.parametrize(
    ("encoding", "name"),
    [("utf-8", "لوله"), ("utf-8-sig", "Rør"), ("utf-16", "Rør"), ("cp1252", "Rør"), ("cp1256", "لوله")],
)
def test_encodings_line_ends_and_odd_paths(usual, tmp_path, encoding, name):
    folder = tmp_path / "égouts de ville.inp"
    folder.mkdir()
    path = write(folder, fork().replace("a1", name).replace("\n", "\r"), "مدل 1.inp", encoding)
    assert block(path, name).res == usual.res


def test_the_users_folder_is_left_as_it_was(tmp_path):
    text = fork(extra=f'[FILES]\nSAVE HOTSTART "{tmp_path}/state.hsf"\nSAVE OUTFLOWS out.txt')
    path = write(tmp_path, text)
    block(path, "a1")
    assert list(tmp_path.iterdir()) == [path]
    assert path.read_text() == text


def test_a_missing_rain_file_is_named_and_not_needed_in_dry_weather(usual, tmp_path):
    path, feedback = write(tmp_path, fork(extra=RAIN_FILE.format("rain 2020.dat"))), Feedback()
    assert block(path, "a1", feedback=feedback).res == pytest.approx(usual.res, abs=1e-4)
    assert "rain 2020.dat" in feedback.assumptions[0]
    with pytest.raises(InputError, match=r"rain file “rain 2020.dat”, named on line \d+"):
        block(path, "a1", rain=True)


@pytest.mark.parametrize("named", ["pluie é.dat", r"C:\old machine\PLUIE É.DAT"])
def test_the_models_own_rain_from_a_file(usual, tmp_path, named):
    (tmp_path / "pluie é.dat").write_text(RAIN)
    with simulator_of(write(tmp_path, fork(extra=RAIN_FILE.format(named))), rain=True) as simulator:
        (outcome,) = outcomes_of(simulator, "a1")
    (tmp_path / "plain.dat").write_text(RAIN)  # On Windows, SWMM alone cannot open the other name.
    volume, res = plain_pyswmm(write(tmp_path, fork(extra=RAIN_FILE.format("plain.dat")), "plain.inp"), "a1")
    assert simulator.method == Method.LOCAL
    assert outcome.flood_m3 > usual.flood_m3 + 50  # 7.2 mm on a hectare is 72 m³
    assert (outcome.flood_m3, outcome.res) == pytest.approx((volume, res), rel=0.01)


def test_rain_that_misses_the_blockage_is_pointed_out(tmp_path):
    (tmp_path / "r.dat").write_text("st 2020 3 2 20 0 5\n")
    feedback = Feedback()
    block(write(tmp_path, fork(extra=RAIN_FILE.format("r.dat"))), "a1", rain=True, feedback=feedback)
    assert any("No runoff" in warning for warning in feedback.warnings)


@pytest.mark.parametrize("series", ["s 0 0\ns 1 0\ns 2 20\ns 9 20", 's FILE "in flow.dat"'])
def test_an_undated_time_series_keeps_its_clock_after_a_hot_start(usual, tmp_path, series):
    (tmp_path / "in flow.dat").write_text("0 0\n1 0\n2 20\n9 20\n")
    with simulator_of(
        write(tmp_path, fork(extra=f"[INFLOWS]\nA1 FLOW s\n[TIMESERIES]\n{series}"))
    ) as simulator:
        (outcome,) = outcomes_of(simulator, "a1")
    assert simulator.method == Method.LOCAL
    assert outcome.flood_m3 == pytest.approx(usual.flood_m3 + 36, abs=0.3)  # a ramp to 20 L/s in an hour


@pytest.mark.parametrize("clock", ["SIMULATION TIME", "CONDUIT t1 TIMEOPEN", "CONDUIT t1 TIMECLOSED"])
def test_rules_on_elapsed_time_rule_out_the_hot_start(tmp_path, clock):
    rule = f"[CONTROLS]\nRULE r\nIF {clock} > 1.5\nTHEN CONDUIT b1 STATUS = CLOSED"
    path = write(tmp_path, fork(extra=rule))
    with simulator_of(path) as simulator:
        assert simulator.method == Method.FULL
        (outcome,) = outcomes_of(simulator, "a1")
    assert outcome.res == pytest.approx(plain_pyswmm(path, "a1")[1], abs=0.002)


@pytest.mark.parametrize(
    ("limit", "long"),
    [("00:02", False), ("0.05", False), ("00:06", True), ("2", True), ("LINK b1 TIMEOPEN", True)],
)
def test_only_a_long_timer_needs_the_true_start(tmp_path, limit, long):
    text = f"[CONTROLS]\nRULE r\nIF CONDUIT t1 timeopen > {limit}\nTHEN CONDUIT b1 STATUS = CLOSED"
    (rule,) = read_rules(read_model(write(tmp_path, fork(extra=text))))
    assert rule.needs_true_start == long


def test_bellinges_pump_timers_leave_it_its_shortcuts():
    rules = read_rules(read_model(real_data("swmm/bellinge.inp")))
    assert [rule.needs_true_start for rule in rules] == [False] * 5


@pytest.mark.parametrize("units", ["CMS", "CFS"])
def test_a_partial_blockage_passes_its_share_of_mannings_capacity(tmp_path, usual, units):
    capacity = np.pi * 0.15**2 * 0.075 ** (2 / 3) * 0.06**0.5 / 0.013  # 237 L/s
    path = write(tmp_path, fork(units))
    assert block(path, "a1", severity=0.9).flood_m3 == 0
    expected = usual.flood_m3 - 3600 * 0.02 * capacity
    assert block(path, "a1", severity=0.98).flood_m3 == pytest.approx(expected, abs=0.4)


def test_recovery_time_measures_on_after_the_pipe_reopens(tmp_path, usual):
    outcome = block(write(tmp_path, fork()), "a1", recovery=1)
    assert outcome.flood_m3 == pytest.approx(usual.flood_m3, abs=0.1)
    assert 1 - outcome.res == pytest.approx((1 - usual.res) / 4, abs=0.002)  # inflow and time both double


@pytest.mark.parametrize(
    ("good", "bad", "error"),
    [
        ("t1 CIRCULAR", "t1 ROUNDISH", "ERROR 205"),
        ("T OUT 50 0.013", "T OUT 50 -1", "ERROR 113"),
        ("a2 A2 J", "a2 A2 NOWHERE", "does not define"),
        ("T 10 ", "J 10 ", "stands on both"),
    ],
)
def test_errors_reach_the_user_with_their_line(tmp_path, good, bad, error):
    text = fork(extra=RAIN_FILE.format("absent.dat")).replace(good, bad)
    line = text[: text.index(bad)].count("\n") + 1
    with pytest.raises((SolverError, InputError), match=rf"(?is)(?=.*{error})(?=.*line {line}\b)"):
        block(write(tmp_path, text), "a1")
    assert block(write(tmp_path, fork()), "a1").stable  # SWMM is usable again


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("\x00\x01 not a model", "no SWMM nodes"),
        (fork(options="START_TIME 12:00"), "starts at 12:00"),
        (fork().replace("FLOW 10", "FLOW 0").replace("FLOW 5", "FLOW 0"), "No water enters"),
        (";qanat-swmm-model 99\n" + fork(), "newer Qanat"),
        (fork(options="FLOW_UNITS BUCKETS"), "cannot be read"),
    ],
    ids=range(5),
)
def test_unusable_models_are_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        block(write(tmp_path, text), "a1")


@pytest.mark.parametrize("settings", [{"start": 15, "end": 10}, {"severity": 0}, {"routing_step": 1e-6}])
def test_impossible_settings_are_refused(settings):
    with pytest.raises(InputError):
        Blockage(**settings)


@given(st.lists(st.text(min_size=1, max_size=6) | st.text("aA; %2[", min_size=1, max_size=3), unique=True))
def test_any_ids_become_distinct_swmm_names_and_come_back(ids):
    names = encode_names(ids)
    assert [decode_name(name) for name in names] == ids
    assert len({name_key(name) for name in names}) == len(ids)
    assert all(split_tokens(name) == (name,) and not name.startswith("[") for name in names)


@given(st.lists(st.text("ab é\\/.", max_size=5), max_size=6))
def test_tokens_survive_being_written_and_read(tokens):
    assert split_tokens(join_tokens(*tokens) + " ; a comment") == tuple(tokens)


@pytest.mark.parametrize("units", ["LPS", "GPM"])
def test_layers_are_metric_in_any_unit(tmp_path, units):
    text = fork(units, extra="[VERTICES]\nA1 500010 4000070").replace("[JUNCTIONS]", "  [Junction]")
    tables = swmmlayers(model=write(tmp_path, text), feedback=Feedback()).tables
    first = {name: column.values[0] for name, column in tables["OUTPUT"].columns.items()}
    assert [first[name] for name in ("diameter", "length_m", "invert_up", "invert_dn")] == [300, 50, 19, 16]
    assert tables["OUTPUT"].geometries[0].wkt == "LINESTRING (500000 4000100, 500010 4000070, 500000 4000050)"
    assert tables["NODES"].columns["dwf_lps"].values[:3] == pytest.approx([10, 0, 5], rel=1e-3)


def test_a_model_with_no_map_gives_tables_and_says_so(tmp_path):
    feedback = Feedback()
    result = swmmlayers(model=write(tmp_path, fork().split("[COORD")[0]), feedback=feedback)
    assert list(result.tables["OUTPUT"].geometries) == [None] * 5
    assert "6 nodes have no coordinates" in feedback.warnings[0]


def test_bellinge_as_layers():
    tables = swmmlayers(model=real_data("swmm/bellinge.inp"), feedback=Feedback()).tables
    assert [len(tables[name].geometries) for name in ("OUTPUT", "NODES", "OTHER_LINKS")] == [1015, 1020, 29]


def test_epas_event_example_finds_its_rain_by_a_relative_path():
    path = real_data("swmm/events_example.inp")
    assert read_model(path).units.flow_name == "CFS"
    with simulator_of(path, rain=True, start=160, end=165) as simulator:
        (outcome,) = outcomes_of(simulator, "10")
    assert simulator.baseline.runoff_m3 > 100
    assert outcome.stable and outcome.flood_m3 > 0.5 * simulator.baseline.runoff_m3
