"""The health check: `python health.py PLAN` loads whatever the analyses import, here and in a worker.

What each analysis needs is read from the source, so that no list can fall behind. The check must run where
libraries are missing, so it starts on the standard library alone.
"""

from __future__ import annotations

import ast
import functools
import importlib.metadata
import json
import platform
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parent.parent
_CONDITIONS = ("TYPE_CHECKING", "sys.platform", "os.name")


def needs() -> dict[str, set[str]]:
    """By analysis, the modules from outside the engine that it may import."""
    found = {}
    for job in sorted(ROOT.glob("qanat_engine/*/jobs/run_*.py")):
        waiting = ["qanat_engine.__main__", ".".join(job.relative_to(ROOT).with_suffix("").parts)]
        seen: set[str] = set()
        while waiting:
            if (name := waiting.pop()) not in seen:
                seen.add(name)
                waiting += _imported_by(name)
        found[job.stem.removeprefix("run_")] = {name for name in seen if library(name) != "qanat_engine"}
    return found


def library(module: str) -> str:
    return module.partition(".")[0]


@functools.cache
def _imported_by(name: str) -> list[str]:
    stem = ROOT.joinpath(*name.split("."))
    files = [file for file in (stem / "__init__.py", stem.with_suffix(".py")) if file.is_file()]
    if library(name) != "qanat_engine" or not files:
        return []
    package = ".".join(files[0].parent.relative_to(ROOT).parts)
    return [name.rpartition(".")[0] or name, *imports(ast.parse(files[0].read_bytes()), package)]


def imports(node: ast.AST, package: str) -> Iterator[str]:
    """Also those inside functions, but none that the code can do without. `from a import b` gives a.b too."""
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        base = package.rsplit(".", node.level - 1)[0] if node.level else ""
        module = ".".join(filter(None, (base, node.module)))
        yield from (module, *(f"{module}.{alias.name}" for alias in node.names))
    elif not _is_optional(node):
        for child in ast.iter_child_nodes(node):
            yield from imports(child, package)


def _is_optional(node: ast.AST) -> bool:
    if isinstance(node, ast.Try):
        return any(handler.type and "ImportError" in ast.unparse(handler.type) for handler in node.handlers)
    return isinstance(node, ast.If) and any(word in ast.unparse(node.test) for word in _CONDITIONS)


def load(name: str) -> None:
    """`name` is a module, or something in one."""
    module, _, part = name.rpartition(".")
    __import__(module or name, fromlist=[part] if module else [])


def _load_in_worker(name: str) -> None:
    from joblib.externals.loky import get_reusable_executor

    get_reusable_executor(1).submit(load, name).result()


def check(packages: dict[str, str], fatal: dict[str, str], say: Callable[[str, Any], None]) -> None:
    """`packages` gives each declared package's module, and `fatal` how a library ended an earlier check."""
    by_analysis, failures = needs(), dict(fatal)
    known = {*map(library, packages.values()), *sys.stdlib_module_names}
    modules = {name for names in by_analysis.values() for name in names if library(name) in known}
    sys.modules.update(dict.fromkeys(fatal))  # type: ignore[arg-type]
    for loader in (load, _load_in_worker) if "joblib" in packages else (load,):
        for name in sorted({*modules, *packages.values()}):
            if library(name) not in failures:
                say("loading", library(name))
                try:
                    loader(name)
                except Exception as error:
                    failures[library(name)] = f"{type(error).__name__}: {error}".strip().splitlines()[0]
    versions = {"Python": platform.python_version()}
    for package in packages:
        if found := next(iter(importlib.metadata.distributions(name=package)), None):
            versions[package] = found.version
    system = f"Python {versions['Python']}, {platform.platform(terse=True)} {platform.machine()}"
    problems = []
    for name, reason in failures.items():
        package = next((package for package, module in packages.items() if library(module) == name), "")
        analyses = [key for key, names in by_analysis.items() if name in map(library, names)]
        problems.append(
            {
                "module": name,
                "library": package or name,
                "reason": reason,
                "installed": not package or package in versions,
                "fatal": name in fatal,
                "analyses": analyses,
                "essential": len(analyses) in (0, len(by_analysis)),
                "system": system,
            }
        )
    say("checked", {"versions": versions, "problems": problems})


if __name__ == "__main__":
    check(**json.loads(sys.argv[1]), say=lambda word, value: print(word, json.dumps(value), flush=True))
