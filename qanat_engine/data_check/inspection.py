"""All checks of one pipe layer."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from qanat_engine.data_check.attributes import check_attributes
from qanat_engine.data_check.drawing import check_drawing
from qanat_engine.data_check.findings import Finding, role_words
from qanat_engine.data_check.support import Support, judge_support
from qanat_engine.errors import InputError
from qanat_engine.reading.field_names import best_field
from qanat_engine.reading.table import Table
from qanat_engine.translation import tr

_ROLES = ("id", "material", "diameter", "laid", "length", "depth")
DEFAULT_UNITS = {"diameter": "mm", "length": "m", "depth": "m"}


@dataclass(frozen=True)
class Inspection:
    """`fields`, `values` and `usable` are by role; `levels` has each feature's worst `Level`."""

    fields: dict[str, str]
    values: dict[str, np.ndarray]
    usable: dict[str, np.ndarray]
    findings: list[Finding]
    levels: np.ndarray
    supports: list[Support]


def inspect_pipes(
    pipes: Table, fields: Mapping[str, str | None] | None = None, units: Mapping[str, str] | None = None
) -> Inspection:
    """Check a pipe layer. A role with no field given takes a field of a usual name, if there is one."""
    if not len(pipes):
        raise InputError(
            tr("Layer “{layer}” has no features. Check its filter and selection.", layer=pipes.name)
        )
    pipes = pipes.lenient()
    chosen = _choose_fields(pipes, fields or {})
    attributes = check_attributes(pipes, chosen, {**DEFAULT_UNITS, **(units or {})})
    usable, findings = dict(attributes.usable), list(attributes.findings)
    if pipes.has_geometry:
        drawing = check_drawing(pipes, attributes.values.get("length"))
        usable.update(geometry=drawing.usable, connected=drawing.connected)
        findings += drawing.findings
    findings = sorted(
        (item for item in findings if len(item.rows)), key=lambda item: (-item.level, -len(item.rows))
    )
    levels = np.zeros(len(pipes), dtype=int)
    for item in reversed(findings):
        levels[item.rows] = item.level
    return Inspection(chosen, attributes.values, usable, findings, levels, judge_support(usable, len(pipes)))


def _choose_fields(pipes: Table, given: Mapping[str, str | None]) -> dict[str, str]:
    chosen = {}
    free = [field for field in pipes.field_names if field not in given.values()]
    for role in _ROLES:
        if field := given.get(role):
            chosen[role] = pipes.require(field)
        elif field := best_field("pipe_id" if role == "id" else role, free):
            chosen[role] = field
            pipes.feedback.assume(
                tr(
                    "{role}: no field was chosen, so “{field}” was checked.",
                    role=role_words()[role],
                    field=field,
                )
            )
    if absent := [role_words()[role] for role in _ROLES if role not in chosen]:
        pipes.feedback.warn(
            tr(
                "No field was chosen or recognised for: {roles}. These were not checked.",
                roles=", ".join(absent),
            )
        )
    return chosen
