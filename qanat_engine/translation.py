"""Translation of everything a user reads, on both sides of the process boundary."""

from __future__ import annotations

from typing import Any

RIGHT_TO_LEFT = frozenset({"fa"})

_active: dict[str, Any] = {"language": "en", "messages": {}}


def use_language(language: str, messages: dict[str, str]) -> None:
    """Make `tr` look its templates up in `messages`."""
    _active.update(language=language, messages=messages)


def active_catalogue() -> dict[str, Any]:
    """The arguments of `use_language` now in force, to hand to another process."""
    return dict(_active)


def language() -> str:
    return _active["language"]


def tr(template: str, /, **values: Any) -> str:
    """Translate a literal `str.format` template, then fill its named slots."""
    return _active["messages"].get(template, template).format(**values)


def msg(text: str, /) -> str:
    """Mark a literal that is defined before the language is known. Show it through `translated`."""
    return text


def translated(text: str) -> str:
    return _active["messages"].get(text, text)
