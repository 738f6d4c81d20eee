"""A network as a saved model (versioned JSON), and as BIF for other programs."""

from __future__ import annotations

import graphlib
import re
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from qanat_engine import saved
from qanat_engine.probability.factors import KINDS, Factor
from qanat_engine.probability.network import Network
from qanat_engine.probability.scales import Scale
from qanat_engine.probability.structure import FAILED

FORMAT, VERSION = "qanat-pof-model", 2
# Version 1 did not save its survey's year. This is the year of that release.
_YEAR_OF_VERSION_1 = 2026
_BIF_KEYWORDS = ("network", "variable", "probability", "property", "type", "discrete", "default", "table")


def dump_model(network: Network, auc: float | None, verdict: str) -> str:
    """`verdict` is the test's tone ("good", "caution", "bad") or "untested", which stays with the model."""
    content = {
        "factors": [
            {**asdict(factor), "scale": asdict(network.scales[factor.name])} for factor in network.factors
        ],
        "nodes": [
            {"name": node, "parents": network.parents[node], "table": table.tolist()}
            for node, table in network.tables.items()
        ],
        "year": network.year,
        "slopes": network.slopes,
        "units": network.units,
        "auc": auc,
        "verdict": verdict,
    }
    return saved.dump(FORMAT, VERSION, content)


def load_model(path: str | Path) -> tuple[Network, float | None, str]:
    return saved.load(path, FORMAT, VERSION, _build)


def _build(content: dict[str, Any], version: int) -> tuple[Network, float | None, str]:
    factors = [Factor(item["name"], item["field"], item["kind"], item["role"]) for item in content["factors"]]
    scales = {
        item["name"]: Scale(*(tuple(item["scale"][part]) for part in ("cuts", "levels", "span")))
        for item in content["factors"]
    }
    parents = {node["name"]: tuple(node["parents"]) for node in content["nodes"]}
    tables = {node["name"]: np.array(node["table"], dtype=float) for node in content["nodes"]}
    graphlib.TopologicalSorter(parents).prepare()
    sizes = {node: len(scales[node]) if node in scales else 2 for node in tables}
    for node, table in tables.items():
        fits = table.shape == tuple(sizes[name] for name in (node, *parents[node]))
        if not (fits and (table >= 0).all() and np.allclose(table.sum(axis=0), 1)):
            raise ValueError(node)
    if not (factors and {FAILED, *scales} <= set(tables) and all(factor.kind in KINDS for factor in factors)):
        raise ValueError("nodes")
    if version == 1:
        content = {**content, "year": _YEAR_OF_VERSION_1, "slopes": {}, "units": ("mm", "m")}
    slopes, (diameter_unit, depth_unit) = dict(content["slopes"]), content["units"]
    if min(slopes.values(), default=0) < 0:
        raise ValueError("slopes")
    network = Network(factors, scales, parents, tables, content["year"], slopes, (diameter_unit, depth_unit))
    return network, content["auc"], content["verdict"]


def to_bif(network: Network) -> str:
    """BIF allows only plain words, so names are reduced to those, and numbered where they would clash."""
    from pgmpy.readwrite import BIFWriter

    names = dict(zip(network.tables, _words(list(network.tables), "node")))
    labels = {node: ["no", "yes"] for node in network.failure_nodes}
    labels |= {
        name: _words(scale.labels, "state" if scale.levels else "from")
        for name, scale in network.scales.items()
    }
    model = network.to_pgmpy(names, labels)
    model.name = "qanat"
    return str(BIFWriter(model))


def _words(texts: list[str], fallback: str) -> list[str]:
    words: list[str] = []
    for text in texts:
        text = text.replace("≤ ", "up to ").replace("> ", "over ").replace(" – ", " to ")
        text = re.sub(r"(?<!\w)-(?=\d)", "minus ", text)
        word = re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_")
        word = word if word[:1].isalpha() and word not in _BIF_KEYWORDS else f"{fallback}_{word}".rstrip("_")
        while word in words:
            word += f"_{len(words) + 1}"
        words.append(word)
    return words
