"""The parameters of every analysis that runs many simulations."""

from __future__ import annotations

from . import parameters as p
from .translation import msg


@p.frozen
class Workers:
    """Where simulations run, and where finished ones are kept. Nothing here changes a result."""

    workers: int = p.integer(msg("Processor cores (0 for all)"), 0, 0, advanced=True)
    scheduler: str = p.text(
        msg("Address of a Dask scheduler"),
        optional=True,
        advanced=True,
        help=msg("Such as tcp://host:8786. Its workers need the qanat-engine package, and no shared disk."),
    )
    store: p.File = p.folder(
        msg("Folder for finished runs"),
        in_profile="runs",
        optional=True,
        advanced=True,
        help=msg("An interrupted analysis resumes from here. If empty, a folder in your QGIS profile."),
    )
