"""The outcome of a solve, and its JSON form."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Self

from vrpb.core import gap
from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.core.plan import Plan
from vrpb.core.runtime.progress import Progress
from vrpb.core.schedule import timetable

FORMAT_VERSION = 1
COSTS_AND_LIMITS = ("fixed_cost", "distance_cost", "start", "end", "max_duration", "max_distance")


@dataclass(frozen=True, kw_only=True)
class Result:
    """A checked plan, a lower bound, or both; None stands for what is not known."""

    method: str
    status: str  # "optimal", "feasible", "infeasible" or "unknown"
    plan: Plan | None = field(repr=False)
    cost: float | None
    lower_bound: float | None
    seconds: float
    seed: int | None
    instance: Mapping[str, Any] = field(repr=False)  # see `describe`
    bound_source: str | None = None
    message: str | None = None  # why there is no plan, and what would help
    interrupted: bool = False
    iterations: int | None = None
    parameters: Mapping[str, Any] = field(default_factory=dict, repr=False)
    version: str | None = field(default=None, repr=False)
    history: tuple[Progress, ...] = field(default=(), repr=False)
    skipped: tuple[int, ...] = ()  # the optional customers that the plan leaves out
    schedule: tuple[Mapping[str, Any], ...] | None = field(default=None, repr=False)  # by route
    warnings: tuple[str, ...] = field(default=(), repr=False)  # doubts about the input
    proof: Mapping[str, Any] | None = field(default=None, repr=False)  # not in the JSON
    verified: Mapping[str, Any] | None = field(default=None, repr=False)  # what that proof shows

    @property
    def gap(self) -> float | None:
        """(cost - lower_bound) / cost."""
        if self.cost is None or self.lower_bound is None:
            return None
        return gap.relative_gap(self.cost, self.lower_bound)

    def to_dict(self) -> dict[str, Any]:
        """The document that `--json` prints and `.json` files hold."""
        return {
            "format_version": FORMAT_VERSION,
            "method": self.method,
            "status": self.status,
            "cost": plain(self.cost),
            "lower_bound": plain(self.lower_bound),
            "gap": self.gap,
            "routes": None if self.plan is None else [list(route) for route in self.plan.routes],
            "types": None if self.plan is None else list(self.plan.type_numbers),
            "skipped": None if self.plan is None else list(self.skipped),
            "schedule": None if self.schedule is None else list(self.schedule),
            "warnings": list(self.warnings),
            "seconds": self.seconds,
            "seed": self.seed,
            "instance": dict(self.instance),
            "bound_source": self.bound_source,
            "verified": None if self.verified is None else dict(self.verified),
            "message": self.message,
            "interrupted": self.interrupted,
            "iterations": self.iterations,
            "parameters": dict(self.parameters),
            "version": self.version,
            "history": [asdict(event) for event in self.history],
        }

    @classmethod
    def from_dict(cls, document: Mapping[str, Any]) -> Self:
        """Read what `to_dict` wrote. The claims in it are not checked."""
        version = document.get("format_version")
        if version != FORMAT_VERSION:
            raise InputError(
                f"format_version is {version!r}, and this vrpb reads {FORMAT_VERSION}: "
                "upgrade vrpb if a later one wrote the result"
            )
        try:
            routes, cost = document["routes"], _optional_number(document["cost"])
            schedule = document.get("schedule")
            return cls(
                method=str(document["method"]),
                status=str(document["status"]),
                plan=None if routes is None else Plan(routes, cost, types=document.get("types")),
                skipped=tuple(map(int, document.get("skipped") or ())),
                schedule=None if schedule is None else tuple(map(dict, schedule)),
                warnings=tuple(map(str, document.get("warnings") or ())),
                cost=cost,
                lower_bound=_optional_number(document["lower_bound"]),
                seconds=float(document["seconds"]),
                seed=document["seed"],
                instance=dict(document["instance"]),
                bound_source=document.get("bound_source"),
                verified=_verified(document.get("verified")),
                message=document.get("message"),
                interrupted=bool(document.get("interrupted")),
                iterations=document.get("iterations"),
                parameters=dict(document.get("parameters", {})),
                version=document.get("version"),
                history=tuple(
                    Progress(
                        float(event["seconds"]),
                        _optional_number(event["cost"]),
                        _optional_number(event["lower_bound"]),
                    )
                    for event in document.get("history", ())
                ),
            )
        except KeyError as error:
            raise InputError(f"the result lacks the key {error}") from None
        except (TypeError, ValueError, OverflowError) as error:
            raise InputError(f"the result holds a value of the wrong kind: {error}") from None


def outcome_of(instance: Instance, plan: Plan | None) -> dict[str, Any]:
    """The fields of a result that follow from its instance and its valid plan."""
    known = {"instance": describe(instance), "warnings": instance.warnings, "plan": plan}
    if plan is None:
        return {**known, "cost": None}
    schedule = None
    if instance.times is not None:
        vehicles = zip(instance.types_of(plan), plan.routes, strict=True)
        schedule = tuple(
            {"departure": leaves, "stops": [v._asdict() for v in visits], "return": returns}
            for leaves, visits, returns in (timetable(instance, *pair) for pair in vehicles)
        )
    skipped = tuple(instance.skipped(plan))
    return {**known, "cost": instance.cost(plan), "skipped": skipped, "schedule": schedule}


def describe(instance: Instance) -> dict[str, Any]:
    """What a result records of its instance. A value that differs among vehicles is None."""
    kinds = instance.vehicle_types

    def shared(values: list[float]) -> float | None:
        return plain(values[0]) if len(set(values)) == 1 and values[0] < math.inf else None

    described = {
        "name": instance.name,
        "fingerprint": instance.fingerprint,
        "customers": instance.customers,
        "fleet": instance.fleet,
        "vehicles": instance.vehicles,
        "capacity": shared([limit for kind in kinds for limit in kind.capacity]),
        "distance": instance.distance,
        "vehicle_cost": shared([kind.fixed_cost for kind in kinds]),
        "allow_pickup_only": instance.allow_pickup_only,
        "order": instance.order,
        "features": sorted(map(str, instance.features)),
    }
    return described | _legend(instance) if instance.features or instance.times else described


def _legend(instance: Instance) -> dict[str, Any]:
    """What the numbers under `types` and `schedule` stand for. No limit is None."""

    def limit(value: float) -> float | None:
        return plain(value) if value < math.inf else None

    types = [
        {
            "name": kind.name,
            "depot": instance.ids[instance.depots[kind.depot]],
            "count": kind.count,
            "capacity": list(map(limit, kind.capacity)),
            **{key: limit(getattr(kind, key)) for key in COSTS_AND_LIMITS},
        }
        for kind in instance.vehicle_types
    ]
    clock = None
    if instance.times is not None:
        style, day = instance.times.clock.style, instance.times.clock.first_day
        clock = {"style": style, "first_day": day and day.isoformat()}
    return {"units": list(instance.units), "vehicle_types": types, "clock": clock}


def plain(number: float | None) -> float | int | None:
    """Whole numbers without their ".0", for JSON."""
    return int(number) if number is not None and float(number).is_integer() else number


def _verified(stored: Any) -> dict[str, Any] | None:
    if stored is None:
        return None
    return {
        "lower_bound": None if stored["infeasible"] else plain(float(stored["lower_bound"])),
        "infeasible": bool(stored["infeasible"]),
        "seconds": float(stored["seconds"]),
        "optimal": bool(stored["optimal"]),
    }


def _optional_number(value: Any) -> float | None:
    return None if value is None else float(value)
