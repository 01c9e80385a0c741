"""Many pieces of work on one large input: on this machine's cores, or on a Dask cluster."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from contextlib import AbstractContextManager, ExitStack, nullcontext
from typing import Any, Protocol, TypeVar

from locopt.errors import InputError

S = TypeVar("S")
I = TypeVar("I")  # noqa: E741
R = TypeVar("R")

_POLL_SECONDS = 0.05
_GRACE_SECONDS = 10.0  # after a stop, for work that it cannot reach: a lost worker's, or a compiler's


class Cores(Executor):
    """Threads, by default one for each core. The solvers release the GIL, so threads share one input.

    Unlike a `ThreadPoolExecutor`'s, they never keep the program from ending, as a dashboard's must not.
    """

    def __init__(self, count: int | None = None) -> None:
        if count is not None and count < 1:
            raise InputError(f"The number of cores must be 1 or more, not {count}.")
        self._count = self._idle = count or usable_cores()
        self._lock = threading.Condition()
        self._waiting: deque[tuple[Future[Any], Callable[[], Any]]] = deque()

    def submit(self, fn: Callable[..., R], /, *args: Any, **kwargs: Any) -> Future[R]:
        future: Future[R] = Future()
        with self._lock:
            self._waiting.append((future, lambda: fn(*args, **kwargs)))
            if self._idle:
                self._idle -= 1
                threading.Thread(target=self._work, daemon=True).start()
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        """Wait for the work submitted, as the end of a `with` block does. More may be submitted later."""
        with self._lock:
            for future, _ in list(self._waiting) if cancel_futures else ():
                future.cancel()
            if wait:
                self._lock.wait_for(lambda: self._idle == self._count)

    def _work(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._idle += 1
                    self._lock.notify_all()
                    return
                future, call = self._waiting.popleft()
            if future.set_running_or_notify_cancel():
                try:
                    future.set_result(call())
                except BaseException as error:
                    future.set_exception(error)


class Handle(Protocol):
    """What travels with each piece of work in place of the shared input."""

    def open(self) -> tuple[Any, threading.Event]:
        """Where the work runs: the input, and the event that tells the work to stop."""

    def halt(self) -> None:
        """Where the work was submitted: set that event. It may be called again and again."""


def run_chains(
    step: Callable[[S, I, Any, threading.Event], R],
    shared: S,
    chains: Iterable[Iterable[I]],
    *,
    arrived: Callable[[I, R], None],
    carry: Callable[[R], Any] = lambda _: None,
    executor: Executor | None = None,
    stop: threading.Event | None = None,
) -> None:
    """Call `step(shared, item, carried, stop)` for every item, and `arrived(item, result)` in this thread.

    Chains run side by side, and the items of each in order. A step is given `carry` of the result before it,
    or None at first, so results depend on neither the executor nor timing. Once `stop` is set, steps under
    way are asked to end and no others begin. A step's exception ends the run.
    """
    pool = executor or Cores()
    pending: dict[Future[list[R]], tuple[I, Iterator[I]]] = {}
    with ExitStack() as stack:
        handle = stack.enter_context(_sharing(pool, shared))
        stack.callback(_cancel_pending, handle, pending)

        def advance(chain: Iterator[I], carried: Any) -> None:
            for item in chain:
                if stop is None or not stop.is_set():
                    pending[pool.submit(_run_step, step, handle, item, carried)] = item, chain
                return

        for chain in chains:
            advance(iter(chain), None)
        for future in _as_finished(pending, handle, stop or threading.Event()):
            item, rest = pending.pop(future)
            for result in [] if future.cancelled() else future.result():
                advance(rest, carry(result))
                arrived(item, result)


def _as_finished(pending: dict[Future[R], Any], handle: Handle, stop: threading.Event) -> Iterator[Future[R]]:
    """The caller removes each future that it is given, and may add others."""
    deadline = None
    while pending and (deadline is None or time.monotonic() < deadline):
        if stop.is_set():
            deadline = deadline or time.monotonic() + _GRACE_SECONDS
            _halt(handle, pending)
        wait(pending, _POLL_SECONDS, FIRST_COMPLETED)
        yield from [future for future in pending if future.done()]


def _halt(handle: Handle, futures: Iterable[Future[Any]]) -> None:
    for future in futures:
        future.cancel()
    handle.halt()


def _cancel_pending(handle: Handle, pending: dict[Future[Any], Any]) -> None:
    if pending:
        _halt(handle, pending)
        wait([future for future in pending if not future.cancelled()], 1.0)


def _run_step(step: Callable[..., R], handle: Handle, item: Any, carried: Any) -> list[R]:
    """The step's result, or nothing if the run was stopped while it waited."""
    shared, stop = handle.open()
    return [] if stop.is_set() else [step(shared, item, carried, stop)]


def _sharing(executor: Executor, shared: object) -> AbstractContextManager[Handle]:
    """An executor with a `share` method, as `Cluster` has, sends the input ahead of the work."""
    share = getattr(executor, "share", None)
    return nullcontext(_LocalHandle(shared)) if share is None else share(shared)


class _LocalHandle:
    """For threads. An executor of processes gets a copy with each piece, which a stop does not reach."""

    def __init__(self, shared: object) -> None:
        self._shared, self._stop = shared, threading.Event()

    def __reduce__(self) -> tuple[Any, ...]:
        return _LocalHandle, (self._shared,)

    def open(self) -> tuple[Any, threading.Event]:
        return self._shared, self._stop

    def halt(self) -> None:
        self._stop.set()


def usable_cores() -> int:
    affinity = getattr(os, "sched_getaffinity", None)  # Linux only
    return len(affinity(0)) if affinity else os.cpu_count() or 1
