"""Puts off an import that a library makes and the command does not need."""

import sys
from importlib import import_module
from types import ModuleType
from typing import Any


def postpone_import(name: str) -> None:
    """Let `import name` do nothing, until something is taken from the module."""
    stand_in = ModuleType(name)

    def take(attribute: str) -> Any:
        if attribute.startswith("__") and attribute not in ("__path__", "__all__"):
            raise AttributeError(attribute)  # tools that go through all modules ask for these
        if sys.modules.get(name) is stand_in:
            del sys.modules[name]
        return getattr(import_module(name), attribute)

    vars(stand_in)["__getattr__"] = take
    sys.modules.setdefault(name, stand_in)
