"""The Pyomo models as LP and MPS files."""

import tempfile
from pathlib import Path

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.models.formulations.size import require_small_enough

MODEL_SUFFIXES = (".lp", ".mps")


def model_text(instance: Instance, method: str, suffix: str) -> str:
    """The complete model, with rows and columns named after its components and their indices."""
    suffix = suffix.lower()
    if suffix not in MODEL_SUFFIXES:
        raise InputError(f"a model file ends in {' or '.join(MODEL_SUFFIXES)}, not {suffix!r}")
    require_small_enough(instance, method)

    import pyomo.environ  # noqa: F401 - registers the writers

    from vrpb.models.formulations.flow import flow
    from vrpb.models.formulations.three_index import three_index

    model = flow(instance) if method == "flow" else three_index(instance)
    options = {"symbolic_solver_labels": True}
    if suffix == ".mps":
        options["skip_objective_sense"] = True  # minimising is the default; GLPK refuses OBJSENSE
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"model{suffix}"
        model.write(str(path), io_options=options)
        return path.read_text(encoding="ascii")
