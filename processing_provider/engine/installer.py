"""Building and repairing the engine's environment."""

from __future__ import annotations

import contextlib
import re
import shutil
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...qanat_engine.errors import EngineError
from ...qanat_engine.files import make_folder
from ...qanat_engine.translation import tr
from ..redaction import without_passwords
from . import libraries
from .child import run_to_end
from .environment import Environment, python_in
from .failures import explain_failure, is_unpublished
from .interpreter import find_python
from .locking import exclusive
from .process import spare
from .requirements import distribution, requirements

_BUILD_PREFIX = "qanat-env-"
_EXPECTED_PACKAGES = 55


class _Unpublished(EngineError):
    """The index or folder was read, and lacks a wheel for this system and Python."""


@dataclass
class Installer:
    """A new build replaces the old only after passing its check, so an interruption loses nothing."""

    environment: Environment
    feedback: Any
    check_cancel: Callable[[], None]
    python: str = ""
    wheels: str | None = None
    variables: Mapping[str, str] = field(default_factory=dict)
    built_with: Path | None = field(default=None, init=False)
    _steps: int = field(default=0, init=False)
    _told_to_wait: bool = field(default=False, init=False)

    def ensure(self, cluster: bool = False, rebuild: bool = False) -> dict[str, str]:
        """Leave a working environment, and return its versions by package."""
        home = self.environment.home
        try:
            home.mkdir(parents=True, exist_ok=True)
            with exclusive(home / "setup.lock", self._wait):
                record = self.environment.record()
                had_cluster = bool(record and record["cluster"])
                current = self.environment.state() == "ready" and not rebuild and had_cluster >= cluster
                self._remove_other_builds()
                versions = self._versions_if_healthy(had_cluster) if current else None
                return versions or self._build(cluster or had_cluster)
        except OSError as error:
            raise EngineError(tr("Cannot set up in {path}: {reason}", path=home, reason=error)) from error

    def _wait(self) -> None:
        self.check_cancel()
        self.feedback.setProgress(0)
        if not self._told_to_wait:
            self._told_to_wait = True
            self.feedback.pushInfo(tr("Another set-up is running. Waiting for it to finish."))

    def _versions_if_healthy(self, cluster: bool) -> dict[str, str] | None:
        python = self.environment.ready_python()
        if libraries.known_problems(python):
            self.feedback.pushInfo(tr("The engine lacks some libraries, so it is built again."))
            return None
        try:
            versions, problems = libraries.check(python, _wanted(cluster), self.check_cancel)
            reason = " ".join(problem["reason"] for problem in problems)
        except EngineError as error:
            reason = str(error)
        if reason:
            self.feedback.pushWarning(
                tr("The engine is damaged and will be rebuilt. {reason}", reason=reason)
            )
        return None if reason else versions

    def _build(self, cluster: bool) -> dict[str, str]:
        base_python = find_python(self.python, self.check_cancel)
        folder = make_folder(self.environment.home, _BUILD_PREFIX)
        try:
            self.feedback.setProgressText(
                tr("Making a private environment with {python}", python=base_python)
            )
            self._run([str(base_python), "-m", "venv", str(folder)])
            libraries.add_startup(folder)
            self.feedback.setProgressText(tr("Downloading the libraries"))
            shortfall = self._install_what_exists(folder, _wanted(cluster))
            self.feedback.setProgressText(tr("Checking the libraries"))
            self.feedback.setProgress(90)
            versions, problems = libraries.check(python_in(folder), _wanted(cluster), self.check_cancel)
            for problem in problems:
                problem["offline"] = bool(self.wheels)
                if problem["essential"]:
                    lacking = shortfall if not problem["installed"] else None
                    raise lacking or EngineError(libraries.explain(problem))
            libraries.record_problems(folder, problems)
            self.environment.switch_to(folder, cluster)
            self.built_with = base_python
            return versions
        finally:
            self._remove_other_builds()

    def _install_what_exists(self, folder: Path, wanted: list[str]) -> EngineError | None:
        """Everything at once, or else each library that has a wheel. Returns why not everything."""
        try:
            self._install(folder, wanted)
            return None
        except _Unpublished as error:
            bounds = folder / "bounds.txt"
            bounds.write_text("\n".join(re.sub(r"\[.*?]", "", line) for line in wanted), "utf-8")
            for requirement in wanted:
                with contextlib.suppress(_Unpublished):
                    self._install(folder, ["--constraint", str(bounds), requirement])
            return error

    def _install(self, folder: Path, wanted: list[str]) -> None:
        command = [str(python_in(folder)), "-m", "pip", "install", "--no-input", "--prefer-binary"]
        # Building these needs a compiler. Not all, because pyswmm needs one that is plain source.
        command += ["--only-binary", ",".join(map(distribution, requirements()))]
        command += ["--disable-pip-version-check", "--progress-bar", "off"]
        if self.wheels:
            command += ["--no-index", "--find-links", self.wheels]

        def show(line: str) -> None:
            if line.startswith(("Collecting", "Processing", "Installing")):
                self._steps += 1
                self.feedback.pushConsoleInfo(line)
                self.feedback.setProgress(5 + 55 * min(self._steps / _EXPECTED_PACKAGES, 1))
            if line.startswith("Installing collected"):
                self.feedback.setProgressText(tr("Unpacking the libraries. This is the longest step."))

        # A cancelled pip leaves its downloads behind: keep them inside the build, which is then removed.
        downloads = make_folder(folder, "")
        try:
            self._run([*command, *wanted], show, dict.fromkeys(("TMPDIR", "TEMP", "TMP"), str(downloads)))
        finally:
            shutil.rmtree(downloads, ignore_errors=True)

    def _run(
        self,
        command: list[str],
        on_line: Callable[[str], None] | None = None,
        variables: Mapping[str, str] | None = None,
    ) -> list[str]:
        status, output = run_to_end(
            command, self.check_cancel, on_line, {**self.variables, **(variables or {})}
        )
        if status:
            text = "\n".join(output)
            lines = [explain_failure(text, bool(self.wheels)), *map(without_passwords, output[-6:])]
            raise (_Unpublished if is_unpublished(text) else EngineError)("\n".join(lines))
        return output

    def _remove_other_builds(self) -> None:
        spare.dismiss()  # On Windows it would keep its build's files from being deleted.
        record = self.environment.record()
        for folder in self.environment.home.glob(f"{_BUILD_PREFIX}*"):
            if record is None or folder.name != record["folder"]:
                shutil.rmtree(folder, ignore_errors=True)


def _wanted(cluster: bool) -> list[str]:
    return requirements() + (requirements("cluster") if cluster else [])
