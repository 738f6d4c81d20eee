"""Read a fault tree from a table with one row per gate or event, linked by `inputs` or by `parent`."""

from __future__ import annotations

from dataclasses import replace
from datetime import date

import numpy as np

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.defaults import MISSION_HOURS
from qanat_engine.fault_tree.estimates import Scale
from qanat_engine.fault_tree.laws.common_causes import check_groups
from qanat_engine.fault_tree.model import (
    Element,
    FaultTree,
    Gate,
    HouseEvent,
    Kind,
    build_tree,
    check_size,
    defined_twice,
)
from qanat_engine.fault_tree.tables import headers
from qanat_engine.fault_tree.tables.corners import corner_fields
from qanat_engine.fault_tree.tables.groups import GroupFields
from qanat_engine.fault_tree.tables.scale import read_scale
from qanat_engine.fault_tree.tables.tree_rows import BASIC, GROUP, HOUSE, Layout, Row, no_name
from qanat_engine.fault_tree.tables.tree_values import RowValues
from qanat_engine.feedback import examples
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr


def read_tree_table(
    table: Table,
    *,
    top: str = "",
    scale: Scale | None = None,
    mission_time: float = MISSION_HOURS,
    year: int | None = None,
) -> FaultTree:
    """The layout is described in docs/fault-trees.md. `mission_time` is in hours; ages count to `year`."""
    check_size(len(table))
    layout = Layout(table)
    rows = layout.rows()
    causes = GroupFields(table, any(row.kind == GROUP for row in rows))
    taken = {*layout.fields, *causes.fields}
    values = RowValues(
        table,
        [name for name in table.field_names if name not in taken],
        rows,
        scale or read_scale(),
        mission_time,
        year or date.today().year,
    )
    _note_unread(table, {*taken, *values.fields, *corner_fields(table)})
    for index in sorted(set(range(len(table))) - {row.index for row in rows}):
        if values.has_value(index):
            raise no_name(table, index)
    for row in rows:
        if row.kind not in (None, BASIC):
            values.pass_over(row.index)
    defined = _merge_repeats(table, rows, values)
    _link(table, rows, defined)
    groups = causes.groups(rows, defined)
    check_groups(groups, mission_time)
    elements = [
        _element(table, row, values)
        for row in defined.values()
        if row.kind != GROUP or values.has_value(row.index)
    ]
    return build_tree(elements, top, groups, mission_time)


def _note_unread(table: Table, read: set[str | None]) -> None:
    unread = [name for name in table.field_names if name not in read and not headers.is_remark(name)]
    if unread := sorted(name for name in unread if any(table.texts(name))):
        # Numbers that go unread may be repair times or the like under a header that is not known.
        numeric = any(text and text[0].isdigit() for name in unread for text in table.texts(name))
        (table.feedback.doubt if numeric else table.feedback.warn)(
            tr(
                "These fields of “{layer}” are not used: {fields}.",
                layer=table.name,
                fields=examples(unread, 12),
            )
        )


def _merge_repeats(table: Table, rows: list[Row], values: RowValues) -> dict[str, Row]:
    """One row per name. A name may come again only to put the same event under another parent."""
    defined: dict[str, Row] = {}
    repeated = []
    for row in rows:
        first = defined.setdefault(fold(row.name), row)
        if first is row:
            continue
        elsewhere = row.parents and not set(map(fold, row.parents)) & set(map(fold, first.parents))
        same = row.kind in (None, first.kind) and row.label in ("", first.label) and row.n in (None, first.n)
        same = same and (np.isnan(row.k) or row.k == first.k) and values.repeats(row.index, first.index)
        if not elsewhere or not same or row.inputs:
            raise defined_twice(row.name, table.where(first.index), table.where(row.index))
        repeated.append(first.name)
    if repeated:
        table.feedback.assume(
            tr(
                "Rows with the same name are one event under several gates: {names}.",
                names=examples(dict.fromkeys(repeated)),
            )
        )
    return defined


def _link(table: Table, rows: list[Row], defined: dict[str, Row]) -> None:
    """Complete each gate's inputs from the rows that name it as their parent."""

    def spelt(name: str) -> str:
        return defined[fold(name)].name if fold(name) in defined else name

    for row in rows:
        row.inputs = [spelt(name) for name in row.inputs]
    listed = {(row.name, name) for row in rows for name in row.inputs}
    for row in rows:
        for name in row.parents:
            parent = defined.get(fold(name))
            if parent is None:
                raise InputError(
                    tr(
                        "{place}: the parent “{name}” is not defined. Add its row or correct the name.",
                        place=table.where(row.index),
                        name=name,
                    )
                )
            if (parent.name, spelt(row.name)) not in listed:
                parent.inputs.append(spelt(row.name))


def _element(table: Table, row: Row, values: RowValues) -> Element:
    where = table.where(row.index)
    if row.kind == GROUP:
        raise InputError(
            tr("{place}: a common cause takes its probability from its members. Clear the cell.", place=where)
        )
    if not isinstance(row.kind, Kind):
        if row.inputs:
            raise InputError(
                tr(
                    "{place}: “{name}” has inputs but is not a gate. Give it a type such as OR.",
                    place=where,
                    name=row.name,
                )
            )
        if row.kind == HOUSE:
            return HouseEvent(row.name, values.state(row.index), row.label, where)
        return replace(values.event(row.index, row.name), label=row.label, where=where)
    if values.has_value(row.index):
        raise InputError(
            tr(
                "{place}: gate “{name}” has a probability or rate, but a gate's is computed. Clear the cell.",
                place=where,
                name=row.name,
            )
        )
    is_vote = row.kind is Kind.AT_LEAST
    if is_vote and (not float(row.k).is_integer() or row.n not in (None, len(row.inputs))):
        raise InputError(
            tr(
                "{place}: gate “{name}” has {count} inputs. Write its type like “2 of {count}”, with one "
                "whole k.",
                place=where,
                name=row.name,
                count=len(row.inputs),
            )
        )
    if not is_vote and row.k > 0:
        raise InputError(
            tr(
                "{place}: gate “{name}” has a k but is not k-of-n. Clear k or change the type.",
                place=where,
                name=row.name,
            )
        )
    return Gate(row.name, row.kind, tuple(row.inputs), int(row.k) if is_vote else 0, row.label, where)
