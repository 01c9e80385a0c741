"""The errors that locopt raises. Every message is written for a planner."""

from collections.abc import Iterable, Sequence
from typing import Self

from locopt.common.messages import joined, with_flag

_MOST_FAULTS_SHOWN = 20
_UNDECIDED = (
    "No plan was found before the search ended, though one may exist. "
    + with_flag("Allow more time", "time_limit")
    + ", or use fewer markets or candidates."
)


class LocoptError(Exception):
    """Base of every error that locopt raises on purpose."""


class InputError(LocoptError, ValueError):
    """A file, table or setting cannot be used as it is."""


class NoPlanError(LocoptError):
    """No plan exists, or none was found in time. `markets` holds the rows of those that stand in the way."""

    def __init__(self, message: str, markets: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.markets = tuple(map(int, markets))
        self.cause = message
        """The message without its remedies, where they can be told apart."""

    def offering(self, remedies: str) -> Self:
        """This error, with a further sentence on what would help."""
        self.args = (joined(" ", [self.args[0], remedies]),)
        return self


class UndecidedError(NoPlanError):
    """The search ended with neither a plan nor a proof that there is none."""

    def __init__(self, message: str = _UNDECIDED, markets: Iterable[int] = ()) -> None:
        super().__init__(message, markets)


class CheckError(LocoptError):
    """A solver's plan failed the independent recheck, which is a fault in locopt."""

    faults: tuple[str, ...] = ()


def listing(heading: str, faults: Sequence[str]) -> str:
    """Join faults into one message, so that all can be mended in one go."""
    if len(faults) == 1:
        return joined(": ", [heading, faults[0]])
    lines = ["- " + fault for fault in faults[:_MOST_FAULTS_SHOWN]]
    if len(faults) > _MOST_FAULTS_SHOWN:
        lines.append(f"- and {len(faults) - _MOST_FAULTS_SHOWN:,} more.")
    return joined("\n", [heading + ":", *lines])
