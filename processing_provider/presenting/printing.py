"""Printing an atlas from a run, a sheet at a time on the main thread, so that the window stays alive."""

from __future__ import annotations

import shutil
import tempfile
from collections.abc import Callable, Mapping
from concurrent.futures import Future, wait
from functools import partial
from pathlib import Path
from typing import Any

from qgis.PyQt.QtCore import QObject, pyqtSignal, pyqtSlot

from .atlas import Atlas


class _MainThread(QObject):
    """Made when the plugin loads, so its slot runs on the main thread: at once, if called from there."""

    called = pyqtSignal(object, object)

    def __init__(self) -> None:
        super().__init__()
        self.called.connect(self._run)

    @pyqtSlot(object, object)
    def _run(self, work: Callable[[], None], done: Future[None]) -> None:
        try:
            work()
            done.set_result(None)
        except Exception as error:
            done.set_exception(error)


_main_thread = _MainThread()


def print_atlas(
    tables: Mapping[str, Any], check_cancel: Callable[[], None], progress: Callable[[float], None]
) -> bytes:
    """The PDF file."""
    count = len(tables["sheets"]["wkb"])
    opened: list[Atlas] = []

    def on_main_thread(work: Callable[[], None]) -> None:
        done: Future[None] = Future()
        _main_thread.called.emit(work, done)
        # Not a blocking call: a QGIS that is closing waits for this thread, and only Cancel ends that.
        while not wait([done], timeout=0.1).done:
            check_cancel()
        done.result()

    def close() -> None:
        while opened:
            opened.pop().close()

    folder = Path(tempfile.mkdtemp(prefix="qanat-"))
    try:
        on_main_thread(lambda: opened.append(Atlas(tables, folder / "atlas.pdf")))
        for index in range(count):
            check_cancel()
            progress(index / count)
            on_main_thread(partial(lambda sheet: opened[0].print_sheet(sheet), index))
        on_main_thread(close)
        return (folder / "atlas.pdf").read_bytes()
    finally:
        for step in (close, partial(shutil.rmtree, folder, ignore_errors=True)):
            _main_thread.called.emit(step, Future())
