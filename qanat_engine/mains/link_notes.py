"""The values of `link_note`, for the report and the layer's style. Standard library only."""

from __future__ import annotations

from ..translation import tr

LINKED, DOUBTFUL, UNMATCHED = range(3)


def link_notes() -> dict[str, tuple[int, str]]:
    """Each note's grade and meaning."""
    return {
        "id": (LINKED, tr("By the main's id")),
        "nearest": (LINKED, tr("To the nearest main")),
        "attributes": (LINKED, tr("To the main with a matching material or diameter")),
        "dates": (LINKED, tr("To the main that was in service on that date")),
        "not in service": (DOUBTFUL, tr("No main nearby was in service on that date")),
        "id, far": (DOUBTFUL, tr("By id, but the point lies far from that main")),
        "unknown id": (DOUBTFUL, tr("By place, since its id names no main")),
        "ambiguous": (DOUBTFUL, tr("Two mains fit about equally")),
        "unmatched": (UNMATCHED, tr("No main within the tolerance")),
        "unmatched, no point": (UNMATCHED, tr("No known id and no location")),
    }
