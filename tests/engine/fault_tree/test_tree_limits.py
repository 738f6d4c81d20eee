import subprocess
import sys
import warnings

import pytest
from support.real_data import ROOT
from tree_cases import make_tree, tangled_tree

from qanat_engine.errors import LimitError, SolverError
from qanat_engine.fault_tree.analysis import analyse
from qanat_engine.fault_tree.model import MAX_ELEMENTS, HouseEvent, build_tree
from qanat_engine.fault_tree.open_psa.writer import write_open_psa
from qanat_engine.fault_tree.reports.plant import plant_report
from qanat_engine.fault_tree.solver import dump
from qanat_engine.feedback import Feedback

CAPPED = """
import os, resource, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
resource.setrlimit(resource.RLIMIT_AS, (2**30 + 2**29,) * 2)
from qanat_engine.errors import QanatError
from qanat_engine.fault_tree.jobs import faulttree
from qanat_engine.feedback import Feedback
try:
    faulttree(inputs={"files": sys.argv[1:]}, max_nodes=300_000, feedback=Feedback())
except QanatError as error:
    print(ascii(error))
"""
LAUGHS = "".join(f'<!ENTITY e{i + 1} "{f"&e{i};" * 10}">' for i in range(12))
TOO_MUCH = {
    "larger than 20 MB": lambda: f"<opsa-mef>{' ' * 21 * 2**20}</opsa-mef>",
    "nested more than 100 deep": lambda: "<opsa-mef>" + "<not>" * 1_000_000,
    "more than 400000 XML elements": lambda: "<opsa-mef>" + "<a/>" * 4_000_000,
    "entities": lambda: f'<!DOCTYPE x [<!ENTITY e0 "ha">{LAUGHS}]><opsa-mef><label>&e12;</label></opsa-mef>',
    "more than 300000 nodes": lambda: write_open_psa(tangled_tree(300, 900)),
}


@pytest.mark.skipif(sys.platform != "linux", reason="needs Linux's limit on address space")
@pytest.mark.parametrize("message", TOO_MUCH)
def test_limits_refuse_under_a_memory_cap(tmp_path, message):
    (tmp_path / "tree.xml").write_text(TOO_MUCH[message]())
    command = [sys.executable, "-c", CAPPED, str(tmp_path / "tree.xml")]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=300)
    assert message in done.stdout, done.stderr


def test_too_many_elements():
    with pytest.raises(LimitError, match="more than 50000 gates and events"):
        build_tree([HouseEvent(str(i), True) for i in range(MAX_ELEMENTS + 1)])


@pytest.mark.parametrize("last", ["end", "e0"], ids=["independent", "shared by top and bottom"])
def test_a_deep_chain_hits_no_recursion_limit(last):
    depth = 2500
    gates = {f"g{i}": ("or", f"g{i + 1} e{i}") for i in range(depth)} | {f"g{depth}": ("or", last)}
    result = analyse(make_tree(gates, end=0.0, **{f"e{i}": 1e-4 for i in range(depth)}), draws=100)
    assert result.gates["g0"].probability == pytest.approx(1 - (1 - 1e-4) ** depth)
    assert len(result.gates) == depth + 1 and len(result.cut_sets) == 20
    assert "too large to draw whole" in plant_report(result, Feedback())


def test_when_only_inner_gates_pass_the_limit_the_top_is_still_solved():
    # The inner gates are all prefixes and all suffixes of the events, and no order suits both.
    events = {f"e{i}": 1e-4 for i in range(300)}
    gates = {"top": ("and", "x0 y299"), "x299": ("or", "e299"), "y0": ("or", "e0")}
    gates |= {f"x{i}": ("or", f"e{i} x{i + 1}") for i in range(299)}
    gates |= {f"y{i}": ("or", f"e{i} y{i - 1}") for i in range(1, 300)}
    feedback = Feedback()
    result = analyse(make_tree(gates, **events), max_nodes=5000, feedback=feedback)
    assert result.gates["top"].probability == pytest.approx(1 - (1 - 1e-4) ** 300)
    assert list(result.gates) == ["top", "x0", "y299"] and "only these gates" in feedback.warnings[0]


@pytest.mark.parametrize("lost", [6, 8, 60, 400])
def test_a_diagram_cut_short_by_a_full_disk_is_never_read(monkeypatch, lost):
    read = dump._read

    def read_truncated(path):
        path.write_bytes(path.read_bytes()[:-lost])
        return read(path)

    monkeypatch.setattr(dump, "_read", read_truncated)
    with pytest.raises(SolverError, match="Free some disk space"), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        analyse(tangled_tree(8, 12))
