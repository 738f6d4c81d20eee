"""The actions, as fields store them and as maps and reports show them. Standard library only."""

from __future__ import annotations

from ..translation import tr

# These take a pipe's risk away, and are what a renewal plan pays for.
WORKS = ("repair", "line", "replace")


def action_words() -> dict[str, str]:
    """Each stored name, from the lightest to the heaviest, with its word in the user's language."""
    return {
        "nothing": tr("Nothing"),
        "inspect": tr("Inspection"),
        "clean": tr("Cleaning"),
        "repair": tr("Repair"),
        "line": tr("Lining"),
        "replace": tr("Replacement"),
    }


def action_classes() -> dict[str, tuple[str, ...]]:
    """The five colours of a map, by label."""
    words = action_words()
    return {
        words["nothing"]: ("nothing",),
        words["inspect"]: ("inspect",),
        tr("Clean or repair"): ("clean", "repair"),
        words["line"]: ("line",),
        words["replace"]: ("replace",),
    }
