"""Every library that the engine imports is declared and bounded, and few analyses hang on a fragile one."""

import ast
import importlib.metadata
import sys

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from support.checkout import ROOT

from qanat_engine import health

tomllib = pytest.importorskip("tomllib")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
EXTRAS = PROJECT["optional-dependencies"]
DECLARED = [Requirement(line) for line in PROJECT["dependencies"] + EXTRAS["cluster"] + EXTRAS["geo"]]


def test_every_library_has_an_oldest_and_a_newest_version():
    signs = {str(item): {part.operator for part in item.specifier} for item in DECLARED}
    assert [name for name, found in signs.items() if found not in ({">=", "<"}, {"=="})] == []


def test_every_import_is_declared():
    owners, declared = importlib.metadata.packages_distributions(), {item.name for item in DECLARED}
    imported = {
        health.library(name)
        for path in (ROOT / "qanat_engine").rglob("*.py")
        for name in health.imports(ast.parse(path.read_bytes()), "qanat_engine.a.b")
    } - {"qanat_engine", *sys.stdlib_module_names}
    assert {"numpy", "swmm", "pgmpy"} <= imported
    assert [name for name in imported if not declared & set(map(canonicalize_name, owners[name]))] == []


def test_libraries_with_few_wheels_serve_only_their_own_analyses():
    needs = {name: set(map(health.library, modules)) for name, modules in health.needs().items()}

    def users(*libraries):
        return {name for name, found in needs.items() if found & set(libraries)}

    # swmmlayers asks SWMM for the size of a standard section.
    assert users("swmm", "pyswmm") - {"swmmlayers"} == {"gra", "criticality"} <= users("sqlite3")
    assert users("oxidd") == {"faulttree", "assetfaulttree"}
    assert users("epanet", "epanet_plus") <= {"outage"}
    assert "pof" in users("pgmpy") and users("numpy") == set(needs)
