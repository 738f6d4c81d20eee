"""The engine's private virtual environment, and the record that says it is complete."""

from __future__ import annotations

import json
import os
from pathlib import Path
from typing import Any

from ...qanat_engine import files
from ...qanat_engine.errors import EngineError
from ...qanat_engine.translation import tr
from .requirements import requirements

RECORD_VERSION = 1


def python_in(folder: Path) -> Path:
    return folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


class Environment:
    """Each build has a folder of its own under `home`. Only the one that `current.json` names is used."""

    def __init__(self, home: Path) -> None:
        self.home = home
        self._record_path = home / "current.json"

    def record(self) -> dict[str, Any] | None:
        """The finished build's `folder`, `requirements` and `cluster`; None if there is none."""
        try:
            record = json.loads(self._record_path.read_bytes())
            usable = record["version"] == RECORD_VERSION and python_in(self.home / record["folder"]).exists()
            return record if usable and {"requirements", "cluster"} <= set(record) else None
        except (OSError, ValueError, LookupError, TypeError):
            return None

    def state(self) -> str:
        """One of "missing", "outdated" (this plugin version needs other libraries) and "ready"."""
        record = self.record()
        if record is None:
            return "missing"
        return "ready" if record["requirements"] == requirements() else "outdated"

    def ready_python(self) -> Path:
        record = self.record()
        if record is None:
            raise EngineError(
                tr(
                    "Qanat's engine is not set up yet. Run “Set up or repair the engine” from the Processing "
                    "toolbox once, or on the command line: qgis_process run qanat:setup"
                )
            )
        if self.state() == "outdated":
            raise EngineError(
                tr(
                    "This version of Qanat needs other libraries than those installed. Run “Set up or repair "
                    "the engine” (qanat:setup) to update them."
                )
            )
        return python_in(self.home / record["folder"])

    def switch_to(self, folder: Path, cluster: bool) -> None:
        record = {"version": RECORD_VERSION, "folder": folder.name, "requirements": requirements()}
        draft = self._record_path.with_suffix(".tmp")
        draft.write_text(json.dumps({**record, "cluster": cluster}), encoding="utf-8")
        files.replace(draft, self._record_path)
