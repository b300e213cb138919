import gc
from typing import NamedTuple

import numba
import numpy as np
import pytest

from vrpb.core.runtime.compiled import inlined, subroutine
from vrpb.core.runtime.compiler import linking, lowering, subroutines
from vrpb.core.runtime.compiler.pipeline import KernelCompiler

ITEM = np.dtype([("load", np.int32), ("cost", np.float64)], align=True)


class Tables(NamedTuple):
    cube: np.ndarray
    strided: np.ndarray
    items: np.ndarray
    flags: np.ndarray
    small: np.ndarray


def tables():
    random = np.random.default_rng(1)
    items = np.array([(load, load / 4) for load in range(300)], ITEM)
    cube, strided = random.random((3, 4, 5)), random.random((6, 8))[::2, ::3]
    return Tables(cube, strided, items, np.zeros(4, np.bool_), np.zeros((2, 3), np.int8))


def uncached(function):
    return numba.njit(pipeline_class=KernelCompiler)(function)


def is_lean(compiled):
    (result,) = compiled.overloads.values()
    return isinstance(result.library, linking.KernelLibrary)


@inlined
def corner(given, row, weight=2.0):
    return weight * given.cube[row, np.int8(-1), np.uint8(3)] + given.strided[row, -2]


@subroutine
def shuffle(given, step):
    given.items[np.uint8(200)] = given.items[-step]
    given.items[step] = given.items[step]
    given.flags[-step] = step
    given.small[np.int32(-1), step] = 7.9
    given.cube[0, step] = 0.5
    return corner(given, step)


@inlined
def halved(numbers):
    while len(numbers) > 2:
        numbers = numbers[len(numbers) // 2 :]
    return numbers[0]["cost"]


def everything(given):
    total = previous = 0.0
    for step in range(3):
        row = given.cube[step, 1]
        if step != 1:
            late = corner(given, weight=row[-1], row=step)
        total += late * previous + shuffle(given, step)
        previous = late
    return total + halved(given.items)


def test_lean_code_does_what_python_does():
    compiled, ours, pythons = uncached(everything), tables(), tables()
    assert compiled(ours) == pytest.approx(everything(pythons), rel=1e-14)
    assert all(map(np.array_equal, ours, pythons))
    assert is_lean(compiled)
    assert gc.isenabled()


def test_a_subroutine_compiles_once_for_all_its_callers(monkeypatch):
    libraries, compile_one = [], subroutines._compile

    def counting(*arguments):
        result = compile_one(*arguments)
        libraries.append(type(result.library))
        return result

    monkeypatch.setattr(subroutines, "_compile", counting)
    leaf = subroutine(lambda number: number + 1)
    middle = inlined(lambda number: leaf(number) + leaf(1))
    assert uncached(lambda number: middle(number) + leaf(2))(5) == 11
    assert numba.njit(lambda number: middle(number))(6) == 9
    assert libraries == [linking.SubroutineLibrary] * 2


def test_a_kernel_that_returns_or_creates_an_array_counts_references():
    view = uncached(lambda numbers: (numbers[1:], 0))
    assert view(np.arange(3))[0].tolist() == [1, 2]
    fresh = uncached(lambda size: len(np.empty(size)))
    assert fresh(3) == 3
    caller = uncached(lambda numbers: view(numbers)[0][0])
    assert caller(np.arange(3)) == 1
    assert not any(map(is_lean, (view, fresh, caller)))


def test_numbas_own_passes_take_over_where_the_lean_ones_break(monkeypatch):
    monkeypatch.setattr(lowering, "analysis", None)
    first = inlined(lambda numbers: numbers[0])
    compiled = uncached(lambda numbers: first(numbers))
    assert compiled(np.array([4])) == 4
    assert not is_lean(compiled)


def test_an_error_in_a_subroutine_reaches_python():
    @subroutine
    def checked(number):
        if number < 0:
            raise ValueError("negative")
        return number

    with pytest.raises(ValueError, match="negative"):
        uncached(lambda number: checked(number))(-1)
