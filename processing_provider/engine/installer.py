"""Building and repairing the engine's environment."""

from __future__ import annotations

import json
import shutil
import tempfile
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ...qanat_engine.errors import EngineError
from ...qanat_engine.translation import tr
from ..redaction import without_passwords
from .child import run_to_end
from .environment import Environment, python_in
from .interpreter import find_python
from .locking import exclusive
from .process import spare
from .requirements import distribution, requirements

_BUILD_PREFIX = "qanat-env-"
_EXPECTED_PACKAGES = 55
_MODULES = {
    "dask": "dask.distributed",
    "epanet-plus": "epanet_plus",
    "pgmpy": "pgmpy.inference",
    "scikit-fuzzy": "skfuzzy.control",
    "scikit-learn": "sklearn.ensemble",
}
_HEALTH_CHECK = """
import importlib, importlib.metadata, json, platform, sys
versions = {"Python": platform.python_version()}
for package, module in json.loads(sys.argv[1]).items():
    importlib.import_module(module)
    versions[package] = importlib.metadata.version(package)
print("versions", json.dumps(versions))
"""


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
        try:
            return self._check(self.environment.ready_python(), cluster)
        except EngineError as error:
            self.feedback.pushWarning(tr("The engine is damaged and will be rebuilt. {reason}", reason=error))
            return None

    def _build(self, cluster: bool) -> dict[str, str]:
        base_python = find_python(self.python, self.check_cancel)
        folder = Path(tempfile.mkdtemp(prefix=_BUILD_PREFIX, dir=self.environment.home))
        try:
            self.feedback.setProgressText(
                tr("Making a private environment with {python}", python=base_python)
            )
            self._run([str(base_python), "-m", "venv", str(folder)])
            self.feedback.setProgressText(tr("Downloading the libraries"))
            self._install(folder, _wanted(cluster))
            self.feedback.setProgressText(tr("Checking the libraries"))
            self.feedback.setProgress(90)
            versions = self._check(python_in(folder), cluster)
            self.environment.switch_to(folder, cluster)
            self.built_with = base_python
            return versions
        finally:
            self._remove_other_builds()

    def _install(self, folder: Path, wanted: list[str]) -> None:
        command = [str(python_in(folder)), "-m", "pip", "install", "--no-input", "--prefer-binary"]
        command += ["--disable-pip-version-check", "--progress-bar", "off"]
        if self.wheels:
            command += ["--no-index", "--find-links", self.wheels]
        collected = []

        def show(line: str) -> None:
            if line.startswith(("Collecting", "Processing", "Installing")):
                collected.append(line)
                self.feedback.pushConsoleInfo(line)
                self.feedback.setProgress(5 + 55 * min(len(collected) / _EXPECTED_PACKAGES, 1))
            if line.startswith("Installing collected"):
                self.feedback.setProgressText(tr("Unpacking the libraries. This is the longest step."))

        # A cancelled pip leaves its downloads behind: keep them inside the build, which is then removed.
        with tempfile.TemporaryDirectory(dir=folder) as downloads:
            self._run([*command, *wanted], show, dict.fromkeys(("TMPDIR", "TEMP", "TMP"), downloads))

    def _check(self, python: Path, cluster: bool) -> dict[str, str]:
        modules = {name: _MODULES.get(name, name) for name in map(distribution, _wanted(cluster))}
        output = self._run([str(python), "-I", "-c", _HEALTH_CHECK, json.dumps(modules)])
        return next(json.loads(line.split(" ", 1)[1]) for line in output if line.startswith("versions "))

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
            cause = explain_failure("\n".join(output), bool(self.wheels))
            raise EngineError("\n".join([cause, *map(without_passwords, output[-6:])]))
        return output

    def _remove_other_builds(self) -> None:
        spare.dismiss()  # On Windows it would keep its build's files from being deleted.
        record = self.environment.record()
        for folder in self.environment.home.glob(f"{_BUILD_PREFIX}*"):
            if record is None or folder.name != record["folder"]:
                shutil.rmtree(folder, ignore_errors=True)


def _wanted(cluster: bool) -> list[str]:
    return requirements() + (requirements("cluster") if cluster else [])


def explain_failure(output: str, offline: bool) -> str:
    """The likely cause and cure of a failed set-up step, from what it printed."""
    if "No space left" in output or "not enough space" in output:
        return tr("The disk is full. The engine needs about 1 GB free.")
    if "CERTIFICATE_VERIFY_FAILED" in output:
        return tr(
            "The download's certificate was refused. Ask your IT staff, or install from a folder of wheels."
        )
    if "Tunnel connection failed: 407" in output:
        return tr(
            "The proxy refused the user name and password. Correct them in QGIS's network options. If it "
            "takes only Windows sign-in, install from a folder of wheels."
        )
    if "SOCKS support" in output:
        return tr(
            "The download cannot use a SOCKS proxy. Use an HTTP proxy, or install from a folder of wheels."
        )
    if "Long Path" in output or "WinError 206" in output:
        return tr(
            "A path is too long for Windows. Set the environment variable QANAT_ENGINE_HOME to a short "
            "folder in QGIS's system options, and restart QGIS."
        )
    if any(sign in output for sign in ("ProxyError", "ConnectionError", "connection broken", "timed out")):
        return tr(
            "The libraries could not be downloaded. Check the connection and the proxy in QGIS's network "
            "options, or install from a folder of wheels."
        )
    if "No matching distribution" in output and offline:
        return tr(
            "The folder of wheels lacks a library for this Python version and system. Add the one named "
            "below."
        )
    if "No matching distribution" in output:
        return tr(
            "A library was not found for this Python version and system. Check that the download is not "
            "blocked, or choose another Python."
        )
    if "Permission denied" in output or "Access is denied" in output:
        return tr(
            "The system denied access to a file. Ask your IT staff to let Python run in your QGIS profile."
        )
    return tr("A set-up step failed. Its last lines follow.")
