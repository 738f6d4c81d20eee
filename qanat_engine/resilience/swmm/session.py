"""One SWMM simulation in a scratch folder, with the toolkit's quirks kept in one place."""

from __future__ import annotations

import itertools
import re
import tempfile
import threading
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np
from pyswmm.swmm5 import PySWMM
from swmm.toolkit import solver
from swmm.toolkit.shared_enum import LinkResult, NodeResult, ObjectType

from qanat_engine.files import working_in
from qanat_engine.resilience.swmm.inp import Units

# SWMM keeps its project in global variables, and a Dask worker may have several threads.
_ONE_AT_A_TIME = threading.Lock()
# SWMM holds the interpreter while it strides, so long strides would starve a worker's heartbeat.
_STRIDE_NODE_SECONDS = 40_000_000


class SwmmFailure(Exception):
    """SWMM stopped. The argument is the error text of its report."""


class Session:
    """A started simulation. Volumes are m³; objects are numbered in the order of the model's text."""

    def __init__(self, swmm: PySWMM, units: Units) -> None:
        self._swmm = swmm
        self.units = units
        self.nodes = range(solver.project_get_count(ObjectType.NODE))
        self.links = range(solver.project_get_count(ObjectType.LINK))
        self.report = ""

    def advance(self, seconds: int, stride: int = 3600, at_pause: Callable[[], None] = lambda: None) -> None:
        """Move on by exactly `seconds`. The last routing step of each stride is cut short."""
        stride = min(stride, max(_STRIDE_NODE_SECONDS // len(self.nodes), 300))
        for done in range(0, seconds, stride):
            self._swmm.swmm_stride(min(stride, seconds - done))
            at_pause()

    def step(self) -> float:
        """Take one routing step, and return the seconds since the start."""
        return 86400 * float(self._swmm.swmm_step())

    def node_results(self, kind: NodeResult, nodes: Sequence[int] | None = None) -> np.ndarray:
        """In the model's units."""
        return _read(solver.node_get_result, self.nodes if nodes is None else nodes, kind.value)

    def link_results(self, kind: LinkResult) -> np.ndarray:
        """In the model's units. Flow is positive in the drawn direction."""
        return _read(solver.link_get_result, self.links, kind.value)

    def node_statistics(self, *names: str, nodes: Sequence[int] | None = None) -> np.ndarray:
        """One row per node, totalled since the start, in the model's units."""
        chosen = self.nodes if nodes is None else nodes
        return np.array([_statistics(solver.node_get_stats(i), names) for i in chosen])

    def peak_flow(self, link: int) -> float:
        return _statistics(solver.link_get_stats(link), ["maxFlow"])[0] * self.units.flow

    def floods(self) -> np.ndarray:
        """Each node's flood volume and hours so far. The system's total leaves out ponded water."""
        return self.node_statistics("volFlooded", "timeFlooded") * (self.units.volume, 1)

    def balance(self) -> np.ndarray:
        """Inflow so far, outflow so far (with floods and losses), the water now stored, and runoff so far."""
        names = ["dwInflow", "wwInflow", "gwInflow", "iiInflow", "exInflow"]
        names += ["outflow", "flooding", "evapLoss", "seepLoss"]
        totals = _statistics(solver.system_get_routing_totals(), names)
        # The toolkit's own storage total stays in cubic feet until the run ends.
        stored = self.node_results(NodeResult.VOLUME).sum() + self.link_results(LinkResult.VOLUME).sum()
        return np.array([sum(totals[:5]), sum(totals[5:]), stored, totals[1] + totals[3]]) * self.units.volume


class OutfallMeter:
    """The m³ that have left by each outfall since the meter was made, less what has come back in.

    SWMM's total counts flow in either direction, so where it can reverse the meter must be read often.
    """

    def __init__(self, run: Session, outfalls: Sequence[int]) -> None:
        self._run, self._outfalls = run, outfalls
        self._totals, self._signs = self._now()
        self.volumes = np.zeros(len(outfalls))

    def read(self) -> None:
        totals, signs = self._now()
        self.volumes += (totals - self._totals) * (signs + self._signs) / 2 * self._run.units.volume
        self._totals, self._signs = totals, signs

    def _now(self) -> tuple[np.ndarray, np.ndarray]:
        totals = np.array([solver.node_get_total_inflow(node) for node in self._outfalls])
        returning = self._run.node_results(NodeResult.TOTAL_OUTFLOW, self._outfalls) > 0
        return totals, np.where(returning, -1.0, 1.0)


def lost_water(before: np.ndarray, after: np.ndarray) -> float:
    """The continuity error between two balances, in m³."""
    inflow, outflow, stored, _ = after - before
    return float(inflow - outflow - stored)


@contextmanager
def simulation(text: str, files: Mapping[str, bytes], units: Units) -> Iterator[Session]:
    """Start the model `text` beside `files`. Everything written is removed at the end."""
    # SWMM keeps a file open that it has refused, and Windows will not delete an open file.
    scratch = tempfile.TemporaryDirectory(prefix="qanat-swmm-", ignore_cleanup_errors=True)
    with _ONE_AT_A_TIME, scratch as folder, working_in(folder):
        for name, content in {**files, "model.inp": text.encode()}.items():
            Path(name).write_bytes(content)
        swmm = PySWMM("model.inp", "model.rpt", "model.out")
        try:
            swmm.swmm_open()  # it closes the project if it fails, and closing twice crashes SWMM
            try:
                swmm.swmm_start(False)
                session = Session(swmm, units)
                yield session
            finally:
                _quietly(solver.swmm_end)
                _quietly(solver.swmm_close)
        except Exception as error:
            # The toolkit raises bare Exceptions, and leaves the details in the report.
            if type(error) is not Exception:
                raise
            raise SwmmFailure(_errors_in(_report()) or str(error).strip()) from None
        session.report = _report()


def swmm_version() -> str:
    return str(solver.swmm_version_info())


def _read(getter: Callable[[int, int], float], objects: Sequence[int], code: int) -> np.ndarray:
    return np.fromiter(map(getter, objects, itertools.repeat(code)), float, len(objects))


def _statistics(record: Any, names: Sequence[str]) -> list[float]:
    """Read a record and free it: the toolkit allocates one per call and never does."""
    values = [getattr(record, name) for name in names]
    if not record.thisown:
        type(record).__swig_destroy__(record)
    return values


def _quietly(step: Callable[[], object]) -> None:
    """After an error SWMM repeats it from every call, also from those that clean up."""
    with suppress(Exception):
        step()


def _report() -> str:
    path = Path("model.rpt")
    return path.read_text("utf-8", "replace") if path.exists() else ""


def _errors_in(report: str) -> str:
    return "\n".join(re.findall(r"ERROR \d+:[^\r\n]*", report)[:8])
