"""The size of a report on 200,000 generated pipes: scripts/python engine benchmarks/report_size.py [FILE]."""

from __future__ import annotations

import sys
import time
import uuid
from pathlib import Path

import numpy as np
import shapely

from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.reporting import Report, maps

PIPES, STREETS, METRES_ACROSS = 200_000, 50_000, 30_000


def bent_lines(count: int, rng: np.random.Generator) -> np.ndarray:
    """Four vertices each, in no order, which packs worse than a real network."""
    starts = rng.uniform(0, METRES_ACROSS, (count, 1, 2))
    return shapely.linestrings(starts + rng.normal(0, 20, (count, 4, 2)).cumsum(axis=1))


def main() -> None:
    rng = np.random.default_rng(1)
    lines, risk = bent_lines(PIPES, rng), rng.beta(1, 6, PIPES)
    story = {
        "Rank": np.argsort(np.argsort(-risk)) + 1,
        "Risk": risk,
        "Probability": rng.random(PIPES),
        "Consequence": rng.random(PIPES),
        "Reason": [f"filmed cracked in {year}; near a school" for year in rng.integers(2000, 2026, PIPES)],
    }
    classes = np.digitize(risk, np.quantile(risk, [0.4, 0.7, 0.85, 0.95]))
    street_names = {"name": [f"Street {number // 8}" for number in range(STREETS)]}
    ids = {
        "random 36-letter ids": [str(uuid.UUID(bytes=rng.bytes(16))) for _ in range(PIPES)],
        "serial ids": [f"S{number:06}" for number in range(PIPES)],
    }
    for kind, names in ids.items():
        started, feedback, report = time.perf_counter(), Feedback(), Report("Generated pipes")
        feedback.streets = Table("streets", street_names, geometries=bent_lines(STREETS, rng))
        report.figure(maps.class_map(lines, classes, list("12345"), names=names, story=story))
        html = report.render(feedback).encode()
        print(
            f"{kind}: {len(html) / 1e6:.1f} MB in {time.perf_counter() - started:.0f} s.",
            *feedback.assumptions,
        )
    if sys.argv[1:]:
        Path(sys.argv[1]).write_bytes(html)


if __name__ == "__main__":
    main()
