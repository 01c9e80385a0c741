"""What has been decided about the sites at a node of the tree."""

from typing import NamedTuple, Self

import numpy as np

from locopt.common.arrays import Bools
from locopt.solvers.network.task import Task


class Branch(NamedTuple):
    allowed: Bools
    """The rows that may open."""
    kept: Bools
    """The sites that must."""
    least: int
    most: int
    """The fewest and the most open rows."""

    @classmethod
    def root(cls, task: Task) -> Self:
        """It bars only the rows that cannot reach their minimum loads."""
        least, most, _ = task.limits(0.5)
        reach = np.minimum(most, task.volume @ np.isfinite(task.arcs) * (1 + 1e-9))
        counts = (0, len(task.kept)) if task.count is None else (task.count, task.count)
        return cls((least <= reach)[: task.rows], task.kept, *counts)

    def sources(self, task: Task) -> Bools:
        """The columns of `task.arcs` that may be used."""
        return np.append(self.allowed, np.ones(task.suppliers, np.bool_))

    def opening(self, task: Task, row: int) -> Self:
        allowed = self.allowed & ((task.site != task.site[row]) | (np.arange(task.rows) == row))
        return self._replace(allowed=allowed, kept=self.kept | (np.arange(len(self.kept)) == task.site[row]))

    def tightened(self, task: Task) -> Self | None:
        """With what the count implies. None if no set of rows is left."""
        allowed, kept = self.allowed, self.kept
        possible = np.bincount(task.site[allowed], minlength=len(kept)) > 0
        least, most = max(self.least, int(kept.sum())), min(self.most, int(possible.sum()))
        if least > most or np.any(kept & ~possible):
            return None
        if most == kept.sum():
            allowed = allowed & kept[task.site]
        elif least == possible.sum():
            kept = possible
        return type(self)(allowed, kept, least, most)

    @property
    def decided(self) -> bool:
        """Whether a `tightened` branch leaves just one set of rows."""
        return bool(self.allowed.sum() == self.kept.sum())
