"""Models as other people write them."""

import os
import sys

import pytest
from swmm_models import CASES, HOURS, block, fork, rows_of, run_job, says, write

from qanat_engine.errors import InputError, SolverError
from qanat_engine.resilience.requests import Criticality, SwmmLayers
from qanat_engine.resilience.swmm.inp import Units
from qanat_engine.resilience.swmm.session import SwmmFailure, simulation


def criticality(name, **settings):
    return run_job(Criticality, CASES / f"{name}.inp", **{**HOURS, **settings})


def test_a_divider_that_our_switch_disables_is_named():
    _, rows, feedback = criticality("kinwave_divider")
    assert "ignores the rule of a flow divider" in feedback.doubts[0] and feedback.doubts[0].endswith(": D.")
    assert rows["C2"]["spill_m3"] == pytest.approx(18, abs=2)  # its half of 36 m³ takes the other branch


@pytest.mark.parametrize("name", ["kinwave_no_outfall", "kinwave_two_pipes_to_outfall"])
def test_layouts_that_only_kinematic_routing_allows_are_run(name):
    result, rows, _ = criticality(name)
    assert list(rows) == ["C1", "C2", "C3", "C4"] and result.values["UNBLOCKED_RES"] == 1
    # 36 m³ arrive, and the blocked pipe holds half of its 7 m³.
    assert rows["C1"]["added_m3"] == pytest.approx(36 - 3.5, abs=1.5)
    assert not any(row["spill_m3"] for row in rows.values())


def test_an_error_after_our_switch_says_so(tmp_path):
    text = fork(options="FLOW_ROUTING KINWAVE").replace("t1 CIRCULAR", "t1 ROUNDISH")
    with pytest.raises(SolverError, match="Qanat switched this model"):
        block(write(tmp_path, text), "a1")


def test_a_name_with_a_no_break_space_takes_a_partial_blockage():
    _, rows, _ = criticality("nbsp_id", severity=99)
    assert rows["C1\xa0(a)"]["flood_m3"] == pytest.approx(36 - 3.5 - 3.6 * 0.967, abs=1.5)  # 1% of 96.7 L/s


def test_interface_files_are_used_as_swmm_uses_them():
    assert criticality("use_without_name")[1]["C1"]["flood_m3"] > 30
    _, rows, feedback = criticality("use_rainfall", weather="wettest", start=0, end=3, severity=99.9)
    assert says(feedback, "have 40.0 mm and begin at 2026-01-05 01:00")
    assert 0.8 * 380 < rows["C1"]["flood_m3"] < 400  # 40 mm on a hectare that is 80% paved


def test_manholes_of_no_depth_are_pointed_out():
    assert "4 manholes have a maximum depth of 0" in criticality("zero_max_depth")[2].doubts[0]
    assert not criticality("use_without_name")[2].doubts


def test_size_codes_give_the_standard_heights():
    rows = run_job(SwmmLayers, CASES / "size_code.inp")[1]
    assert [row["diameter"] for row in rows.values()] == pytest.approx([1956, 2057, 30 * 25.4, 609.6], abs=1)


def test_a_code_page_is_guessed_with_a_warning_or_chosen(tmp_path):
    _, rows, feedback = run_job(SwmmLayers, CASES / "gbk_ids.inp")
    assert rows["管道1"]["from_node"] == "雨水井1" and says(feedback, "gb18030")
    path = write(tmp_path, fork().replace("a1", "труба"), encoding="cp1251")
    assert says(run_job(SwmmLayers, path)[2], "does not state its encoding")
    _, rows, feedback = run_job(SwmmLayers, path, encoding="windows-1251")
    assert "труба" in rows and not feedback.warnings
    with pytest.raises(InputError, match="not in the encoding"):
        run_job(SwmmLayers, path, encoding="gbk")


def test_the_mean_dry_flow_includes_its_patterns(tmp_path):
    def first_flow(path):
        return next(iter(rows_of(run_job(SwmmLayers, path)[0].tables["NODES"]).values()))["dwf_lps"]

    assert first_flow(CASES / "pattern_mean.inp") == pytest.approx(20, rel=1e-3)
    patterns = f"[PATTERNS]\nw WEEKEND {'3 ' * 12}\nw {'3 ' * 12}\nd DAILY 2\nm MONTHLY 13"
    path = write(tmp_path, fork(extra=patterns).replace("FLOW 10", 'FLOW 10 m "" w d'))
    assert first_flow(path) == pytest.approx(10 * 2 * (2 * 3 + 5 + 3) / 7, rel=1e-3)  # Sunday counts twice


@pytest.mark.skipif(sys.platform == "win32", reason="Windows needs no pretence")
def test_a_file_that_swmm_keeps_open_does_not_hide_its_error(tmp_path, monkeypatch):
    unlink = os.unlink

    def as_on_windows(path, **options):
        if str(path).endswith(".hsf"):
            raise PermissionError(13, "used by another process")
        unlink(path, **options)

    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    monkeypatch.setattr(os, "unlink", as_on_windows)
    text = fork(extra="[FILES]\nUSE HOTSTART start.hsf")
    with (
        pytest.raises(SwmmFailure, match="ERROR 33"),
        simulation(text, {"start.hsf": b"junk" * 9}, Units("LPS")),
    ):
        pass
