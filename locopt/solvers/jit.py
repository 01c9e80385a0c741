"""The one way in which hot loops are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import register_jitable

from locopt.solvers.kernel_cache import cache_folder

F = TypeVar("F", bound=Callable[..., object])


def kernel(function: F) -> F:
    """Compile with numba, cached on disk and without the GIL, so that the dashboard stays alive.

    Compiled code cannot see a stop: keep each call short and ask `Run.expired` between calls.
    """
    return _compiled(function)


def lean_kernel(function: F) -> F:
    """A kernel that allocates nothing. Without reference counts on its arrays it runs five times as fast."""
    return _compiled(function, _nrt=False)


def inner(function: F) -> F:
    """Compile into each calling kernel. With no entry from Python to build, a first start is much shorter."""
    return register_jitable(error_model="numpy")(function)


def lean_inner(function: F) -> F:
    """Both `inner` and lean."""
    return register_jitable(error_model="numpy", _nrt=False)(function)


def _compiled(function: F, **options: Any) -> F:
    options |= {"nogil": True, "error_model": "numpy"}
    if (folder := cache_folder(function.__module__)) is None:
        return cast(F, numba.njit(**options)(function))
    config: Any = numba.config  # a kernel reads this setting once, as it is declared
    usual, config.CACHE_DIR = config.CACHE_DIR, str(folder)
    try:
        return cast(F, numba.njit(cache=True, **options)(function))
    finally:
        config.CACHE_DIR = usual
