"""Linear and integer programs in which each market is served once and each other row has an upper limit."""

import highspy
import numpy as np

from locopt.arrays import Floats, Ints
from locopt.solvers.run import PROOF_GAP, Run


class Program:
    """Rows for `n` markets and then for the `limits`. Scale the costs so that a plan's is about 1."""

    def __init__(self, n: int, limits: Floats, run: Run) -> None:
        self.run, self.highs = run, highspy.Highs()
        self.highs.silent()
        self.highs.setOptionValue("dual_feasibility_tolerance", 1e-10)
        self.highs.setOptionValue("presolve", "off")  # slower than the whole search on these models
        lower, upper = np.append(np.ones(n), np.full(len(limits), -np.inf)), np.append(np.ones(n), limits)
        self.highs.addRows(len(lower), lower, upper, 0, np.zeros(len(lower), np.int32), [], [])

    def add(self, costs: Floats, column: Ints, row: Ints, values: Floats | None = None) -> None:
        """New columns, from their entries in order of column. An entry is 1 unless `values` are given."""
        starts = np.searchsorted(column, np.arange(len(costs))).astype(np.int32)
        lower, upper = np.zeros(len(costs)), np.full(len(costs), np.inf)
        values = np.ones(len(row)) if values is None else values
        self.highs.addCols(len(costs), costs, lower, upper, len(row), starts, row.astype(np.int32), values)

    def duals(self) -> Floats:
        """The rows' prices in the linear program; all zero if it was cut off without any."""
        self._solve()
        solution = self.highs.getSolution()
        return np.array(solution.row_dual) if solution.dual_valid else np.zeros(self.highs.getNumRow())

    def choose(self, most_nodes: int = 2**31 - 1) -> tuple[Ints | None, float]:
        """The columns of the best whole choice found, and a bound: infinite if no choice exists."""
        highs, count = self.highs, self.highs.getNumCol()
        highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, dtype=np.uint8))
        highs.setOptionValue("mip_rel_gap", PROOF_GAP / 10)
        highs.setOptionValue("mip_abs_gap", 0.0)
        highs.setOptionValue("mip_feasibility_tolerance", 1e-9)
        highs.setOptionValue("mip_max_nodes", most_nodes)
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt() if self.run.expired() else None)
        self._solve()
        if highs.getModelStatus() == highspy.HighsModelStatus.kInfeasible:
            return None, np.inf
        info = highs.getInfo()
        if info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return None, 0.0
        return np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5), info.mip_dual_bound

    def _solve(self) -> None:
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + self.run.remaining() + 0.05)
        self.highs.run()
