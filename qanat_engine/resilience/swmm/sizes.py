"""The standard sizes of elliptical and arch pipes, which a model may name by a code."""

from __future__ import annotations

from functools import lru_cache

from qanat_engine.resilience.swmm.inp import FOOT, Model, Row, Units

_CODED_SHAPES = ("HORIZ_ELLIPSE", "VERT_ELLIPSE", "ARCH")


def size_code(model: Model, section: Row) -> int:
    """The third number of the section, or its first where no width is given. 0 for a measured section."""
    if section.word(1) not in _CODED_SHAPES:
        return 0
    first, width, third = (model.number(section, position, 0.0) for position in (2, 3, 4))
    return int(third if width else first)


@lru_cache(maxsize=256)
def standard_height_m(shape: str, code: int) -> float:
    """Asked of SWMM, which makes a manhole of no depth as deep as its pipe is high. NaN for no such size."""
    from swmm.toolkit import solver
    from swmm.toolkit.shared_enum import NodeProperty

    from qanat_engine.resilience.swmm.session import SwmmFailure, simulation

    text = (
        "[OPTIONS]\nEND_TIME 12:00\n[JUNCTIONS]\na 1 0\n[OUTFALLS]\nb 0 FREE\n"
        f"[CONDUITS]\nc a b 100 0.01 0 0\n[XSECTIONS]\nc {shape} {code} 0 {code} 0\n"
    )
    try:
        with simulation(text, {}, Units("CFS")):
            return float(solver.node_get_parameter(0, NodeProperty.FULL_DEPTH)) * FOOT
    except SwmmFailure:
        return float("nan")
