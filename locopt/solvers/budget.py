"""Sharing a run's time between the stages of a search."""

from dataclasses import replace

from locopt.solvers.run import Run


def within(run: Run, seconds: float, share: float = 1.0) -> Run:
    """The same run, ending after these seconds or this share of the time left, whichever is sooner."""
    return replace(run, time_limit=min(run.time_limit, run.elapsed() + min(seconds, share * run.remaining())))
