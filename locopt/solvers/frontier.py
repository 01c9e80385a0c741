"""The open nodes of a best-first branch and bound, and the work on them that is under way on other cores.

A fixed number of pieces of work are under way, and their results are taken in the order in which they were
begun. So the search takes the same path on any number of cores, however they are timed.
"""

import heapq
import itertools
import math
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any, Generic, Self, TypeVar

from locopt.parallel.executors import Cores, usable_cores

N = TypeVar("N")
R = TypeVar("R")

_UNDER_WAY = 4
_MOST_BYTES = 400_000_000  # in open nodes. Beyond that the search goes depth first, which needs few more.


class _AtOnce(Executor):
    def submit(self, fn: Callable[..., R], /, *args: Any, **kwargs: Any) -> Future[R]:
        future: Future[R] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


class Frontier(Generic[N]):
    """Use it in a `with` block, whose end waits for the work under way. That work must not change a node.

    Unless it is `parallel`, each piece of work is done as it is begun, and no block is needed.
    """

    def __init__(self, node_bytes: int, *, parallel: bool = True) -> None:
        self._room, self._numbers = _MOST_BYTES // node_bytes, itertools.count()
        self._heap: list[tuple[float, int, N]] = []
        self._stack: list[tuple[float, N]] = []
        self._under_way: deque[tuple[float, Future[Any], Callable[[Any], None]]] = deque()
        self._width = _UNDER_WAY if parallel else 1
        self._cores = Cores(min(usable_cores(), _UNDER_WAY)) if parallel else _AtOnce()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cores.shutdown(cancel_futures=True)

    @property
    def bound(self) -> float:
        """The least bound of a node that waits or is being worked on."""
        waiting = [bound for bound, _, _ in self._heap[:1]] + [bound for bound, _ in self._stack]
        return min([math.inf, *waiting, *(bound for bound, _, _ in self._under_way)])

    def push(self, bound: float, node: N) -> None:
        if len(self._heap) < self._room:
            heapq.heappush(self._heap, (bound, -next(self._numbers), node))
        else:
            self._stack.append((bound, node))

    def pop(self, cutoff: float) -> N | None:
        """The next node below the cutoff, if there is one and more work may begin."""
        if len(self._under_way) >= self._width:
            return None
        while self._stack:
            bound, node = self._stack.pop()
            if bound < cutoff:
                return node
        return heapq.heappop(self._heap)[2] if self._heap and self._heap[0][0] < cutoff else None

    def begin(self, bound: float, work: Callable[[], R], take: Callable[[R], None]) -> None:
        """The `bound` counts until `take` has had the work's result, in the thread of `finish_one`."""
        self._under_way.append((bound, self._cores.submit(work), take))

    def finish_one(self) -> bool:
        """Take the result of the oldest work. False if there is none."""
        if not self._under_way:
            return False
        _, future, take = self._under_way[0]
        take(future.result())
        self._under_way.popleft()
        return True
