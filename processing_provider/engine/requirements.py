"""The engine's libraries, read from pyproject.toml."""

from __future__ import annotations

import ast
import re

from ..paths import PLUGIN_ROOT

_MODULES = {
    "dask": "dask.distributed",
    "scikit-fuzzy": "skfuzzy",
    "scikit-learn": "sklearn",
    "swmm-toolkit": "swmm",
}


def requirements(group: str = "dependencies") -> list[str]:
    """The list called `group`. Python 3.9 has no TOML reader, but this list is a Python literal too."""
    text = (PLUGIN_ROOT / "pyproject.toml").read_text(encoding="utf-8")
    (literal,) = re.findall(rf"^{group} = (\[.*?\])$", text, re.MULTILINE | re.DOTALL)
    return ast.literal_eval(literal)


def distribution(requirement: str) -> str:
    """The package's name without its extras and versions."""
    return re.split(r"[^\w.-]", requirement)[0]


def module_of(package: str) -> str:
    return _MODULES.get(package, package.replace("-", "_"))
