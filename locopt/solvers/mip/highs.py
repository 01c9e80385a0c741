"""HiGHS under a run's clock.

HiGHS can go for many seconds without looking at its time limit or an interrupt. So only a brief attempt is
made in this process, and a longer search gets a process of its own, which can be ended at any moment.
"""

import contextlib
import math
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from locopt.arrays import Floats
from locopt.solvers.mip.program import Program
from locopt.solvers.run import PROOF_GAP, Run

_BRIEF_SECONDS = 0.6
_BRIEF_SIZE = 60_000
_OBJECTIVE = 2.0**16  # the size of objective that suits HiGHS's absolute tolerances


class Outcome(NamedTuple):
    values: Floats | None
    """The best solution found."""
    bound: float
    """Infinite when there is no solution."""
    complete: bool


def solve_program(
    program: Program,
    run: Run,
    *,
    start: Floats | None = None,
    watch: Callable[[Outcome], None] | None = None,
    options: Mapping[str, Any] | None = None,
) -> Outcome:
    """The best solution and bound by the end of the run. `watch` sees them as they improve."""
    settings = {"mip_rel_gap": PROOF_GAP / 4, "mip_abs_gap": 0.0, "random_seed": run.seed % 2**31}
    costs = np.abs(program.cost[program.cost != 0])
    costs = costs if len(costs) else np.ones(1)
    size = 100 * np.median(costs) if start is None else max(abs(program.cost @ start), costs.min())
    while True:
        scale, outcome = _OBJECTIVE / 2.0 ** math.frexp(size)[1], Outcome(start, -math.inf, False)
        for values, bound, complete in _states(program, scale, start, settings | dict(options or {}), run):
            values = outcome.values if values is None else values
            found = size if values is None else max(abs(program.cost @ values), costs.min())
            if found < size / 1e4:  # so far below the size expected that the tolerances could hide better
                start, size = values, found
                break
            if bound == math.inf and values is not None:
                continue  # "no solution" beside a known one is a numerical failure, and proves nothing
            outcome = Outcome(values, max(outcome.bound, bound / scale), complete)
            if watch is not None:
                watch(outcome)
        else:
            return outcome


def _states(
    program: Program, scale: float, start: Floats | None, options: dict[str, Any], run: Run
) -> Iterator[tuple[Any, float, bool]]:
    from locopt.solvers.mip.worker import call

    if run.expired():
        return
    model = program.arrays(scale)
    if program.size <= _BRIEF_SIZE:
        state = call(model, start, options | {"time_limit": min(_BRIEF_SECONDS, run.remaining())})
        yield state
        if state[2]:
            return
    if not run.expired():
        yield from _in_own_process((model, start, options), run)


def _in_own_process(arguments: tuple[Any, ...], run: Run) -> Iterator[tuple[Any, float, bool]]:
    command = [sys.executable, "-P", str(Path(__file__).with_name("worker.py"))]
    states: queue.SimpleQueue[Any] = queue.SimpleQueue()
    pipe = subprocess.PIPE
    # A session of its own keeps Ctrl-C, which means "stop and keep the best plan", away from the worker.
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True)
    relay = threading.Thread(target=_relay, args=(process, arguments, states), daemon=True)
    relay.start()
    try:
        while not run.expired():
            with contextlib.suppress(queue.Empty):
                if (state := states.get(timeout=0.05)) is None:
                    return
                yield state
    finally:
        process.kill()
        relay.join()
        with contextlib.suppress(OSError), process:  # closes the pipes
            process.wait()


def _relay(process: Any, arguments: tuple[Any, ...], states: queue.SimpleQueue[Any]) -> None:
    with contextlib.suppress(EOFError, OSError, pickle.UnpicklingError):  # the worker has ended
        pickle.dump(arguments, process.stdin)
        process.stdin.flush()
        while True:
            states.put(pickle.load(process.stdout))
    states.put(None)
