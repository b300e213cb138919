"""Named tuples by reference, whose arrays are indexed as in C.

Numba wraps negative indices around, and copies a record byte by byte. Without both, the search is
much faster to run and to compile. Under NUMBA_BOUNDSCHECK the arrays stay Numba's own.
"""

import operator
from typing import Any

from numba import config, extending, types
from numba.core import cgutils
from numba.core.typing.templates import AbstractTemplate, AttributeTemplate, infer_global, signature

from vrpb.heuristic.ils.references import Fields, Pointer, Reference, put_on_stack


def bare(fields: Fields) -> Fields:
    """For a kernel's argument. Its arrays, of one or two dimensions, offer only items and `len`."""
    return fields


class _Bare(types.Type):  # type: ignore[misc]
    """A pointer to a named tuple, or to one of the arrays in it."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(f"Bare({target})")


def _is_array(field: Any) -> bool:
    return isinstance(field, types.Array) and field.layout == "C"


class _Attributes(AttributeTemplate):  # type: ignore[misc]
    key = _Bare

    def generic_resolve(self, fields: _Bare, name: str) -> Any:
        field = fields.target[fields.target.fields.index(name)]
        return _Bare(field) if _is_array(field) else field


def _field(context: Any, builder: Any, fields: _Bare, pointer: Any, name: str) -> Any:
    index = fields.target.fields.index(name)
    address = cgutils.gep_inbounds(builder, pointer, 0, index)
    return address if _is_array(fields.target[index]) else builder.load(address)


def _member(context: Any, builder: Any, array: _Bare, pointer: Any, name: str, *axis: int) -> Any:
    position = context.data_model_manager[array.target].get_field_position(name)
    return builder.load(cgutils.gep_inbounds(builder, pointer, 0, position, *axis))


def _address(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    array, (pointer, index) = call.args[0], arguments[:2]
    if array.target.ndim == 2:
        row, column = cgutils.unpack_tuple(builder, index)
        width = _member(context, builder, array, pointer, "shape", 1)
        index = builder.add(builder.mul(row, width), column)
    return builder.gep(_member(context, builder, array, pointer, "data"), [index], inbounds=True)


def _get(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    address = _address(context, builder, call, arguments)
    return context.unpack_value(builder, call.return_type, address)


def _set(context: Any, builder: Any, call: Any, arguments: Any) -> None:
    address, item = _address(context, builder, call, arguments), call.args[2]
    if isinstance(item, types.Record):
        cgutils.raw_memmove(builder, address, arguments[2], cgutils.intp_t(1), item.size)
    else:
        context.pack_value(builder, item, arguments[2], address)


def _length(context: Any, builder: Any, call: Any, arguments: Any) -> Any:
    return _member(context, builder, call.args[0], arguments[0], "shape", 0)


def _type_of_get(array: Any, index: Any) -> Any:
    if isinstance(array, _Bare):
        return signature(array.target.dtype, array, _index(array))
    return None


def _type_of_set(array: Any, index: Any, item: Any) -> Any:
    if isinstance(array, _Bare):
        return signature(types.none, array, _index(array), array.target.dtype)
    return None


def _index(array: _Bare) -> Any:
    return types.intp if array.target.ndim == 1 else types.UniTuple(types.intp, 2)


def _type_of_length(array: Any) -> Any:
    return signature(types.intp, array) if isinstance(array, _Bare) else None


def _type_of_bare(fields: Any) -> Any:
    return signature((Reference if config.BOUNDSCHECK else _Bare)(fields), fields)


def _define(function: Any, type_of: Any, lower: Any, *arguments: Any) -> None:
    members = {"key": function, "generic": lambda self, given, named: type_of(*given)}
    infer_global(function)(type("Template", (AbstractTemplate,), members))
    extending.lower_builtin(function, *arguments)(lower)


extending.register_model(_Bare)(Pointer)
extending.infer_getattr(_Attributes)
extending.lower_getattr_generic(_Bare)(_field)
_define(bare, _type_of_bare, put_on_stack, types.BaseNamedTuple)
_define(operator.getitem, _type_of_get, _get, _Bare, types.Any)
_define(operator.setitem, _type_of_set, _set, _Bare, types.Any, types.Any)
_define(len, _type_of_length, _length, _Bare)
