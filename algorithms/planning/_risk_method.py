"""Parameters and the style that `risk` shares with `sewerrisk`."""

from __future__ import annotations

from typing import Any

from ...processing_provider import parameters as p
from ...processing_provider.presenting import styles
from ...processing_provider.run import Run
from ...qanat_engine.classes import class_words
from ...qanat_engine.translation import tr


def declare(advanced: bool = False) -> list[Any]:
    methods = [tr("Product"), tr("Risk matrix"), tr("Fuzzy inference")]
    bands_help = tr("Four cuts that make the five bands of the matrix and of fuzzy inference.")
    breaks_help = tr(
        "Four cuts on the risk. Without them, the product's classes are relative to this network."
    )
    return [
        p.choice("METHOD", tr("How to combine probability and consequence"), methods, advanced=advanced),
        p.text("POF_BANDS", tr("Probability bands"), "0.2,0.4,0.6,0.8", advanced=True, help=bands_help),
        p.text("COF_BANDS", tr("Consequence bands"), "0.2,0.4,0.6,0.8", advanced=True, help=bands_help),
        p.text("CLASS_BREAKS", tr("Risk class breaks"), optional=True, advanced=True, help=breaks_help),
    ]


def read(run: Run) -> dict[str, str]:
    return {
        "kind": run.choice("METHOD", ("product", "matrix", "fuzzy")),
        "pof_bands": run.text("POF_BANDS"),
        "cof_bands": run.text("COF_BANDS"),
        "class_breaks": run.text("CLASS_BREAKS"),
    }


def style() -> styles.Style:
    return styles.categories("risk_class", class_words(), tr("Not ranked"))
