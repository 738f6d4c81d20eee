"""What a strategy needs to know of a network, whether of mains or of sewers."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Literal

import numpy as np

from qanat_engine.strategy.scenarios import Ageing
from qanat_engine.trust import Trust


@dataclass(frozen=True)
class Network:
    """`rows` are those of the layer's pipes that take part, and `km` their lengths."""

    kind: Literal["sewers", "mains"]
    ageing: Ageing
    rows: np.ndarray
    km: np.ndarray
    first_year: int
    trust: Trust
