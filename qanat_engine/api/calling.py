"""A request as a documented function."""

from __future__ import annotations

import inspect
import os
import sys
import textwrap
from collections.abc import Callable
from dataclasses import replace
from typing import Any, ParamSpec, Protocol, cast, overload

from tqdm import tqdm

from qanat_engine.api.frames import Frames
from qanat_engine.api.outcome import Outcome, collect
from qanat_engine.feedback import Feedback
from qanat_engine.imported import with_imported_fields
from qanat_engine.parameters import Frame, Parameter
from qanat_engine.request import Request

P = ParamSpec("P")
_settings: dict[str, bool | None] = {"progress": None}


class Analysis(Protocol[P]):
    @overload
    def __call__(self, *_: P.args, **parameters: P.kwargs) -> Outcome: ...
    @overload
    def __call__(
        self, input: Frame | str | os.PathLike[str], /, *_: P.args, **parameters: P.kwargs
    ) -> Outcome: ...


def show_progress(shown: bool | None) -> None:
    """Always or never draw a progress bar. With None, as at first, only a terminal or a notebook gets one."""
    _settings["progress"] = shown


def analysis(make: Callable[P, Request]) -> Analysis[P]:
    kind = cast(type[Request], make)
    first, *others = sorted(kind.parameters().values(), key=lambda parameter: parameter.name != "input")
    signature = inspect.Signature(
        [_argument(first, True), *map(_argument, others)], return_annotation=Outcome
    )

    def function(*positional: Any, **keywords: Any) -> Outcome:
        return _run(kind, signature.bind(*positional, **keywords).arguments)

    function.__name__ = function.__qualname__ = kind.id()
    function.__module__, function.__doc__ = "qanat_engine.api", _docstring(kind, [first, *others])
    function.__dict__["__signature__"] = signature
    return function


def _run(kind: type[Request], given: dict[str, Any]) -> Outcome:
    request, notes = kind(**given), list[str]()
    request = with_imported_fields(
        request,
        lambda layer: list(map(str, getattr(getattr(request, layer), "columns", ()))),
        lambda layer, field: bool(getattr(request, layer)[field].notna().any()),
        notes.append,
    )
    request.check()
    shown = _settings["progress"]
    if shown is None:
        shown = "ipykernel" in sys.modules or bool(sys.stderr and sys.stderr.isatty())
    with tqdm(
        desc=kind.id(), total=1, disable=not shown, leave=False, bar_format="{l_bar}{bar}| {elapsed}"
    ) as bar:

        def draw(message: dict[str, Any]) -> None:
            if message["kind"] == "progress":
                if message["text"] not in ("", bar.__dict__.get("desc")):
                    bar.set_description_str(message["text"])
                bar.update(message["fraction"] - bar.n)

        feedback = Feedback(draw)
        feedback.assumptions += notes
        frames = Frames(request, feedback)
        tables: dict[str, Any] = frames.tables()
        result = replace(request, **tables).run(feedback)
    return collect(request, result, frames, feedback, given)


def _argument(parameter: Parameter, first: bool = False) -> inspect.Parameter:
    needed = (
        not (parameter.optional or parameter.imported or parameter.is_output) and parameter.default is None
    )
    position = inspect.Parameter.POSITIONAL_OR_KEYWORD if first else inspect.Parameter.KEYWORD_ONLY
    return inspect.Parameter(
        parameter.name, position, default=inspect.Parameter.empty if needed else parameter.default
    )


def _docstring(kind: type[Request], parameters: list[Parameter]) -> str:
    lines = [
        f"{kind.TITLE}.\n",
        *(textwrap.fill(text, 100) + "\n" for text in kind.HELP),
        "Parameters\n" + 10 * "-",
    ]
    for item in parameters:
        choices = ", ".join(f"{number} or {key!r}" for number, key in enumerate(item.choices))
        held = {"layer": "DataFrame", "output layer": "path to write it to", "output file": "True, or a path"}
        lines.append(f"{item.name} : {choices or held.get(item.kind, item.kind)}")
        lines.append(textwrap.indent(textwrap.fill(f"{item.label}. {item.help}".strip(), 96), "    "))
    values = "".join(
        f"\n    values[{name!r}]: {label}" for name, label in {**kind.NUMBERS, **kind.TEXTS}.items()
    )
    return "\n".join([*lines, "\nReturns\n-------\nOutcome" + values])
