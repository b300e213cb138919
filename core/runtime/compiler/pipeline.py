"""The passes that a kernel or a subroutine goes through."""

import gc
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from numba import types
from numba.core import compiler, compiler_machinery, typed_passes

from vrpb.core.runtime.compiler.linking import KernelLibrary
from vrpb.core.runtime.compiler.lowering import LeanLower


@compiler_machinery.register_pass(mutates_CFG=True, analysis_only=False)
class _LeanLowering(typed_passes.NativeLowering):  # type: ignore[misc]
    _name = "vrpb_lean_lowering"
    lowering_class = LeanLower

    def run_pass(self, state: Any) -> Any:
        if isinstance(state.library, KernelLibrary) and _shares_arrays(state):
            raise TypeError("the kernel has to count references")
        return super().run_pass(state)


def _shares_arrays(state: Any) -> bool:
    """Whether a kernel returns an array, or may be given a new one by another kernel."""
    returns = state.targetctx.data_model_manager[state.return_type].contains_nrt_meminfo()
    return returns or any(isinstance(kind, types.Dispatcher) for kind in state.typemap.values())


class LeanCompiler(compiler.CompilerBase):  # type: ignore[misc]
    """For code that counts no references."""

    def define_pipelines(self) -> list[Any]:
        pipeline = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        pipeline.passes = [
            (_LeanLowering if step is typed_passes.NativeLowering else step, description)
            for step, description in pipeline.passes
        ]
        pipeline.finalize()
        return [pipeline]


class KernelCompiler(compiler.Compiler):  # type: ignore[misc]
    """Numba's own passes take over where a kernel creates an array, or the lean ones fail."""

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        with _no_garbage_collection():
            with suppress(Exception), _calls_remembered(self.state.typingctx):
                return self._lean(function.__qualname__).compile_extra(function)
            return super().compile_extra(function)

    def _lean(self, name: str) -> LeanCompiler:
        state, flags = self.state, self.state.flags.copy()
        flags.nrt = False
        target = state.targetctx.subtarget(enable_nrt=False)
        library = KernelLibrary(target.codegen(), name)
        library.enable_object_caching()
        return LeanCompiler(
            state.typingctx, target, library, state.args, state.return_type, flags, state.locals
        )


@contextmanager
def _no_garbage_collection() -> Iterator[None]:
    """The compiler makes millions of objects, and keeps most of them."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@contextmanager
def _calls_remembered(context: Any) -> Iterator[None]:
    """Numba tries every overload of an operator anew, at each use and in each round of typing."""
    resolve = context.resolve_function_type
    known: dict[Any, Any] = {}

    def remembering(function: Any, arguments: Any, keywords: Any) -> Any:
        if keywords:
            return resolve(function, arguments, keywords)
        key = function, tuple(arguments)
        if key not in known:
            known[key] = resolve(function, arguments, keywords)
        return known[key]

    context.resolve_function_type = remembering
    try:
        yield
    finally:
        del context.resolve_function_type
