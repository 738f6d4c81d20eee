"""The order in which to work through gates or formulas."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable
from typing import TypeVar

Key = TypeVar("Key", bound=Hashable)


def inputs_first(starts: Iterable[Key], inputs_of: Callable[[Key], Iterable[Key]]) -> list[Key]:
    """Everything reachable from `starts`, each item after its inputs. Uses no recursion."""
    order: list[Key] = []
    seen: set[Key] = set()
    for start in starts:
        if start in seen:
            continue
        seen.add(start)
        stack = [(start, iter(inputs_of(start)))]
        while stack:
            for child in stack[-1][1]:
                if child not in seen:
                    seen.add(child)
                    stack.append((child, iter(inputs_of(child))))
                    break
            else:
                order.append(stack.pop()[0])
    return order
