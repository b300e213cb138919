"""The shape of the package, and that starting up loads nothing heavy."""

import subprocess
import sys
import tomllib
from graphlib import TopologicalSorter

import grimp
import pytest

import vrpb
from support import CASES, ROOT
from vrpb.instances.files.proofs import write_proof

HEAVY = {"numba", "pyomo", "scipy", "highspy", "matplotlib", "openpyxl", "pooch", "dask", "rich"}
POSTPONED = {"scipy.stats"}  # a stand-in; the real one would bring "scipy" itself


def loaded_by(code):
    """The top-level packages in memory once a new interpreter has run the code."""
    report = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    done = subprocess.run(
        [sys.executable, "-c", f"{report}\n{code}"], capture_output=True, text=True, check=True
    )
    loaded = {name.partition(".")[0] for name in set(done.stderr.split()) - POSTPONED}
    assert "vrpb" in loaded
    return loaded


def test_no_imports_run_in_a_circle():
    graph = grimp.build_graph("vrpb", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(imports) > 100
    TopologicalSorter(imports).prepare()  # raises CycleError, which names the circle


def test_every_folder_is_packaged_and_small():
    settings = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))
    packaging = settings["tool"]["setuptools"]
    sizes = {
        ".".join([package, *init.parent.relative_to(ROOT / top).parts]): len(
            list(init.parent.glob("[a-z]*.py"))
        )
        for package, top in packaging["package-dir"].items()
        for init in (ROOT / top).rglob("__init__.py")
    }
    assert sorted(sizes) == sorted(packaging["packages"])
    assert max(sizes.values()) <= 15


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "--help"], ["bench", "--help"]])
def test_help_imports_nothing_heavy(arguments):
    loaded = loaded_by(f"sys.argv[1:] = {arguments}\nfrom vrpb.cli import main\nmain()")
    assert not loaded & {"numpy", *HEAVY}


def test_naming_the_public_api_imports_nothing_heavy():
    assert not loaded_by("import vrpb\nvrpb.read, vrpb.solve, vrpb.write, vrpb.models") & HEAVY


def test_every_public_name_resolves_and_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for name in set(vrpb.__all__) - {"__version__", "reports"}:
        assert getattr(vrpb, name).__name__.endswith(name)
        assert f"`{name}" in manual
    assert not hasattr(vrpb, "optimise")


def test_verifying_a_proof_imports_no_solver(tmp_path):
    path, proof = CASES / "plain.vrpb", tmp_path / "proof.json"
    write_proof(proof, vrpb.solve(vrpb.read(path), "branch-price", proof=True).proof)
    code = f"""import vrpb
assert vrpb.verify(vrpb.read({str(path)!r}), {str(proof)!r}).optimal
assert not [name for name in sys.modules if name.startswith(("vrpb.models", "vrpb.heuristic"))]"""
    assert not loaded_by(code) & {"pyomo", "highspy"}
