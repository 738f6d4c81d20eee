"""Filling a request's empty fields where its layers come from `importcctv`. QGIS imports this.

Those fields are known, not guessed, so scripts get them too. Any other layer is left alone.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from .parameters import Parameter
from .request import Request
from .translation import tr, translated

R = TypeVar("R", bound=Request)

# Fields that only the imported pipes, manholes and observations, and results made from them, have together.
_MARKS = (
    {"pipe_id", "from_node", "to_node", "src_grade", "graded_by"},
    {"node_id", "ground", "outfall", "src_grade"},
    {"pipe_id", "insp_id", "full_code", "src_grade"},
)


def is_imported(fields: Iterable[str]) -> bool:
    names = {field.lower() for field in fields}
    return any(names >= marks for marks in _MARKS)


def with_imported_fields(
    request: R,
    fields_of: Callable[[str], Sequence[str]],
    has_values: Callable[[str, str], bool],
    tell: Callable[[str], None],
) -> R:
    """The two questions take a layer parameter's name. A field with no value at all is not used."""
    filled: dict[str, Any] = {}
    told = []
    for name, parameter in request.parameters().items():
        if _is_open(request, parameter) and is_imported(fields := fields_of(parameter.layer)):
            present = (field for own in parameter.imported for field in fields if field.lower() == own)
            if found := [field for field in present if has_values(parameter.layer, field)]:
                filled[name] = found if parameter.kind == "fields" else found[0]
                told.append(f"{translated(parameter.label)}: {', '.join(found)}")
    if told:
        tell(tr("Layers from “Import CCTV surveys” gave these fields. {fields}.", fields="; ".join(told)))
    return dataclasses.replace(request, **filled)


def _is_open(request: Request, parameter: Parameter) -> bool:
    if not (parameter.imported and request.fill_fields) or getattr(request, parameter.layer) is None:
        return False
    values = (getattr(request, name, None) for name in (parameter.name, *parameter.unless))
    return all(value is None or (isinstance(value, (str, tuple)) and not value) for value in values)
