"""Experts' opinions on basic events, from a long or wide table."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from qanat_engine.errors import InputError
from qanat_engine.fault_tree.estimates import Scale, only_rows, read_estimates
from qanat_engine.fault_tree.fuzzy import Estimate
from qanat_engine.fault_tree.model import FaultTree
from qanat_engine.fault_tree.tables import headers
from qanat_engine.fault_tree.tables.corners import corner_fields, read_corner_estimates
from qanat_engine.fault_tree.tables.experts import (
    find_experts,
    holds_opinions,
    is_no_opinion,
    is_statistic,
    note_left_out,
    numbered_experts,
)
from qanat_engine.fault_tree.tables.rated_events import RatedEvents
from qanat_engine.reading.table import Table, fold
from qanat_engine.translation import tr

_EXPERT = ("expert", "operator", "respondent", "کارشناس", "خبره")
_OPINION = (
    "opinion",
    "rating",
    "word",
    "answer",
    "likelihood",
    "probability",
    "value",
    "نظر",
    "پاسخ",
    "احتمال",
)
_WEIGHT = ("weight", "weights", "وزن")


@dataclass(frozen=True)
class Opinion:
    event: str
    expert: str
    estimate: Estimate
    weight: float | None
    where: str


def read_opinions(
    table: Table, tree: FaultTree, scale: Scale, expert_fields: Sequence[str] = ()
) -> list[Opinion]:
    """From a row per opinion, a row per event with a field per expert, or a row per expert."""
    events = RatedEvents(tree)
    event_fields = [name for name in table.field_names if events.find(name)]
    if event_fields and not (table.find(*headers.EVENT) and events.fill(table)):
        opinions = list(_row_per_expert(table, events, scale))
    else:
        event = headers.event_field(table, list(tree.events))
        # Fields a, b and c are experts, unless another field names the expert.
        has_corners = corner_fields(table) and (table.find(*_EXPERT) or not table.find("a"))
        if has_corners and not table.find(*_EXPERT):
            # Beside experts' fields, a lowest and a highest sum them up.
            others = _data_fields(table, event, table.find(*_WEIGHT), *corner_fields(table))
            has_corners = not any(
                not is_no_opinion(name) and holds_opinions(table, name, scale) for name in others
            )
        is_long = (_opinion_field(table) or has_corners) and not numbered_experts(table.field_names)
        if is_long and not expert_fields:
            opinions = list(_row_per_opinion(table, event, events, scale))
        else:
            opinions = list(_row_per_event(table, event, events, scale, expert_fields))
    seen: dict[tuple[str, str], Opinion] = {}
    for opinion in opinions:
        first = seen.setdefault((opinion.event, fold(opinion.expert)), opinion)
        if first is not opinion and opinion.expert:
            raise InputError(
                tr(
                    "“{expert}” rates “{name}” twice ({first}; {second}). Keep one.",
                    expert=opinion.expert,
                    name=opinion.event,
                    first=first.where,
                    second=opinion.where,
                )
            )
    if not opinions:
        raise InputError(
            tr("Layer “{layer}” holds no opinions. Fill it in or leave it out.", layer=table.name)
        )
    return [opinion for opinion in opinions if opinion.event in tree.events]


def _opinion_field(table: Table) -> str | None:
    return table.find(*_OPINION, *(f"{name} (%)" for name in _OPINION))


def _row_per_opinion(table: Table, event: str, events: RatedEvents, scale: Scale) -> Iterator[Opinion]:
    expert, weight, field = table.find(*_EXPERT), table.find(*_WEIGHT), _opinion_field(table)
    used = [field] if field else corner_fields(table)
    estimates = read_estimates(table, field, scale) if field else read_corner_estimates(table)
    unread = [name for name in _data_fields(table, event, expert, weight, *used) if any(table.texts(name))]
    for name in unread:
        if not is_no_opinion(name) and any(text and fold(text) in scale.by_key for text in table.texts(name)):
            raise InputError(
                tr(
                    "Layer “{layer}” has opinions in both “{first}” and “{second}”. Put each opinion on its "
                    "own row, or name every such field after its expert.",
                    layer=table.name,
                    first=used[0],
                    second=name,
                )
            )
    note_left_out(table, unread)
    table.feedback.assume(
        tr("The opinions in “{layer}” are read from: {fields}.", layer=table.name, fields=", ".join(used))
    )
    names, experts, weights = table.ids(event).tolist(), _experts(table, expert), _weights(table, weight)
    merged = 0
    for row, estimate in enumerate(estimates):
        # A cell that is merged down over several rows holds its value in the first alone.
        if row and names[row] is None and experts[row] and names[row - 1]:
            names[row], merged = names[row - 1], merged + 1
        elif row and names[row] and not experts[row] and experts[row - 1] and names[row] != names[row - 1]:
            experts[row], merged = experts[row - 1], merged + 1
            weights[row] = weights[row - 1] if weights[row] is None else weights[row]
        if estimate and not _is_summary(table, experts[row]):
            name = events.require(names[row], table.where(row, event))
            yield Opinion(name, experts[row], estimate, weights[row], table.where(row))
    if merged:
        table.feedback.assume(
            tr(
                "{count} rows of “{layer}” take their event or expert from the row above.",
                count=merged,
                layer=table.name,
            )
        )


def _row_per_event(
    table: Table, event: str, events: RatedEvents, scale: Scale, chosen: Sequence[str]
) -> Iterator[Opinion]:
    names = table.ids(event)
    weight_rows = [
        row for row, name in enumerate(names) if name and fold(name) in _WEIGHT and not events.find(name)
    ]
    weight_rows = weight_rows[:1]
    if table.find(*_WEIGHT) and not chosen:
        raise InputError(
            tr(
                "Layer “{layer}” has a field per expert, so weights go in a row named weight.",
                layer=table.name,
            )
        )
    rows = set(range(len(table))) - set(weight_rows)
    candidates = [table.require(name) for name in chosen] or _data_fields(table, event)
    answers = Table(
        table.name,
        {name: only_rows(table, name, rows).raw(name) for name in candidates},
        feature_ids=table.feature_ids,
        feedback=table.feedback,
        decimal_mark=table.decimal_mark,
    )
    for expert, fields in find_experts(answers, scale, all_of_them=bool(chosen)).items():
        weights = [_weights(only_rows(table, field, weight_rows), field) for field in fields]
        weight = next((each[row] for each in weights for row in weight_rows if each[row] is not None), None)
        column = (
            read_corner_estimates(answers, fields)
            if fields[1:]
            else read_estimates(answers, fields[0], scale)
        )
        for row, estimate in enumerate(column):
            if estimate:
                name = events.require(names[row], table.where(row, event))
                yield Opinion(name, expert, estimate, weight, table.where(row, fields[0]))


def _row_per_expert(table: Table, events: RatedEvents, scale: Scale) -> Iterator[Opinion]:
    expert = next(
        (name for name in headers.find_all(table, (*_EXPERT, "name", "نام")) if not events.find(name)), None
    )
    weight = table.find(*_WEIGHT)
    experts, weights = _experts(table, expert), _weights(table, weight)
    others = [
        name
        for name in _data_fields(table, expert, weight)
        if not events.find(name) and any(table.texts(name))
    ]
    # The rest may be misspelt events, which are refused below.
    about_people = [name for name in others if is_no_opinion(name) or not holds_opinions(table, name, scale)]
    note_left_out(table, about_people)
    rows = {row for row in range(len(table)) if not _is_summary(table, experts[row])}
    for field in table.field_names:
        if events.find(field) or (field in others and field not in about_people):
            name = events.require(field, tr("Layer “{layer}”, header", layer=table.name))
            for row, estimate in enumerate(read_estimates(only_rows(table, field, rows), field, scale)):
                if estimate:
                    yield Opinion(name, experts[row], estimate, weights[row], table.where(row, field))


def _is_summary(table: Table, expert: str) -> bool:
    if summary := is_statistic(expert):
        table.feedback.warn(
            tr(
                "Rows of “{layer}” named “{name}” are no expert's, and are left out.",
                layer=table.name,
                name=expert,
            )
        )
    return summary


def _data_fields(table: Table, *used: str | None) -> list[str]:
    skipped = {*used, *headers.find_all(table, (*headers.LABEL, *headers.EVENT))}
    return [name for name in table.field_names if name not in skipped and not headers.is_remark(name)]


def _experts(table: Table, field: str | None) -> list[str]:
    return [name or "" for name in table.ids(field)] if field else [""] * len(table)


def _weights(table: Table, field: str | None) -> list[float | None]:
    if field is None:
        return [None] * len(table)
    numbers = table.numbers(field).tolist()
    for row, number in enumerate(numbers):
        if number < 0:
            raise InputError(
                tr("{place}: a weight cannot be negative. Correct it.", place=table.where(row, field))
            )
    return [None if math.isnan(number) else number for number in numbers]


def with_weights(opinions: list[Opinion], table: Table) -> list[Opinion]:
    """The opinions, weighted by a table of `expert` and `weight` in place of any weights of their own."""
    experts = _experts(table, table.require(*_EXPERT, "name", "نام"))
    weights: dict[str, float] = {}
    for row, weight in enumerate(_weights(table, table.require(*_WEIGHT))):
        if weight is not None and weights.setdefault(fold(experts[row]), weight) != weight:
            raise InputError(
                tr("{place}: this expert already has another weight. Keep one.", place=table.where(row))
            )
    for opinion in opinions:
        if fold(opinion.expert) not in weights:
            raise no_weight(opinion)
    return [replace(opinion, weight=weights[fold(opinion.expert)]) for opinion in opinions]


def no_weight(opinion: Opinion) -> InputError:
    return InputError(
        tr(
            "{place}: expert “{expert}” has no weight. Give every expert one, or none.",
            place=opinion.where,
            expert=opinion.expert,
        )
    )
