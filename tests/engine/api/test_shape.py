"""The architecture's rules: typed calls, one layout, and imports that go one way."""

import ast
import inspect
import os
import re
import subprocess
import sys
import typing

import networkx as nx
import pytest
from support.checkout import ROOT

from qanat_engine import api
from qanat_engine.request import Request

REQUESTS = [kind for kind in vars(api).values() if inspect.isclass(kind) and issubclass(kind, Request)]
PLANTED = """
from qanat_engine import api
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.renewal.requests import RenewalPlan
from qanat_engine.risk.jobs import run_risk
from qanat_engine.risk.requests import Risk

table = Table("pipes", {})
run_risk.run(Risk(input=table, pof_field="p", cof_field="c", method=1, report="r.html"), Feedback())
api.renewalplan(input=table, risk_field="risk", budget=1000.0)
run_risk.run(RenewalPlan(input=table), Feedback())  # wrong job
api.rsik(input=table)  # wrong job
Risk(input=table, pof_feild="p")  # wrong keyword
api.risk(input=table, pof_feild="p")  # wrong keyword
Risk().pof_feild  # wrong keyword
RenewalPlan(input=table, budget=table)  # a table for a number
api.renewalplan(input=table, budget=table)  # a table for a number
Risk(input=5)  # a number for a table
"""


def test_mypy_catches_a_wrong_job_a_wrong_keyword_and_a_table_for_a_number(tmp_path):
    (tmp_path / "planted.py").write_text(PLANTED)
    # Leaving the libraries out makes it quick, and they play no part.
    options = ["--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent"]
    command = [sys.executable, "-m", "mypy", *options, "planted.py"]
    done = subprocess.run(
        command, cwd=tmp_path, env={**os.environ, "MYPYPATH": str(ROOT)}, capture_output=True, text=True
    )
    wrong = {number for number, line in enumerate(PLANTED.split("\n"), 1) if "#" in line}
    assert set(map(int, re.findall(r"planted.py:(\d+): error", done.stdout))) == wrong, done.stdout


@pytest.mark.parametrize("kind", REQUESTS, ids=lambda kind: kind.id())
def test_each_request_has_its_own_job_in_the_common_layout(kind):
    assert typing.get_type_hints(kind.job())["request"] is kind
    assert getattr(api, kind.id()).__name__ == kind.id()
    package = ROOT / "qanat_engine" / kind.subject()
    assert not [
        name for name in ("jobs.py", "report.py", "reports.py", "report") if (package / name).exists()
    ]


def import_graph():
    """Imports inside functions count too. Those for annotations alone do not."""
    folders = ("algorithms", "processing_provider", "qanat_engine", "ui")
    paths = {
        path.relative_to(ROOT).with_suffix("").parts: path
        for name in folders
        for path in (ROOT / name).rglob("*.py")
    }
    graph = nx.DiGraph()
    for module, path in paths.items():
        tree = ast.parse(path.read_bytes())
        tree.body = [
            node
            for node in tree.body
            if not (isinstance(node, ast.If) and "TYPE_CHECKING" in ast.dump(node.test))
        ]
        for node in (node for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)):
            base = (
                *(module[: -node.level] if node.level else ()),
                *filter(None, (node.module or "").split(".")),
            )
            for alias in node.names:
                target = next(
                    (name for name in ((*base, alias.name), base, (*base, "__init__")) if name in paths), None
                )
                if target and target != module:
                    graph.add_edge(".".join(module), ".".join(target))
    return graph


def test_imports_go_one_way():
    graph = import_graph()
    assert graph.has_edge("qanat_engine.risk.scores", "qanat_engine.risk.fuzzy")
    assert [group for group in nx.strongly_connected_components(graph) if len(group) > 1] == []
    rooms = {(origin.split(".")[0], target.split(".")[0]) for origin, target in graph.edges}
    assert not rooms & {
        ("processing_provider", "ui"),
        ("algorithms", "ui"),
        ("qanat_engine", "processing_provider"),
    }
