"""What every solver is told about its run: the clock, the seed, the stop, and whom to report to."""

import math
import threading
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from locopt.common.messages import with_flag
from locopt.common.settings import Setting

PROOF_GAP = 1e-6
"""A plan is optimal when a valid bound is within this share of its objective."""

DEFAULT_TIME_LIMIT = 60.0
TIME_LIMIT = Setting(
    "positive",
    "Time limit, in seconds",
    "When it is reached, you get the best plan found so far.",
    DEFAULT_TIME_LIMIT,
    name="time_limit",
    most=math.inf,
    step=10,
    rule="The time limit must be more than 0 seconds",
)
_ABOUT_SEED = "The same seed gives the same plan. Another searches along another path."
SEED = Setting("whole", "Seed", _ABOUT_SEED, 0, name="seed", most=math.inf)
GAP = Setting(
    "number",
    "Close enough, %",
    "Stop once the plan is known to be this close to optimal. At 0, the search goes on for a proof.",
    0.0,
    name="gap",
    most=100,
    step=0.5,
    rule=with_flag("The gap", "gap") + " must be a percentage from 0 to 100",
)


def gap_between(objective: float, bound: float) -> float:
    """The share of the objective by which a better plan could differ, at most."""
    return abs(objective - bound) / (max(abs(objective), abs(bound)) or 1.0)


@dataclass(frozen=True)
class Progress:
    """A solver's state: what it is doing, its best objective so far and its bound, where it has them."""

    seconds: float
    stage: str
    objective: float | None = None
    bound: float | None = None
    _found: Any = field(default=None, repr=False, compare=False)
    """The plan of that objective, in the terms of whoever reports it, and never changed: see `relay.py`."""


@dataclass(frozen=True)
class Run:
    """One solve. The clock starts when the run is made."""

    time_limit: float = math.inf
    seed: int = 0
    stop: threading.Event = field(default_factory=threading.Event)
    progress: Callable[[Progress], None] | None = None
    start: Sequence[int] | None = None
    """The candidates that a similar plan opened, for a solver that can begin from them."""
    started: float = field(default_factory=time.perf_counter)
    mishaps: list[str] = field(default_factory=list)
    """What went wrong on the way, for the plan's warnings. The stages of a run share the one list."""
    gap: float = 0.0
    """A solver need not seek a plan that would save less than this share of its own objective."""
    close_enough: threading.Event = field(default_factory=threading.Event)
    """Set once a reported plan is as close to its bound as the caller asked. The run has then expired."""

    @classmethod
    def asked_for(cls, time_limit: float | None, seed: int, stop: threading.Event | None) -> "Run":
        """A run with a caller's limit and seed, or an `InputError` that names the one at fault."""
        limit = math.inf if time_limit is None else TIME_LIMIT.checked(time_limit)
        return cls(limit, SEED.checked(seed), stop or threading.Event())

    def without_gap(self) -> "Run":
        """The same clock and stop, for a step that is to be finished however close the plan is."""
        return replace(self, gap=0.0, close_enough=threading.Event())

    def elapsed(self) -> float:
        return time.perf_counter() - self.started

    def remaining(self) -> float:
        ended = self.stop.is_set() or self.close_enough.is_set()
        return 0.0 if ended else max(0.0, self.time_limit - self.elapsed())

    def expired(self) -> bool:
        """Whether the solver must now return the best that it has."""
        return self.remaining() == 0.0

    def report(
        self, stage: str, objective: float | None = None, bound: float | None = None, found: Any = None
    ) -> None:
        if self.progress is not None:
            self.progress(Progress(self.elapsed(), stage, objective, bound, found))
