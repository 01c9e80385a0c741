"""Compiling the functions that only kernels call."""

from collections.abc import Callable
from typing import TypeVar

from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., object])


def inner(function: F) -> F:
    """Compile into each calling kernel. With no entry from Python to build, a first start is much shorter."""
    return register_jitable(error_model="numpy")(function)
