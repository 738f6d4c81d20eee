"""The bands in which maps show the chance of being poor. QGIS imports this, so it needs no library."""

from __future__ import annotations

from ..translation import tr

POOR_CUTS = (0.05, 0.2, 0.5, 0.95)


def poor_labels() -> list[str]:
    return [
        tr("Not poor (under 5%)"),
        tr("Probably not poor (5 to 20%)"),
        tr("Possibly poor (20 to 50%)"),
        tr("Probably poor (50 to 95%)"),
        tr("Poor (over 95%)"),
    ]
