"""Keeping a finished analysis in the profile, when it cannot go where the user asked."""

from __future__ import annotations

import contextlib
import shutil
from collections.abc import Callable, Iterator
from datetime import datetime
from pathlib import Path

from qgis.core import QgsApplication

from ...qanat_engine.errors import OutputError
from ...qanat_engine.translation import tr


@contextlib.contextmanager
def kept_on_failure(algorithm: str, write_all: Callable[[Path], None] | None) -> Iterator[None]:
    """`write_all` puts every result into a folder."""
    try:
        yield
    except OutputError as error:
        folder = _keep(algorithm, write_all) if write_all else None
        if folder is None:
            raise
        where = tr("The analysis had finished, and its results are kept in {folder}", folder=folder)
        raise OutputError(f"{error} {where}") from error


def _keep(algorithm: str, write_all: Callable[[Path], None]) -> Path | None:
    name = f"{algorithm} {datetime.now():%Y-%m-%d %H.%M.%S.%f}"[:-3]
    folder = Path(QgsApplication.qgisSettingsDirPath(), "qanat", "kept", name).absolute()
    try:
        write_all(folder)
    except OutputError:
        shutil.rmtree(folder, ignore_errors=True)
        return None
    return folder
