"""Vehicle routing with backhauls: a checked plan, a lower bound and the gap between them.

Every name is imported on first use, so that `import vrpb` and `vrpb --help` load nothing heavy.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from vrpb import models
    from vrpb.batch.campaign import bench
    from vrpb.batch.records import Benchmark
    from vrpb.bounding import bound
    from vrpb.comparing import Comparison, compare
    from vrpb.core.errors import ContradictionError, InputError, VrpbError
    from vrpb.core.instance import Instance
    from vrpb.core.plan import Plan
    from vrpb.core.progress import Progress
    from vrpb.core.result import Result
    from vrpb.files import export, write
    from vrpb.instances.generator import generate
    from vrpb.instances.plans import read_plan
    from vrpb.instances.reading import read
    from vrpb.instances.suites import download
    from vrpb.reports import plot_history, plot_loads, plot_routes
    from vrpb.solving import solve
    from vrpb.validation.certificate import Certificate, check

    __version__: str

__all__ = [
    "Benchmark",
    "Certificate",
    "Comparison",
    "ContradictionError",
    "InputError",
    "Instance",
    "Plan",
    "Progress",
    "Result",
    "VrpbError",
    "bench",
    "bound",
    "check",
    "compare",
    "download",
    "export",
    "generate",
    "models",
    "plot_history",
    "plot_loads",
    "plot_routes",
    "read",
    "read_plan",
    "solve",
    "write",
]

_HOMES = {
    "Benchmark": "batch.records",
    "Certificate": "validation.certificate",
    "Comparison": "comparing",
    "ContradictionError": "core.errors",
    "InputError": "core.errors",
    "Instance": "core.instance",
    "Plan": "core.plan",
    "Progress": "core.progress",
    "Result": "core.result",
    "VrpbError": "core.errors",
    "bench": "batch.campaign",
    "bound": "bounding",
    "check": "validation.certificate",
    "compare": "comparing",
    "download": "instances.suites",
    "export": "files",
    "generate": "instances.generator",
    "plot_history": "reports",
    "plot_loads": "reports",
    "plot_routes": "reports",
    "read": "instances.reading",
    "read_plan": "instances.plans",
    "solve": "solving",
    "write": "files",
}

if not TYPE_CHECKING:  # a type checker that saw this function would accept any misspelt name

    def __getattr__(name: str) -> object:
        if name in _HOMES:
            value = getattr(import_module(f"vrpb.{_HOMES[name]}"), name)
        elif name == "models":
            value = import_module("vrpb.models")
        elif name == "__version__":
            value = import_module("importlib.metadata").version("vrpb")
        else:
            raise AttributeError(f"module 'vrpb' has no attribute {name!r}")
        globals()[name] = value
        return value


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
