"""The parameters of `swmmlayers`, `buildswmm`, `criticality` and `gra`."""

from .failures import Blocking, Criticality, Gra
from .models import BuildSwmm, SwmmLayers, SwmmModel

__all__ = ["Blocking", "BuildSwmm", "Criticality", "Gra", "SwmmLayers", "SwmmModel"]
