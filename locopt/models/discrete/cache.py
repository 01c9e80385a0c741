"""What is kept from one solve of a problem to the next, so that a sweep measures its distances once."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from locopt.problem import Problem

T = TypeVar("T")

_CACHE: WeakKeyDictionary[Problem, dict[str, tuple[Hashable, Any]]] = WeakKeyDictionary()


def cached(problem: Problem, name: str, key: Hashable, make: Callable[[], T]) -> T:
    """The last thing of this name made for the problem, if it has this key.

    Nothing kept may refer to the problem, or the problem would never be freed.
    """
    kept = _CACHE.setdefault(problem, {})
    last = kept.get(name)
    if last is None or last[0] != key:
        last = kept[name] = key, make()
    thing: T = last[1]
    return thing
