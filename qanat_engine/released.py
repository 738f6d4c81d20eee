"""What the wrappers of the released job functions share."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any

from qanat_engine.feedback import Feedback
from qanat_engine.request import Request
from qanat_engine.results import Result


def call(request: type[Request], feedback: Feedback, **arguments: Any) -> Result:
    """Run it without the dialog's limits, which the released jobs did not have."""
    return request(**arguments).run(feedback)


def renamed(arguments: dict[str, Any] | None, **names: str) -> dict[str, Any]:
    """`arguments` with the keys in `names` replaced."""
    return {names.get(key, key): value for key, value in (arguments or {}).items()}


def outputs(wanted: Collection[str]) -> dict[str, bool]:
    return {name.lower(): True for name in wanted}
