"""The best layout and the best bound so far, reported whenever either improves."""

from collections.abc import Iterator
from dataclasses import dataclass

from locopt.solvers.run import PROOF_GAP, Run
from locopt.solvers.weber.task import Layout


@dataclass
class Best:
    layout: Layout
    run: Run
    unit: float = 1.0
    """Turns a cost into the planner's units, for the reports."""
    bound: float = 0.0
    stage: str = "Searching"

    @property
    def proved(self) -> bool:
        return self.bound >= self.layout.cost * (1 - PROOF_GAP / 2)

    def begin(self, stage: str) -> None:
        self.stage = stage
        self._report()

    def offer(self, layout: Layout | None) -> None:
        if layout is not None and layout.cost < self.layout.cost:
            self.layout = layout
            self._report()

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self._report()

    def follow(self, layouts: Iterator[Layout], run: Run) -> None:
        """Take a search's layouts until it ends, the plan is proved or this `run` expires."""
        while not self.proved and not run.expired() and (layout := next(layouts, None)) is not None:
            self.offer(layout)

    def _report(self) -> None:
        cost = self.layout.cost
        self.run.report(self.stage, cost * self.unit, min(self.bound, cost) * self.unit or None)
