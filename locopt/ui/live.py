"""The plans of a running solve, made ready for the page in a thread of their own."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from locopt.plans.plan import Plan
from locopt.plans.reach import reach_of
from locopt.plans.so_far import BestSoFar
from locopt.projects.inputs import Inputs
from locopt.projects.project import Result

REST = 5
"""Making or drawing a plan is followed by a pause this many times as long, to spare the cores."""

_FIRST_LOOK, _NEXT_LOOK = 0.6, 0.3  # seconds. A quick solve ends before the first.


class Live:
    """`result` is replaced only by a better plan. `best.judged` gives its verdict in the meantime."""

    def __init__(self, inputs: Inputs) -> None:
        self.best, self._inputs, self._ended = BestSoFar(), inputs, threading.Event()
        self.result: Result | None = None

    @contextmanager
    def following(self) -> Iterator[BestSoFar]:
        threading.Thread(target=self._follow, daemon=True).start()
        try:
            yield self.best
        finally:
            self._ended.set()

    def _follow(self) -> None:
        pause, last_cost = _FIRST_LOOK, 0.0
        while not self._ended.wait(pause):
            began, plan, pause = time.monotonic(), self.best.plan(), _NEXT_LOOK
            is_new = plan is not None and (
                self.result is None or plan.objective != self.result.plan.objective
            )
            if plan is not None and is_new and not self._ended.is_set():
                self.result = Result(self._inputs, ready_to_draw(plan))
            if is_new or time.monotonic() - began > pause:
                # The lesser of two, since the first also pays for loading the atlas.
                cost = time.monotonic() - began
                pause, last_cost = max(pause, REST * min(cost, last_cost)), cost


def ready_to_draw(plan: Plan) -> Plan:
    """With its shapes worked out here, where they hold up no page."""
    if plan.problem.mapped:
        _ = plan.zones, plan.routes, reach_of(plan)
    return plan
