"""Which folder may import which, and that starting up loads nothing heavy."""

import ast
import subprocess
import sys

import pytest

import vrpb
from support import ROOT

MAY_IMPORT = {
    "core": set(),
    "instances": {"core"},
    "models": {"core"},
    "heuristic": {"core"},
    "validation": {"core", "models"},
}
HEAVY = {"numba", "pyomo", "scipy", "highspy", "matplotlib", "openpyxl", "pooch", "dask", "rich"}


def imported_names(path):
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            package = "vrpb.(relative)" if node.level else node.module
            yield from (f"{package}.{alias.name}" for alias in node.names)


def loaded_by(code):
    """The top-level packages in memory once a new interpreter has run the code."""
    report = "import atexit, sys; atexit.register(lambda: print(*sys.modules, file=sys.stderr))"
    done = subprocess.run(
        [sys.executable, "-c", f"{report}\n{code}"], capture_output=True, text=True, check=True
    )
    loaded = {name.partition(".")[0] for name in done.stderr.split()}
    assert "vrpb" in loaded
    return loaded


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_what_the_layout_allows(folder):
    allowed = tuple(f"vrpb.{name}." for name in {folder, *MAY_IMPORT[folder]})
    files = list((ROOT / folder).rglob("*.py"))
    strays = [
        f"{path.relative_to(ROOT)} imports {name}"
        for path in files
        for name in imported_names(path)
        if name.partition(".")[0] == "vrpb" and not f"{name}.".startswith(allowed)
    ]
    assert files
    assert strays == []


@pytest.mark.parametrize("arguments", [["--help"], ["solve", "--help"], ["bench", "--help"]])
def test_help_imports_nothing_heavy(arguments):
    loaded = loaded_by(f"sys.argv[1:] = {arguments}\nfrom vrpb.cli import main\nmain()")
    assert not loaded & {"numpy", *HEAVY}


def test_naming_the_public_api_imports_nothing_heavy():
    assert not loaded_by("import vrpb\nvrpb.read, vrpb.solve, vrpb.write, vrpb.models") & HEAVY


def test_every_public_name_resolves_and_is_documented():
    manual = (ROOT / "docs" / "api.md").read_text(encoding="utf-8")
    for name in vrpb.__all__:
        assert getattr(vrpb, name).__name__.endswith(name)
        assert f"`{name}" in manual
    assert not hasattr(vrpb, "optimise")
