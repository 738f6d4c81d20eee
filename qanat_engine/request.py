"""The base of every analysis's request. QGIS imports this, so it needs no library."""

from __future__ import annotations

import dataclasses
import functools
import importlib
import math
import numbers
import os
import re
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

from .errors import InputError
from .parameters import Geometry, Parameter, frozen, switch, text
from .reading.encodings import checked_encoding
from .translation import msg, tr, translated

if TYPE_CHECKING:
    from qanat_engine.feedback import Feedback
    from qanat_engine.results import Result

_TRUST_FIELD = re.compile(r"trust|doubts\d*", re.IGNORECASE)


@frozen
class Request:
    """Class `Name` in `SUBJECT.requests` is the algorithm `name`, done by `SUBJECT.jobs.run_name.run`.

    Parameters that analyses share are dataclasses of their own, inherited beside this one.
    """

    TITLE: ClassVar[str] = ""
    HELP: ClassVar[Sequence[str]] = ()
    # The labels of the values that the job returns, by name.
    NUMBERS: ClassVar[Mapping[str, str]] = {}
    TEXTS: ClassVar[Mapping[str, str]] = {}
    # With “selected features only”, the job still gets the whole input, and only the selected are written.
    WHOLE_INPUT: ClassVar[bool] = False
    # Inherited parameters that this analysis cannot do without, and those that it hides.
    REQUIRED: ClassVar[Sequence[str]] = ()
    ADVANCED: ClassVar[Sequence[str]] = ()

    # Every request has these, but shows each only where it applies.
    utility: str = text(msg("Name of the utility, for the report"), optional=True)
    encoding: str = text(
        msg("Encoding of text files"),
        optional=True,
        advanced=True,
        help=msg(
            "The code page of files that are not Unicode, such as windows-1251, ISO-8859-2 or GBK. Left "
            "empty, it is told from the file where that is possible."
        ),
    )
    fill_fields: bool = switch(
        msg("Fill empty fields from imported CCTV layers"),
        True,
        advanced=True,
        help=msg("Layers from “Import CCTV surveys” need no field chosen. Turn this off to leave one out."),
    )

    def __post_init__(self) -> None:
        for item in dataclasses.fields(self):
            value, parameter = getattr(self, item.name), self.parameters().get(item.name)
            if parameter is not None:
                object.__setattr__(
                    self, item.name, item.default if value is None else _held(parameter, value)
                )

    @classmethod
    def id(cls) -> str:
        return cls.__name__.lower()

    @classmethod
    def subject(cls) -> str:
        return cls.__module__.rpartition("qanat_engine.")[2].split(".")[0]

    @classmethod
    def job(cls) -> Callable[[Any, Feedback], Result]:
        return importlib.import_module(f"qanat_engine.{cls.subject()}.jobs.run_{cls.id()}").run

    @classmethod
    @functools.cache
    def parameters(cls) -> Mapping[str, Parameter]:
        """In a dialog's order: the input, inherited ones, its own, outputs; each layer with its fields."""
        return _parameters(cls)

    def run(self, feedback: Feedback) -> Result:
        backdrops = (getattr(self, name, None) for name in ("streets", "roads"))
        feedback.streets = next((layer for layer in backdrops if layer is not None), None)
        feedback.utility = self.utility.strip()
        return self.job()(self, feedback)

    def layers(self) -> list[str]:
        """The layers that were given, the input first."""
        names = [name for name, parameter in self.parameters().items() if parameter.kind == "layer"]
        return sorted((name for name in names if getattr(self, name) is not None), key="input".__ne__)

    def geometry(self, layer: str) -> Geometry:
        """Override it where the need for a layer's geometry depends on other parameters."""
        use = self.parameters()[layer].geometry
        return use if use != "for the report" else "wanted" if getattr(self, "report", False) else "unused"

    def also_reads(self, field: str) -> bool:
        """Override it for fields of the input that the job finds by their names."""
        return False

    def point_fields(self, layer: str, present: Sequence[str], drawn: bool) -> tuple[str, str] | None:
        """Override it for a layer that may be placed by X and Y, in `crs` or beside the next layer given."""
        return None

    def located_files(
        self, values: Mapping[str, Any], to_input: Callable[[float, float], Sequence[float]], in_degrees: bool
    ) -> dict[str, str]:
        """Override it for files that hold coordinates, which the caller puts in the input's system."""
        return {}

    def columns(self, layer: str, present: Sequence[str]) -> list[str]:
        """The fields of a layer that the job is given."""
        whole = self.parameters()[layer].whole
        names = [
            name
            for name in present
            if whole or _TRUST_FIELD.fullmatch(name.strip()) or (layer == "input" and self.also_reads(name))
        ]
        for parameter in self.parameters().values():
            if parameter.layer == layer and (value := getattr(self, parameter.name)):
                names += [value] if isinstance(value, str) else value
        return list(dict.fromkeys(names))

    def check(self) -> None:
        """Raise for a value that is missing or out of range."""
        checked_encoding(self.encoding)
        for name, parameter in self.parameters().items():
            value, label = getattr(self, name), translated(parameter.label)
            if parameter.is_output:
                continue
            if parameter.needed_with and not value and getattr(self, parameter.needed_with) is not None:
                given = translated(self.parameters()[parameter.needed_with].label)
                raise InputError(tr("“{given}” also needs “{needed}”. Choose it.", given=given, needed=label))
            empty = value is None or (isinstance(value, (str, tuple)) and not value)
            if empty and not parameter.optional and parameter.default is None:
                raise InputError(tr("“{label}” ({name}) is needed. Give it.", label=label, name=name))
            for path in (
                value if parameter.kind == "files" else [value] * (parameter.kind == "file" and not empty)
            ):
                if not os.path.exists(path):
                    raise InputError(tr("{label}: {path} does not exist.", label=label, path=path))
            if parameter.kind in ("number", "integer") and value is not None:
                least = -math.inf if parameter.minimum is None else parameter.minimum
                most = math.inf if parameter.maximum is None else parameter.maximum
                if not (least <= value <= most and math.isfinite(value)):
                    raise _invalid(parameter, value, f"{least:g} … {most:g}")


def _parameters(request: type[Request]) -> dict[str, Parameter]:
    declared = {
        item.name: item.metadata["parameter"]
        for owner in (*request.__bases__, request)
        for item in dataclasses.fields(owner)
        if "parameter" in item.metadata
    }
    found = {name: dataclasses.replace(parameter, name=name) for name, parameter in declared.items()}
    applies = {
        "utility": "report" in found,
        "encoding": any(map(_reads_text, found.values())),
        "fill_fields": any(parameter.imported for parameter in found.values()),
    }
    shared = {name: found.pop(name) for name in applies}
    found.update({name: parameter for name, parameter in shared.items() if applies[name]})
    for name in request.REQUIRED:
        found[name] = dataclasses.replace(found[name], optional=False)
    for name in request.ADVANCED:
        found[name] = dataclasses.replace(found[name], advanced=True)
    for name, parameter in found.items():
        if parameter.needed_with and found[parameter.needed_with].optional:
            found[name] = dataclasses.replace(parameter, optional=True)
    names = sorted(found, key=lambda name: not (name == "input" and name in request.__annotations__))

    def place(parameter: Parameter) -> tuple[bool, bool, int, bool]:
        anchor = names.index(parameter.layer or parameter.name)
        return (
            parameter.is_output,
            parameter.is_output and parameter.name != "output",
            anchor,
            bool(parameter.layer),
        )

    return {parameter.name: parameter for parameter in sorted(found.values(), key=place)}


def _reads_text(parameter: Parameter) -> bool:
    return parameter.kind in ("layer", "files") or (parameter.kind == "file" and parameter.extension == "inp")


def _held(parameter: Parameter, value: Any) -> Any:
    """What the job finds, for any of the ways in which a caller may spell the value."""
    kind = parameter.kind
    if kind == "choice":
        keys = list(parameter.choices)
        if isinstance(value, numbers.Integral) and 0 <= int(value) < len(keys):
            return keys[int(value)]
        if not isinstance(value, str) or value not in keys:
            raise _invalid(parameter, value, ", ".join(f"{number} {key}" for number, key in enumerate(keys)))
    if kind in ("number", "integer"):
        if not isinstance(value, numbers.Real) or (kind == "integer" and value % 1 != 0):
            raise _invalid(parameter, value, "1, 2, 3 …" if kind == "integer" else "0.5, 1, 20 …")
        return float(value) if kind == "number" else int(float(value))
    if kind == "switch":
        if not isinstance(value, numbers.Integral) and type(value).__name__ != "bool":
            raise _invalid(parameter, value, "True, False")
        return bool(value)
    if kind == "text":
        return ",".join(map(str, value)) if isinstance(value, (list, tuple)) else str(value)
    if kind in ("file", "folder"):
        return os.fspath(value)
    if kind in ("fields", "files"):
        return tuple(map(str, [value] if isinstance(value, (str, os.PathLike)) else value))
    return bool(value) if parameter.is_output else str(value) if kind == "crs" else value


def _invalid(parameter: Parameter, value: Any, allowed: str) -> InputError:
    said = tr(
        "{label}: “{value}” is not a valid value.",
        label=translated(parameter.label),
        value=" ".join(str(value).split())[:40],
    )
    return InputError(f"{said} {tr('Give {name} as: {allowed}', name=parameter.name, allowed=allowed)}")
