"""A plan's years in up to four periods, for the report's map and the layer's style. Standard library only."""

from __future__ import annotations

from ..translation import tr


def periods(years: int, first_year: int) -> list[tuple[int, int, str]]:
    """The first and last year of the plan in each period, earliest first, and a label in calendar years."""
    count = min(years, 4)
    edges = [step * years // count for step in range(count + 1)]
    return [
        (
            before + 1,
            last,
            str(first_year + before)
            if last == before + 1
            else tr("{first} to {last}", first=first_year + before, last=first_year + last - 1),
        )
        for before, last in zip(edges[:-1], edges[1:])  # noqa: B905
    ]
