"""Many solves of one problem: over a range of one setting, or with demand varied at random."""

from locopt.sweeps.findings import Robustness, Trial
from locopt.sweeps.ranges import Point, Sweep, sweep
from locopt.sweeps.trials import robustness

__all__ = ["Point", "Robustness", "Sweep", "Trial", "robustness", "sweep"]
