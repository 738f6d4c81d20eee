"""The tree as SVG. It runs down the page, one gate or event per line, so that it stays readable."""

from __future__ import annotations

import math
from collections.abc import Mapping
from html import escape

from qanat_engine.fault_tree.markup import shorten, xml_text
from qanat_engine.fault_tree.model import FaultTree, Gate, Kind
from qanat_engine.fault_tree.reports.outline import Row, outline
from qanat_engine.fault_tree.reports.words import rounded
from qanat_engine.reporting.charts import BLUE, GREY, ORANGE, RED
from qanat_engine.translation import tr

WIDTH, LINE, HEADER = 860, 25, 30
NUMBERS_X, BARS_X, BAR_WIDTH = 690, 708, 95
# At A4's width, so many lines leave room on the page for a heading and a caption.
LINES_PER_PAGE = 36
CHARACTER_WIDTH = 6.9
_OR = "M-9 9Q-9 -3 0 -10Q9 -3 9 9Q0 3 -9 9Z"
_GATE_SHAPES = {
    Kind.AND: "M-9 9V-1A9 9 0 0 1 9 -1V9Z",
    Kind.OR: _OR,
    Kind.AT_LEAST: "M-9 -5L0 -10L9 -5V5L0 10L-9 5Z",
    Kind.XOR: f"{_OR}M-9 12Q0 6 9 12",
    Kind.NOT: "M-9 9L0 -5L9 9ZM0 -5a2.5 2.5 0 1 1 .1 0",
}
_EVENT = "M-6.5 0a6.5 6.5 0 1 0 13 0a6.5 6.5 0 1 0 -13 0"
_HOUSE = "M-7 8V-2L0 -8L7 -2V8Z"
_TRANSFER = "M-8 7L0 -8L8 7Z"


def draw_pages(
    tree: FaultTree, values: Mapping[str, float], shares: Mapping[str, float], unit: str
) -> list[str]:
    """The drawing in pieces that each fit a printed page, so that no line is cut in two."""
    count = len(outline(tree, shares))
    size = math.ceil(count / math.ceil(count / LINES_PER_PAGE))
    return [
        draw_tree(tree, values, shares, unit, slice(start, start + size)) for start in range(0, count, size)
    ]


def draw_tree(
    tree: FaultTree,
    values: Mapping[str, float],
    shares: Mapping[str, float],
    unit: str = "",
    lines: slice = slice(0, None),
) -> str:
    """`values` is per gate and event, under the heading `unit`; `shares` is per event and drawn as bars."""
    rows = outline(tree, shares)
    height = HEADER + len(rows[lines]) * LINE
    indent = min(30.0, 320 / max(row.depth for row in rows))
    points = [
        (16 + row.depth * indent, HEADER + (index - lines.start + 0.5) * LINE)
        for index, row in enumerate(rows)
    ]
    repeated = _repeated(tree)
    largest = max([*shares.values(), 1e-300])
    bands, links, marks = [], [], []
    for row, (x, y) in zip(rows, points, strict=True):
        if row.parent is not None and y > HEADER and points[row.parent][1] < height:
            parent_x, parent_y = points[row.parent]
            links.append(f"M{parent_x:.1f} {max(parent_y, HEADER)}V{min(y, height + LINE)}H{x:.1f}")
        if not HEADER < y < height:
            continue
        if row.opened:
            bands.append(f'<rect y="{y - LINE / 2 + 1}" width="{WIDTH}" height="{LINE - 2}" fill="#f1f4f6"/>')
        marks.append(
            f'<g transform="translate(0 {y})">{_symbol(tree, row, x, repeated)}{_caption(tree, row, x)}'
        )
        if row.name and row.name in values:
            marks.append(_text(rounded(values[row.name]), NUMBERS_X, 'text-anchor="end"'))
        if row.name and row.name in shares:
            length = BAR_WIDTH * max(shares[row.name], 0) / largest
            marks.append(f'<rect x="{BARS_X}" y="-5" width="{length:.1f}" height="10" fill="{RED}"/>')
            marks.append(_text(f"{shares[row.name]:.1%}", BARS_X + length + 5, 'font-size="11"'))
        marks.append("</g>")
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{height}" '
        f'viewBox="0 0 {WIDTH} {height}" font-size="13" fill="#1d262d" role="img">'
        '<g transform="translate(0 14)" fill="#53616b">'
        + _text(unit, NUMBERS_X, 'text-anchor="end"')
        + _text(tr("Share (Fussell-Vesely)"), BARS_X)
        + f'</g>{"".join(bands)}<path d="{"".join(links)}" fill="none" stroke="{GREY}"/>'
        + f"{''.join(marks)}</svg>"
    )


def _repeated(tree: FaultTree) -> set[str]:
    seen: set[str] = set()
    repeated: set[str] = set()
    for gate in tree.gates.values():
        repeated |= seen.intersection(gate.inputs)
        seen.update(gate.inputs)
    return repeated


def _symbol(tree: FaultTree, row: Row, x: float, repeated: set[str]) -> str:
    if row.name is None:
        return ""
    if row.name in tree.gates:
        kind = tree.gates[row.name].kind
        shape, fill = (
            (_GATE_SHAPES[kind], "#fff" if kind is Kind.OR else BLUE) if row.opened else (_TRANSFER, GREY)
        )
    else:
        shape, fill = (
            _HOUSE if row.name in tree.houses else _EVENT,
            ORANGE if row.name in repeated else "#fff",
        )
    return f'<path transform="translate({x:.1f})" d="{shape}" fill="{fill}" stroke="#1d262d"/>'


def _caption(tree: FaultTree, row: Row, x: float) -> str:
    if row.name is None:
        return _text(tr("and {count} more inputs", count=row.hidden), x + 6, f'fill="{GREY}"')
    item = tree.element(row.name)
    room = int((NUMBERS_X - 80 - x) / CHARACTER_WIDTH)
    note = _note(tree, row)
    name = shorten(item.name, room // 2 if item.label else room - len(note) - 4)
    label = shorten(item.label, room - len(name) - len(note) - 4)
    return (
        f'<text x="{x + 16:.1f}" y="4.5"><title>{_escaped(f"{item.name} {item.label}")}</title>'
        f'<tspan font-weight="600">{_isolated(name)}</tspan> <tspan dx="3">{_isolated(label)}</tspan> '
        f'<tspan dx="3" fill="{BLUE}" font-size="11.5">{_isolated(note)}</tspan></text>'
    )


def gate_logic(gate: Gate) -> str:
    """A gate's type, in the reader's language."""
    return tr("{k} of {n}", k=gate.k, n=len(gate.inputs)) if gate.kind is Kind.AT_LEAST else gate.kind.name


def _note(tree: FaultTree, row: Row) -> str:
    if row.name in tree.houses:
        return tr("true") if tree.houses[row.name].state else tr("false")
    if row.name not in tree.gates:
        return ""
    if row.drawn_above:
        return tr("drawn above")
    if row.opened:
        return gate_logic(tree.gates[row.name])
    return tr("{count} events, not drawn", count=sum(name in tree.events for name in tree.below(row.name)))


def _escaped(text: str) -> str:
    return escape(xml_text(text))


def _isolated(text: str) -> str:
    """Escaped text that keeps its own direction, so Persian does not change places with its neighbours."""
    return f"&#x2068;{_escaped(text)}&#x2069;"


def _text(text: str, x: float, attributes: str = "") -> str:
    return f'<text x="{x:.1f}" y="4.5" {attributes}>{_isolated(text)}</text>'
