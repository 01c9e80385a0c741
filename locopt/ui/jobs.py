"""Long work in the background, so that the page stays alive and a job outlives a refresh."""

import itertools
import logging
import threading
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any

from locopt.common.run import Progress
from locopt.errors import LocoptError
from locopt.projects.inputs import Inputs
from locopt.ui.live import Live

_MOST_REMEMBERED = 100


@dataclass(eq=False)
class Job:
    """`work` gets the job: it should obey `stop`, and may add to `progress` and `results` as it goes."""

    work: Callable[["Job"], None]
    owner: Hashable
    about: Any = None
    """Whatever the page needs to know of what was asked."""
    stop: threading.Event = field(default_factory=threading.Event)
    done: threading.Event = field(default_factory=threading.Event)
    progress: list[Progress] = field(default_factory=list)
    results: list[Any] = field(default_factory=list)
    error: LocoptError | None = None
    started: float | None = None
    live: Live | None = None
    """The plans on the way, while a solve has no result yet."""

    def run_options(self, inputs: Inputs, **others: Any) -> dict[str, Any]:
        """The keywords that a solve, a sweep and a test of robustness all take, with any others."""
        return {
            "time_limit": inputs.time_limit,
            "seed": inputs.seed,
            "gap": inputs.gap,
            "stop": self.stop,
            **others,
        }


class Queue:
    """Runs `slots` jobs at once, the visitor served longest ago first.

    With a `turn`, a visitor holds one slot at most, and a job is stopped, keeping what it has found, once it
    has run that many seconds and another visitor is waiting.
    """

    def __init__(self, slots: int, turn: float | None = None) -> None:
        self._slots, self._turn = slots, turn
        self._lock = threading.Lock()
        self._jobs: dict[Hashable, Job] = {}
        self._waiting: list[Job] = []
        self._running: list[Job] = []
        self._served: dict[Hashable, int] = {}
        self._clock = itertools.count(1)

    def submit(self, name: Hashable, job: Job) -> Job:
        """Queue the job, stopping any earlier one of this name."""
        self.cancel(name)
        with self._lock:
            self._jobs[name] = job
            self._waiting.append(job)
            for old in [key for key, each in self._jobs.items() if each.done.is_set()][:-_MOST_REMEMBERED]:
                del self._jobs[old]
        self._dispatch()
        return job

    def get(self, name: Hashable) -> Job | None:
        return self._jobs.get(name)

    def stop(self, job: Job) -> None:
        job.stop.set()
        with self._lock:
            if job in self._waiting:
                self._waiting.remove(job)
                job.done.set()

    def cancel(self, name: Hashable) -> None:
        """Stop the job of this name, and forget it."""
        if job := self._jobs.pop(name, None):
            self.stop(job)

    def _dispatch(self) -> None:
        with self._lock:
            while len(self._running) < self._slots and (ready := self._ready()):
                job = min(ready, key=lambda job: self._served.get(job.owner, 0))
                self._waiting.remove(job)
                self._running.append(job)
                self._served[job.owner], job.started = next(self._clock), time.monotonic()
                threading.Thread(target=self._run, args=(job,), daemon=True).start()

    def _ready(self) -> list[Job]:
        busy = {job.owner for job in self._running} if self._turn is not None else set()
        return [job for job in self._waiting if job.owner not in busy]

    def _run(self, job: Job) -> None:
        if self._turn is not None:
            threading.Thread(target=self._end_turn, args=(job, self._turn), daemon=True).start()
        try:
            job.work(job)
        except LocoptError as error:
            job.error = error
        except Exception as error:
            logging.getLogger(__name__).exception("A job failed")
            said = f"This is a fault in locopt; please report it: {error!r}. Your work is safe."
            job.error = LocoptError(said)
        finally:
            with self._lock:
                self._running.remove(job)
            job.done.set()
            self._dispatch()

    def _end_turn(self, job: Job, turn: float) -> None:
        job.done.wait(turn)
        while not job.done.wait(min(turn, 0.5)):
            with self._lock:
                if self._ready():
                    job.stop.set()
