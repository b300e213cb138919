"""The decorators of Numba code.

A kernel may use only code from its own folder, those below it and those straight above it, since
`kernel_cache.py` keys the compiled code on these. It keys all kernels on this file too, so only
what can change compiled code belongs here.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from vrpb.core.runtime.kernel_cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk."""
    compiled = numba.njit(nogil=True, error_model="numpy", no_cfunc_wrapper=True)(function)
    keep_on_disk(compiled)
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call and that creates no array.

    Without Numba's reference counting (`_nrt`), passing a tuple of arrays costs nothing; with it,
    every call pays two atomic operations for each array. Called from Python, it runs uncompiled.
    """
    options = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
    return cast(Function, numba.extending.register_jitable(**options)(function))


def inlined(function: Function) -> Function:
    """A `subroutine` small and hot enough to be copied into each caller."""
    options = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True, "forceinline": True}
    return cast(Function, numba.extending.register_jitable(**options)(function))
