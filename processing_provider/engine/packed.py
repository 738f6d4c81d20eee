"""Columns as the engine sends them, in a fraction of the memory of Python's own objects."""

from __future__ import annotations

import base64
import json
import zlib
from array import array
from collections.abc import Iterator
from typing import Any


class PackedNumbers:
    """Reads like a list of floats or ints, with None for NaN."""

    def __init__(self, encoded: str, whole: bool) -> None:
        self._numbers, self._whole = array("d", base64.b64decode(encoded)), whole

    def __len__(self) -> int:
        return len(self._numbers)

    def __iter__(self) -> Iterator[float | None]:
        if self._whole:
            return (int(number) if number == number else None for number in self._numbers)
        return (number if number == number else None for number in self._numbers)


class PackedCells:
    """Reads like a list, and unpacks one part at a time."""

    def __init__(self, count: int, parts: list[str]) -> None:
        self._count, self._parts = count, parts

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Any]:
        for part in self._parts:
            yield from json.loads(zlib.decompress(base64.b64decode(part)))


def unpack_table(table: dict[str, Any]) -> dict[str, Any]:
    for holder, key in [(table, "wkb"), *((column, "values") for column in table["columns"])]:
        if isinstance(holder[key], dict):
            holder[key] = PackedCells(**holder[key])
    return table


def unpack(column: dict[str, Any]) -> dict[str, Any]:
    """The column with its `values` readable."""
    if isinstance(column["values"], str):
        column["values"] = PackedNumbers(column["values"], column["kind"] == "integer")
    elif isinstance(column["values"], dict):
        column["values"] = PackedCells(**column["values"])
    return column
