"""The one way in which hot loops are compiled."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

F = TypeVar("F", bound=Callable[..., object])


def kernel(function: F) -> F:
    """Compile with numba, cached on disk and without the GIL, so that the dashboard stays alive.

    Compiled code cannot see a stop: keep each call short and ask `Run.expired` between calls.
    """
    return cast(F, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
