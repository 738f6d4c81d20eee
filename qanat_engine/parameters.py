"""The kinds of parameter that a request is made of. QGIS imports this, so it needs no library.

Labels and help are English, marked with `msg`. Every builder takes the keywords of `Options`.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping, Sequence
from os import PathLike
from typing import TYPE_CHECKING, Any, Generic, Literal, Optional, Protocol, TypedDict, TypeVar, Union

from .translation import msg

if TYPE_CHECKING:
    # In a class that it knows to be frozen, mypy gives an inherited `Given` the type that callers pass.
    from dataclasses import dataclass as frozen  # noqa: F401

    from typing_extensions import Unpack

    from qanat_engine.reading.table import Table
else:

    def frozen(kind: type) -> type:
        """QGIS waits for this as it starts, so nothing needless is generated, a docstring included."""
        kind.__doc__ = kind.__doc__ or kind.__name__
        return dataclasses.dataclass(kind, frozen=True, eq=False, repr=False)


Held = TypeVar("Held")
Passed = TypeVar("Passed")
Shape = Literal["table", "any", "point", "line", "lines", "polygon"]
# Geometry that is only wanted is left out, with a warning, when its coordinate system is wrong.
# Geometry “as drawn” is not measured: it comes in the request's `crs`, or as it is if either has no system.
Geometry = Literal["needed", "wanted", "for the report", "as drawn", "unused"]


class Frame(Protocol):
    """A pandas DataFrame."""

    columns: Any


class Given(Generic[Held, Passed]):
    """Tells mypy that a caller may pass more kinds of value than the job then finds."""

    if TYPE_CHECKING:

        def __get__(self, request: object, owner: type) -> Held: ...
        def __set__(self, request: object, value: Held | Passed) -> None: ...


Layer = Given["Table", Frame]
OptionalLayer = Given[Optional["Table"], Frame]
Choice = Given[Held, int]
File = Given[str, PathLike]
Files = Given[tuple[str, ...], Union[str, PathLike, Sequence[Union[str, PathLike]]]]
Output = Given[bool, Union[str, PathLike, None]]


class Options(TypedDict, total=False):
    optional: bool
    advanced: bool
    help: str


@dataclasses.dataclass(frozen=True)
class Parameter:
    """What a dialog, the API and the reference say of one parameter. A request gives it its `name`."""

    kind: str
    label: str
    default: Any = None
    name: str = ""
    optional: bool = False
    advanced: bool = False
    help: str = ""
    shape: Shape = "table"
    geometry: Geometry = "unused"
    whole: bool = False
    layer: str = ""
    needed_with: str = ""
    likely: Sequence[str] = ()
    imported: Sequence[str] = ()
    unless: Sequence[str] = ()
    minimum: float | None = None
    maximum: float | None = None
    choices: Mapping[str, str] = dataclasses.field(default_factory=dict)
    extension: str = ""
    in_profile: str = ""
    by_default: bool = True
    drawn: Shape = "table"
    measured: bool = False

    @property
    def is_output(self) -> bool:
        return self.kind.startswith("output")


def _declare(kind: str, label: str, empty: Any, default: Any = None, **details: Any) -> Any:
    """`empty` is what the job finds when the parameter is left out."""
    parameter = Parameter(kind, label, default, **details)
    return dataclasses.field(default=empty, metadata={"parameter": parameter})


def layer(
    label: str,
    shape: Shape = "table",
    *,
    geometry: Geometry | None = None,
    whole: bool = False,
    **options: Unpack[Options],
) -> Any:
    """The job gets the fields that parameters name, or the `whole` table, and geometry in true metres."""
    geometry = geometry or ("unused" if shape == "table" else "needed")
    return _declare("layer", label, None, shape=shape, geometry=geometry, whole=whole, **options)


def field(
    label: str,
    layer: str = "input",
    *,
    likely: Sequence[str] = (),
    imported: str = "",
    unless: Sequence[str] = (),
    needed_with: str = "",
    **options: Unpack[Options],
) -> Any:
    """A field of any type. Dialogs preselect a `likely` name; scripts never get a guess.

    Left empty on a layer from `importcctv`, it is the field `imported`, `unless` one of those parameters is
    given. If not optional, it is needed whenever its layer, or else the layer `needed_with`, is given.
    """
    empty, needed_with = (None, "") if options.get("optional") else ("", needed_with or layer)
    details = {"likely": likely, "imported": (imported,) if imported else (), "unless": unless}
    return _declare("field", label, empty, layer=layer, needed_with=needed_with, **details, **options)


def fields(
    label: str,
    layer: str = "input",
    *,
    likely: Sequence[str] = (),
    imported: Sequence[str] = (),
    **options: Unpack[Options],
) -> Any:
    return _declare("fields", label, (), layer=layer, likely=likely, imported=imported, **options)


def number(
    label: str,
    default: float | None = None,
    least: float | None = None,
    most: float | None = None,
    **options: Unpack[Options],
) -> Any:
    return _declare("number", label, default, default, minimum=least, maximum=most, **options)


def integer(
    label: str,
    default: int | None = None,
    least: int | None = None,
    most: int | None = None,
    **options: Unpack[Options],
) -> Any:
    return _declare("integer", label, default, default, minimum=least, maximum=most, **options)


def text(label: str, default: str | None = None, **options: Unpack[Options]) -> Any:
    return _declare("text", label, default or "", default, **options)


def choice(label: str, choices: Mapping[str, str], default: int = 0, **options: Unpack[Options]) -> Any:
    """The job finds a key of `choices`. Scripts give its position, so only ever add to the end."""
    return _declare("choice", label, list(choices)[default], default, choices=choices, **options)


def switch(label: str, default: bool = False, **options: Unpack[Options]) -> Any:
    return _declare("switch", label, default, default, **options)


def crs(label: str, **options: Unpack[Options]) -> Any:
    """The job finds a code such as "EPSG:28992", or WKT."""
    return _declare("crs", label, "", **options)


def file(label: str, extension: str, **options: Unpack[Options]) -> Any:
    return _declare("file", label, "", extension=extension, **options)


def files(label: str, **options: Unpack[Options]) -> Any:
    return _declare("files", label, (), **options)


def folder(label: str, in_profile: str = "", **options: Unpack[Options]) -> Any:
    """Left empty in QGIS, it is the folder `in_profile` of the user's profile."""
    return _declare("folder", label, "", in_profile=in_profile, **options)


def output_layer(
    label: str,
    shape: Shape = "table",
    *,
    drawn: Shape | None = None,
    measured: bool = False,
    by_default: bool = True,
    **options: Unpack[Options],
) -> Any:
    """The job finds whether an output is wanted.

    A new table is `drawn` in the request's `crs`, or the result's, unless it is `measured` like the inputs.
    """
    details = {"shape": shape, "drawn": drawn or shape, "measured": measured, "by_default": by_default}
    return _declare("output layer", label, False, **details, **options)


def output_file(label: str, extension: str, *, by_default: bool = True, **options: Unpack[Options]) -> Any:
    return _declare("output file", label, False, extension=extension, by_default=by_default, **options)


def output_folder(label: str) -> Any:
    return _declare("output folder", label, False)


def report() -> Any:
    return output_file(msg("Report"), "html", optional=True)


def streets(geometry: Geometry = "for the report") -> Any:
    """For an analysis whose report has a map. One that maps a file's own coordinates takes them as drawn."""
    label = msg("Streets, for the report's map")
    return layer(label, "any", geometry=geometry, whole=True, optional=True)


def model_crs() -> Any:
    return crs(
        msg("Coordinate system of the model"),
        optional=True,
        help=msg("A model does not record it. Its coordinates are used as they are."),
    )


def seed() -> Any:
    return integer(
        msg("Random seed"), 1, 0, advanced=True, help=msg("The same seed and data give the same result.")
    )


DIAMETER_UNITS = {"mm": msg("millimetres"), "cm": msg("centimetres"), "m": msg("metres"), "in": msg("inches")}


def diameter_unit() -> Any:
    return choice(msg("Unit of the diameter"), DIAMETER_UNITS, advanced=True)


def length_unit(label: str) -> Any:
    return choice(label, {"m": msg("metres"), "ft": msg("feet")}, advanced=True)
