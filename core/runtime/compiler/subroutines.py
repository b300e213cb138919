"""Makes a function callable from kernels, and compiles it once for each list of argument types."""

from collections.abc import Callable
from functools import cache
from typing import Any

from numba import extending, types
from numba.core import compiler, errors, registry, typing, utils
from numba.core.typing import templates

from vrpb.core.runtime.compiler.linking import SubroutineLibrary, with_callees
from vrpb.core.runtime.compiler.pipeline import LeanCompiler


def register(function: Callable[..., Any], inline: bool) -> None:
    """`register_jitable` would compile it again for each set of options that a caller has."""
    parameters = utils.pysignature(function)

    @cache
    def compiled(arguments: tuple[Any, ...]) -> Any:
        return _compile(function, dict(zip(parameters.parameters, arguments, strict=True)), inline)

    class Template(templates.AbstractTemplate):  # type: ignore[misc]
        key = function

        def generic(self, given: Any, keywords: Any) -> Any:
            arguments = typing.fold_arguments(
                parameters,
                given,
                keywords,
                lambda _, __, kind: kind,
                lambda _, __, default: types.Omitted(default),
                lambda _, __, kinds: types.StarArgTuple(kinds),
            )
            result = compiled(tuple(arguments)).signature.return_type
            return result(*arguments).replace(pysig=parameters)

    def call(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        callee = compiled(signature.args)
        context.add_linking_libs(with_callees(callee.library))
        return context.call_internal(builder, callee.fndesc, callee.signature, values)

    templates.infer_global(function, types.Function(Template))
    extending.lower_builtin(function, types.VarArg(types.Any))(call)


def _compile(function: Callable[..., Any], arguments: dict[str, Any], inline: bool) -> Any:
    target, flags = registry.cpu_target, compiler.Flags()
    target.options.parse_as_flags(
        flags, {"nopython": True, "error_model": "numpy", "_nrt": False, "forceinline": inline}
    )
    flags.no_compile = flags.no_cpython_wrapper = flags.no_cfunc_wrapper = True
    contexts, kinds = (target.typing_context, target.target_context), tuple(arguments.values())
    whole = {
        name: kind
        for name, kind in arguments.items()
        if inline and isinstance(kind, types.BaseNamedTuple | types.Array)
    }
    passed = tuple(_Whole(kind) if name in whole else kind for name, kind in arguments.items())
    try:
        library = SubroutineLibrary(target.target_context.codegen(), function.__qualname__)
        return compiler.compile_extra(
            *contexts, function, passed, None, flags, whole, library, LeanCompiler
        )
    except errors.TypingError:
        raise
    except Exception:  # a later Numba may have changed what the lean passes build on
        return compiler.compile_extra(*contexts, function, kinds, None, flags, {})


class _Whole(types.Type):  # type: ignore[misc]
    """An argument that is passed as one value, where Numba would pass each field of each array.

    Only inlining makes that cheap at run time. The parameter's variable has the content's type.
    """

    def __init__(self, content: Any) -> None:
        self.content = content
        super().__init__(f"Whole({content})")

    @property
    def key(self) -> Any:
        return self.content

    def can_convert_to(self, context: Any, other: Any) -> Any:
        return context.can_convert(self.content, other)


class _WholeModel(extending.models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, models: Any, whole: _Whole) -> None:
        super().__init__(models, whole, models[whole.content].get_value_type())


extending.register_model(_Whole)(_WholeModel)
extending.lower_cast(_Whole, types.Any)(lambda context, builder, whole, to, value: value)
