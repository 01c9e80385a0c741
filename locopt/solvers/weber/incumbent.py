"""The incumbent layout and the best lower bound, reported whenever either improves."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from locopt.common.run import PROOF_GAP, Run
from locopt.solvers.cutoff import CutoffRule
from locopt.solvers.weber.task import Layout

_PROOF = CutoffRule(gap=PROOF_GAP / 2)


@dataclass
class Incumbent:
    layout: Layout
    run: Run
    unit: float = 1.0
    """Turns a cost into the planner's units, for the reports."""
    rule: CutoffRule = _PROOF
    bound: float = 0.0
    stage: str = "Searching"

    @property
    def gap(self) -> float:
        return 1 - self.bound / self.layout.cost if self.layout.cost > 0 else 0.0

    @property
    def proved(self) -> bool:
        return self.bound >= self.rule.cutoff(self.layout.cost)

    @property
    def finished(self) -> bool:
        return self.proved or self.run.expired()

    def begin(self, stage: str) -> None:
        self.stage = stage
        self._report()

    def offer(self, layout: Layout) -> None:
        if layout.cost < self.layout.cost:
            self.layout = layout
            self._report()

    def raise_bound(self, bound: float) -> None:
        if bound > self.bound:
            self.bound = bound
            self._report()

    def follow(self, layouts: Iterator[Layout]) -> None:
        """Take a search's layouts for as long as there is reason to."""
        while not self.finished and (layout := next(layouts, None)) is not None:
            self.offer(layout)

    def _report(self) -> None:
        cost = self.layout.cost
        if cost < math.inf:
            self.run.report(
                self.stage, cost * self.unit, min(self.bound, cost) * self.unit or None, self.layout
            )
