"""Typed access to the values that an algorithm was given."""

from __future__ import annotations

import math
import os
from typing import Any

from qgis.core import QgsApplication, QgsCoordinateReferenceSystem

from ..qanat_engine.errors import InputError
from ..qanat_engine.parameters import Parameter
from ..qanat_engine.translation import tr
from .fields import is_null
from .reading.origins import unwrap

_SWITCHES = {
    **dict.fromkeys(("true", "1", "yes", "y", "on"), True),
    **dict.fromkeys(("false", "0", "no", "n", "off"), False),
}


class Values:
    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> None:
        self.algorithm, self.parameters, self.context = algorithm, parameters, context

    def label(self, name: str) -> str:
        return self.algorithm.parameterDefinition(name).description()

    def given(self, name: str) -> bool:
        """Whether the caller set this parameter. For an output: whether it is wanted."""
        value = unwrap(self.parameters.get(name), self.context)
        return not (is_null(value) or (isinstance(value, (str, list)) and not value))

    def text(self, name: str) -> str:
        """Typed text, or "" when empty."""
        value = self.parameters.get(name)
        if isinstance(value, (list, tuple)):
            return ",".join(str(item) for item in value)
        return self._get("String", name)

    def field(self, name: str) -> str | None:
        return next(iter(self.fields(name)), None)

    def fields(self, name: str) -> list[str]:
        if not self.given(name):
            return []
        value = unwrap(self.parameters[name], self.context)
        # QGIS would cut even a single field's name at a semicolon.
        if isinstance(value, str):
            value = value.split(";") if self.algorithm.parameterDefinition(name).allowMultiple() else [value]
        return [str(field) for field in value if field] if isinstance(value, (list, tuple)) else [str(value)]

    def number(self, name: str) -> Any:
        """A float, or None for an empty number that has no default."""
        number = self._get("Double", name) if self._has_value(name) else None
        if number is not None and not math.isfinite(number):  # NaN passes QGIS's range check.
            raise self._not_understood(name)
        return number

    def integer(self, name: str) -> Any:
        """An int, or None for an empty number that has no default."""
        return self._get("Int", name) if self._has_value(name) else None

    def switch(self, name: str) -> bool:
        value = self.parameters.get(name)
        if not (isinstance(value, str) and value):
            return self._get("Boolean", name)
        # To QGIS, “no” is true, like any text but “false” and “0”.
        if value.strip().lower() not in _SWITCHES:
            raise self._not_understood(name)
        return _SWITCHES[value.strip().lower()]

    def crs(self, name: str) -> QgsCoordinateReferenceSystem:
        crs = self._get("Crs", name)
        if not crs.isValid() and self.given(name) and isinstance(self.parameters[name], str):
            raise self._not_understood(name)
        return crs

    def path(self, name: str) -> str | None:
        """The absolute path of an input file or folder."""
        if not self.given(name):
            return None
        path = os.path.abspath(self._get("File", name))
        if not os.path.exists(path):
            raise InputError(tr("{label}: {path} does not exist.", label=self.label(name), path=path))
        return path

    def read(self, parameter: Parameter) -> Any:
        """The value for a request. A layer is only True when given, since it is read later."""
        name, kind = parameter.name.upper(), parameter.kind
        if kind == "layer" or parameter.is_output:
            return self.given(name) or None
        if kind == "choice":
            return self._get("Enum", name)
        if kind == "crs":
            return self.crs(name).authid() or self.crs(name).toWkt()
        if kind == "files":
            return [os.path.abspath(path) for path in self._get("FileList", name) if path]
        if parameter.in_profile and not self.given(name):
            return os.path.abspath(
                os.path.join(QgsApplication.qgisSettingsDirPath(), "qanat", parameter.in_profile)
            )
        return self.path(name) if kind in ("file", "folder") else getattr(self, kind)(name)

    def check(self) -> None:
        """Raise for any value that its reader would refuse."""
        readers = {"number": self.number, "boolean": self.switch, "crs": self.crs}
        for definition in self.algorithm.parameterDefinitions():
            if reader := readers.get(definition.type()):
                reader(definition.name())

    def _not_understood(self, name: str) -> InputError:
        return InputError(
            tr(
                "{label}: “{value}” is not a valid value.",
                label=self.label(name),
                value=self.parameters[name],
            )
        )

    def _has_value(self, name: str) -> bool:
        return self.given(name) or not is_null(self.algorithm.parameterDefinition(name).defaultValue())

    def _get(self, kind: str, name: str) -> Any:
        if self.algorithm.parameterDefinition(name) is None:
            raise KeyError(name)  # QGIS would answer a mistyped name with zero.
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context)
