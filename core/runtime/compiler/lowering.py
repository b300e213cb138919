"""Emits the same operations as Numba in fewer instructions, for code that counts no references.

Numba puts variables and arrays on the stack for LLVM to take off again, field by field.
"""

from collections import Counter
from typing import Any

from numba import types
from numba.core import analysis, cgutils, ir, lowering
from numba.np import arrayobj


class LeanLower(lowering.Lower):  # type: ignore[misc]
    def init(self) -> None:
        super().init()
        self._singly_assigned_vars |= _fit_for_registers(self.blocks)

    def lower_getitem(self, result: Any, expression: Any, array: Any, index: Any, call: Any) -> Any:
        pointer = self._item_pointer(array, index)
        if pointer is None:
            return super().lower_getitem(result, expression, array, index, call)
        kind = self.typeof(array.name)
        item = arrayobj.load_item(self.context, self.builder, kind, pointer)
        return self.context.cast(self.builder, item, kind.dtype, result)

    def lower_setitem(self, array: Any, index: Any, value: Any, call: Any) -> Any:
        pointer = self._item_pointer(array, index)
        if pointer is None:
            return super().lower_setitem(array, index, value, call)
        kind = self.typeof(array.name)
        context, builder = self.context, self.builder
        item = context.cast(builder, self._cast_var(value, call.args[2]), call.args[2], kind.dtype)
        if isinstance(kind.dtype, types.Record):  # Numba would load and store each byte
            size = context.get_constant(types.intp, kind.dtype.size)
            return cgutils.raw_memmove(builder, pointer, item, size, 1)
        return arrayobj.store_item(context, builder, kind, item, pointer)

    def _item_pointer(self, array: Any, index: Any) -> Any:
        """None unless the index is an integer for each axis of a contiguous array."""
        if index is None or self.context.enable_boundscheck:
            return None
        kind, index_kind = self.typeof(array.name), self.typeof(index.name)
        several = isinstance(index_kind, types.BaseTuple)
        axes = list(index_kind) if several else [index_kind]
        if type(kind) is not types.Array or kind.layout != "C" or kind.ndim != len(axes):
            return None
        if not axes or not all(isinstance(axis, types.Integer) for axis in axes):
            return None
        builder, fields = self.builder, self.context.data_model_manager[kind]
        whole, given = self.loadvar(array.name), self.loadvar(index.name)
        offset = None
        for number, axis in enumerate(axes):
            size = builder.extract_value(whole, [fields.get_field_position("shape"), number])
            place = builder.extract_value(given, number) if several else given
            place = arrayobj.fix_integer_index(self.context, builder, axis, place, size)
            offset = place if offset is None else builder.add(builder.mul(offset, size), place)
        return builder.gep(fields.get(builder, whole, "data"), [offset])


def _fit_for_registers(blocks: dict[int, Any]) -> set[str]:
    """The variables with one assignment, which comes before each use, as run and as emitted."""
    assigned = [
        (statement.target.name, label)
        for label, block in blocks.items()
        for statement in block.find_insts(ir.Assign)
    ]
    times = Counter(name for name, _ in assigned)
    homes = {name: label for name, label in assigned if times[name] == 1}
    dominators = analysis.compute_cfg_from_blocks(blocks).dominators()
    unfit = set(analysis.must_use_alloca(blocks))
    for label, names in analysis.compute_use_defs(blocks).usemap.items():
        earlier = {other for other in dominators.get(label, ()) if other < label}
        unfit.update(name for name in names if homes.get(name) not in earlier)
    return homes.keys() - unfit
