"""The decorators of Numba code.

A kernel may use only code from its own folder, those below it and those straight above it, since
`kernel_cache.py` keys the compiled code on these. It keys all kernels on this file and on
`compiler/` too, so only what can change compiled code belongs there.
"""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba

from vrpb.core.runtime.compiler import subroutines
from vrpb.core.runtime.compiler.pipeline import KernelCompiler
from vrpb.core.runtime.kernel_cache import keep_on_disk

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. It releases the GIL and is cached on disk.

    It compiles much faster if it creates and returns no array.
    """
    options = {"nogil": True, "error_model": "numpy", "no_cfunc_wrapper": True}
    compiled = numba.njit(pipeline_class=KernelCompiler, **options)(function)
    keep_on_disk(compiled)
    return cast(Function, compiled)


def subroutine(function: Function) -> Function:
    """Compile a function that only kernels call and that creates no array.

    Without Numba's reference counting (`_nrt`), passing a tuple of arrays costs nothing; with it,
    every call pays two atomic operations for each array. Called from Python, it runs uncompiled.
    """
    subroutines.register(function, inline=False)
    return function


def inlined(function: Function) -> Function:
    """A `subroutine` small and hot enough to be copied into each caller."""
    subroutines.register(function, inline=True)
    return function
