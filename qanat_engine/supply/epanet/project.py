"""EPANET's toolkit, opened on a private copy of a model."""

from __future__ import annotations

import re
import struct
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import epanet
import numpy as np
from epanet_plus import EpanetConstants as EN

from qanat_engine.files import working_in

__all__ = ["EN", "FOOT", "EpanetFailure", "Project", "epanet_version", "open_project"]

FOOT = 0.3048
# EPANET's own factors from cubic feet per second, in the order of its codes. The first five are US units.
_FLOW_PER_CFS = (1.0, 448.831, 0.64632, 0.5382, 1.9837, 28.317, 1699.0, 2.4466, 101.94, 2446.6, 0.028317)
_FIRST_ERROR = 101  # lower codes are warnings
_ONE_AT_A_TIME = threading.RLock()  # the project and the working folder belong to the whole process


class EpanetFailure(Exception):
    """`details` pairs each error in EPANET's report with the input line that it quotes, if any."""

    def __init__(self, code: int, details: tuple[tuple[bytes, bytes], ...] = ()) -> None:
        super().__init__(code, details)
        self.code, self.details = code, details

    def __str__(self) -> str:
        return str(epanet.ENgeterror(self.code)[1]).strip()


class Project:
    """`project.getcount(x)` calls ENgetcount, raises its error and returns its values. Indices start at 1.

    It is the process's one default project, since epanet-plus 0.3.1 cannot read the statistics of any other.
    """

    def __getattr__(self, name: str) -> Any:
        function = getattr(epanet, f"EN{name}")

        def call(*arguments: Any) -> Any:
            code, *values = function(*arguments)
            if code >= _FIRST_ERROR:
                raise EpanetFailure(code)
            return values[0] if len(values) == 1 else values

        setattr(self, name, call)
        return call

    def nodes(self, quantity: int) -> np.ndarray:
        return _array(self.getnodevalues(quantity))  # the toolkit never frees the arrays of its own

    def links(self, quantity: int) -> np.ndarray:
        return _array(self.getlinkvalues(quantity))

    @property
    def junction_count(self) -> int:
        """Junctions come before tanks and reservoirs."""
        return int(self.getcount(EN.EN_NODECOUNT) - self.getcount(EN.EN_TANKCOUNT))

    @property
    def metres(self) -> float:
        """In the model's unit of length."""
        return FOOT if self.getflowunits() < EN.EN_LPS else 1.0

    @property
    def cubic_metres_per_second(self) -> float:
        """In the model's unit of flow."""
        return FOOT**3 / _FLOW_PER_CFS[self.getflowunits()]


@contextmanager
def open_project(text: bytes) -> Iterator[Project]:
    """Everything written is removed at the end."""
    with _ONE_AT_A_TIME, tempfile.TemporaryDirectory(prefix="qanat-epanet-") as folder, working_in(folder):
        Path("model.inp").write_bytes(text)
        project = Project()
        try:
            try:
                project.open("model.inp", "model.rpt", "")
                yield project
            finally:
                epanet.ENcloseH()
                epanet.ENclose()  # which also writes out the report
        except EpanetFailure as failure:
            raise EpanetFailure(failure.code, _errors_in(Path("model.rpt"))) from None


def epanet_version() -> str:
    return ".".join(str(int(part)) for part in re.findall("..", f"{epanet.ENgetversion()[1]:06d}"))


def _array(values: list[float]) -> np.ndarray:
    """Read-only. Three times as quick as np.array, and needed at every time step."""
    return np.frombuffer(struct.pack(f"{len(values)}d", *values))


def _errors_in(report: Path) -> tuple[tuple[bytes, bytes], ...]:
    lines = [line.strip() for line in report.read_bytes().splitlines()] if report.exists() else []
    return tuple(
        (line.rstrip(b":"), following if line.endswith(b":") else b"")
        for line, following in zip(lines, [*lines[1:], b""])
        if re.match(rb"(Input )?Error \d+", line)
    )
