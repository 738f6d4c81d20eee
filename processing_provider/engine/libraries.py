"""Which of the engine's libraries work on this computer, and what to do about one that does not."""

from __future__ import annotations

import json
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ...qanat_engine.errors import EngineError
from ...qanat_engine.translation import tr
from ..paths import PLUGIN_ROOT
from . import startup
from .child import describe_status, run_to_end
from .requirements import distribution, module_of

Problem = dict[str, Any]  # as `qanat_engine.health` gives it


def add_startup(folder: Path) -> None:
    for site in [*folder.glob("Lib/site-packages"), *folder.glob("lib/python3*/site-packages")]:
        shutil.copyfile(startup.__file__, site / "qanat_startup.py")
        (site / "qanat_startup.pth").write_text("import qanat_startup; qanat_startup.prepare()\n", "ascii")


def check(
    python: Path, wanted: list[str], check_cancel: Callable[[], None]
) -> tuple[dict[str, str], list[Problem]]:
    """The versions and the problems. A library that ends the check is left out of the next attempt."""
    packages = {name: module_of(name) for name in map(distribution, wanted)}
    fatal: dict[str, str] = {}
    while True:
        plan = json.dumps({"packages": packages, "fatal": fatal})
        command = [str(python), "-I", str(PLUGIN_ROOT / "qanat_engine" / "health.py"), plan]
        status, output = run_to_end(command, check_cancel)
        said = dict(line.split(" ", 1) for line in output if line.startswith(('loading "', "checked {")))
        if "checked" in said:
            found = json.loads(said["checked"])
            return found["versions"], found["problems"]
        if "loading" not in said or json.loads(said["loading"]) in fatal:
            raise EngineError("\n".join([tr("A set-up step failed. Its last lines follow."), *output[-6:]]))
        fatal[json.loads(said["loading"])] = describe_status(status)


def record_problems(folder: Path, problems: list[Problem]) -> None:
    (folder / startup.PROBLEMS).write_text(json.dumps(problems), "ascii")


def known_problems(python: Path) -> list[Problem]:
    try:
        return json.loads((python.parent.parent / startup.PROBLEMS).read_bytes())
    except (OSError, ValueError):
        return []


def explain(problem: Problem) -> str:
    if not problem["installed"] and problem.get("offline"):
        return tr(
            "The folder of wheels lacks {library}, or a library that it needs. Add it and set up again.",
            library=problem["library"],
        )
    if not problem["installed"]:
        return tr(
            "{library} is not published for this computer ({system}). The manual's install page lists the "
            "systems and Pythons that have it. If another Python does, install that one, and choose it under "
            "Options in “Set up or repair the engine”.",
            library=problem["library"],
            system=problem["system"],
        )
    cause = tr("{library} cannot be loaded ({reason}).", library=problem["library"], reason=problem["reason"])
    cure = tr(
        "Install Python 3.13 from python.org, and choose it under Options in “Set up or repair the engine”. "
        "If that fails too, ask your IT staff whether security software blocks the library."
    )
    if sys.platform.startswith("linux"):
        cure = tr("Install the system package that it lacks, or another Python, and set up again.")
    return f"{cause} {cure}"


def explain_failed_load(python: Path, analysis: str, reason: str) -> str:
    """Repairing cannot help with what set-up has already found."""
    known = [explain(problem) for problem in known_problems(python) if analysis in problem["analyses"]]
    if known:
        return " ".join([tr("This analysis needs a library that does not work here."), *known])
    return tr(
        "A library of the engine cannot be loaded ({reason}). Run “Set up or repair the engine” "
        "(qanat:setup) and try again.",
        reason=reason,
    )
