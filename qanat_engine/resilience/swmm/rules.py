"""What a model's control rules read and move."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from qanat_engine.resilience.swmm.inp import Model, Row, duration_seconds, join_tokens

_LINK_WORDS = frozenset({"LINK", "CONDUIT", "PUMP", "ORIFICE", "WEIR", "OUTLET"})
# A later start resets a link's timer. One this short only stops a pump from chattering, and soon catches up.
_SHORT_TIMER_SECONDS = 300


@dataclass
class Rule:
    rows: list[Row] = field(default_factory=list)

    def mentions(self, words: Iterable[str]) -> set[str]:
        """The names that follow any of these keywords."""
        words = set(words)
        return {
            row.word(i + 1) for row in self.rows for i in range(1, len(row.tokens)) if row.word(i) in words
        }

    @property
    def nodes(self) -> set[str]:
        return self.mentions({"NODE"})

    @property
    def links(self) -> set[str]:
        return self.mentions(_LINK_WORDS)

    @property
    def reads_elapsed_time(self) -> bool:
        return "TIME" in self.mentions({"SIMULATION"})

    @property
    def needs_true_start(self) -> bool:
        """Whether it reads elapsed time, a long timer, a series, rain or a controller's past errors."""
        clocked = self.reads_elapsed_time or any(map(_reads_long_timer, self.rows))
        return clocked or bool(self.mentions({"TIMESERIES", "GAGE", "PID"}))

    def sensors(self, peak_depths: Mapping[str, float]) -> tuple[set[str], set[str]]:
        """The nodes and links at which less water could change a condition.

        Less cannot change a comparison with a depth that is not reached in the first place.
        """
        sensing, acting = Rule(), False
        for row in self.rows:
            acting = row.word(0) == "THEN" or (acting and row.word(0) != "RULE")
            simple = len(row.tokens) == 6 and (row.word(1), row.word(3)) == ("NODE", "DEPTH")
            simple = simple and re.fullmatch(r"\d*\.?\d+", row.word(5)) is not None
            if not acting and not (simple and peak_depths.get(row.word(2), 0) < float(row.word(5))):
                sensing.rows.append(row)
        return sensing.nodes, sensing.mentions(_LINK_WORDS)

    @property
    def text(self) -> str:
        return "\n".join(join_tokens(*row.tokens) for row in self.rows)


def _reads_long_timer(row: Row) -> bool:
    words = [token.upper() for token in row.tokens]
    if {"TIMEOPEN", "TIMECLOSED"}.isdisjoint(words):
        return False
    try:
        return duration_seconds(words[-1], 3600) > _SHORT_TIMER_SECONDS
    except ValueError:  # A variable, or a comparison with another timer.
        return True


def read_rules(model: Model) -> list[Rule]:
    """The rules in order. Where named variables or expressions may be shared, all count as one."""
    rows = model.rows("CONTROLS")
    if any(row.word(0) in ("VARIABLE", "EXPRESSION") for row in rows):
        return [Rule(rows)]
    rules: list[Rule] = []
    for row in rows:
        if row.word(0) == "RULE" or not rules:
            rules.append(Rule())
        rules[-1].rows.append(row)
    return rules


def closing_rule(links: Iterable[Row], start: int, end: int) -> str:
    """A rule that outranks the model's own, and a pump's levels, which would end a failure. Seconds."""
    actions = "\nAND ".join(
        join_tokens("PUMP", row.name, "STATUS", "=", "OFF")
        if row.section == "PUMPS"
        else join_tokens("CONDUIT", row.name, "STATUS", "=", "CLOSED")
        for row in links
    )
    if not actions:
        return ""
    return (
        f"\n[CONTROLS]\nRULE qanat_blockage\nIF SIMULATION TIME >= {max(start - 0.01, 0) / 3600:.9f}\n"
        f"AND SIMULATION TIME < {(end - 0.01) / 3600:.9f}\nTHEN {actions}\nPRIORITY 1e30\n"
    )


def starts_by_level(model: Model, link: Row) -> bool:
    """Such a pump is started at any step, also between the times at which rules are applied."""
    return link.section == "PUMPS" and model.number(link, 5, 0.0) > 0
