"""The released job functions, as thin wrappers."""

from __future__ import annotations

from typing import Any

from qanat_engine.fault_tree.requests import AssetFaultTree, FaultTree
from qanat_engine.feedback import Feedback
from qanat_engine.reading.table import Table
from qanat_engine.released import call, renamed
from qanat_engine.results import Result


def faulttree(*, inputs: dict[str, Any], feedback: Feedback, **arguments: Any) -> Result:
    return call(
        FaultTree, feedback, **renamed(inputs | arguments, files="more_files", cut_sets="cut_set_count")
    )


def assetfaulttree(*, assets: Table, inputs: dict[str, Any], feedback: Feedback, **arguments: Any) -> Result:
    return call(AssetFaultTree, feedback, input=assets, **renamed(inputs, files="more_files"), **arguments)
