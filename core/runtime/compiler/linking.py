"""Has LLVM optimise a kernel together with its subroutines, once.

Numba optimises each function and makes machine code of it, and does both again in every caller.
"""

from typing import Any

import llvmlite.binding as llvm
from numba.core import codegen, config


class _Unoptimised(codegen.JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class SubroutineLibrary(_Unoptimised):
    """The code of one subroutine as it was emitted, without that of its callees."""

    def finalize(self) -> None:
        self._finalized = True


def with_callees(library: Any) -> list[Any]:
    """All that a caller has to link. The linker drops a function that comes before its callers."""
    return list(dict.fromkeys([library, *library._linking_libraries]))


class KernelLibrary(_Unoptimised):
    """A kernel that counts no references, with a private copy of each function that it reaches."""

    def add_ir_module(self, module: Any) -> None:
        if module.name == "wrapper":  # it unpacks Python's arguments: long, and run once a call
            for function in module.functions:
                if not function.is_declaration:
                    function.attributes.add("noinline")
                    function.attributes.add("optnone")
        super().add_ir_module(module)

    def finalize(self) -> None:
        self._exported = {function.name for function in self.get_defined_functions()}
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self.get_defined_functions():
            if function.name not in self._exported:
                function.linkage = llvm.Linkage.internal
        if hasattr(self._codegen, "_mpm_full"):  # this Numba has LLVM's former pass manager
            super()._optimize_final_module()
            return
        tuning = llvm.create_pipeline_tuning_options(speed_level=int(config.OPT))
        tuning.loop_vectorization, tuning.slp_vectorization = True, False
        tuning.loop_unrolling = False  # a third of LLVM's time, for loops that are short or branch
        builder = llvm.create_pass_builder(self._codegen._tm, tuning)
        builder.getModulePassManager().run(self._final_module, builder)
