"""What each solver must be told, and how far the bound that Pyomo passes on from it holds."""

from collections.abc import Mapping
from typing import NamedTuple


class Traits(NamedTuple):
    options: Mapping[str, object]  # close every gap, and every cut-off that prunes near a plan
    time_option: str | None = None  # where some of its Pyomo interfaces ignore `timelimit`
    slack: float = 0.0  # relative: what the bound of a finished search may overstate
    early_slack: float = 0.0  # the same for a search that was stopped
    stopped_as: str = "maxTimeLimit"  # Pyomo's word for its time limit
    whole_seconds: bool = False


KNOWN_SOLVERS = {
    # CBC and GLPK state no bound at the end, only that no node is left that could beat the plan.
    # Before the end, CBC's bound comes from its log, with eight digits.
    "cbc": Traits({"ratioGap": 0, "allowableGap": 0}, early_slack=1e-6),
    # Its shell prints eleven digits.
    "cplex": Traits(
        {"mip_tolerances_mipgap": 0, "mip_tolerances_absmipgap": 0}, "timelimit", 1e-10, 1e-10
    ),
    # It prunes within 1e-7 of the plan, and `glpsol` has no option for that.
    "glpk": Traits({"mipgap": 0}, slack=2e-7, whole_seconds=True),
    "gurobi": Traits({"MIPGap": 0, "MIPGapAbs": 0}, "TimeLimit"),
    "highs": Traits({"mip_rel_gap": 0, "mip_abs_gap": 0, "presolve": "off"}),
    "scip": Traits({"limits/gap": 0, "limits/absgap": 0}, slack=1e-9, early_slack=1e-9),
    # With no gap, its cut-offs would still prune plans that are only a little better.
    "xpress": Traits(
        {"miprelstop": 0, "mipabsstop": 0, "miprelcutoff": 0, "mipaddcutoff": 0},
        "timelimit",
        stopped_as="other",
    ),
}
ANY_OTHER = Traits({}, slack=1e-4, early_slack=1e-4)  # the usual default gap

# Better interfaces to the same library or program. A persistent one takes the model before the time
# limit is set, and `appsi_cbc` passes on no bound, and no plan at a time limit.
STAND_INS = {
    "appsi_cbc": "cbc",
    "cplex_direct": "cplex_persistent",
    **dict.fromkeys(("gurobi", "gurobi_direct"), "gurobi_persistent"),
    **dict.fromkeys(("xpress", "xpress_direct"), "xpress_persistent"),
}
LICENCE_WORDS = ("licen", "too many rows and columns", "size limits exceeded")  # in an error


def traits_of(name: str) -> Traits:
    """Those of the solver behind a Pyomo interface, such as `gurobi_persistent`."""
    return next((KNOWN_SOLVERS[p] for p in name.split("_") if p in KNOWN_SOLVERS), ANY_OTHER)
