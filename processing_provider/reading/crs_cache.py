"""A guard against a fault in QGIS's cache of coordinate systems.

A CRS that a worker thread makes is cached, and shared with every layer that is opened later. When the idle
thread ends, QGIS empties that CRS, and those layers silently stop being reprojected. Only cached ones are
emptied, so a run takes its own out of the cache, and the main thread then caches the project's again.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from qgis.core import QgsApplication, QgsCoordinateReferenceSystem, QgsProject
from qgis.PyQt.QtCore import QObject, QThread, pyqtSignal, pyqtSlot


class _MainThread(QObject):
    cache_emptied = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.cache_emptied.connect(self.refill)

    @pyqtSlot()
    def refill(self) -> None:
        """Else the next algorithm of any provider would be the first to make them, on its own worker."""
        project = QgsProject.instance()
        systems = [project.crs(), *(layer.crs() for layer in project.mapLayers().values())]
        for name in {"EPSG:4326", "EPSG:3857", *(crs.authid() for crs in systems)} - {""}:
            QgsCoordinateReferenceSystem(name)


_main_thread = _MainThread()


@contextmanager
def lasting_crs() -> Iterator[None]:
    """Coordinate systems that are made in this block outlive its thread."""
    try:
        yield
    finally:
        if QThread.currentThread() != QgsApplication.instance().thread():
            QgsCoordinateReferenceSystem.invalidateCache()
            _main_thread.cache_emptied.emit()
