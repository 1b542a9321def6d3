"""How kernels are compiled, and the threads that run them."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")
Result = TypeVar("Result")

CORES = min(os.cpu_count() or 1, 8)

# Fused multiply-add only: the other fast-math flags would break infinities and summation order.
_OPTIONS: dict[str, Any] = {"nogil": True, "error_model": "numpy", "fastmath": {"contract"}}


def compiled(function: Function) -> Function:
    """Compile without the GIL: numba's own parallel layer aborts when two visitors enter it."""
    try:
        return cast(Function, numba.njit(cache=True, **_OPTIONS)(function))
    except RuntimeError:  # a read-only install with no cache folder compiles at each start
        return cast(Function, numba.njit(**_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """A helper of compiled kernels."""
    return cast(Function, numba.njit(forceinline=True, **_OPTIONS)(function))


@inlined
def moderate_exp(x: float) -> float:
    """exp(x) to 1e-11 of itself, for |x| up to 9. Calling the library's is a third of a kernel."""
    y = x * (1 / 128)
    square = y * y
    low = (1 + y) + square * (1 / 2 + y * (1 / 6))
    high = (1 / 24 + y * (1 / 120)) + square * (1 / 720 + y * (1 / 5040))
    value = low + square * square * high
    for _ in range(7):
        value *= value
    return value


def on_all_cores(
    work: Callable[[Item], Result], items: Iterable[Item], worthwhile: bool = True
) -> list[Result]:
    """Map over threads, in order. Only worthwhile for long work that releases the GIL."""
    listed = list(items)
    if len(listed) < 2 or CORES == 1 or not worthwhile:
        return [work(item) for item in listed]
    with ThreadPoolExecutor(CORES) as pool:
        return list(pool.map(work, listed))
