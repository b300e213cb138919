"""Formulations, cuts and lower bounds. Pyomo is imported on the first use of a name below."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from vrpb.models.flow_model import flow
    from vrpb.models.solutions import plan_of
    from vrpb.models.three_index_model import three_index

__all__ = ["flow", "plan_of", "three_index"]

_HOMES = {"flow": "flow_model", "plan_of": "solutions", "three_index": "three_index_model"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
