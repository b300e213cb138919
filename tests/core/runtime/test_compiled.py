import os
import subprocess
import sys

SCRIPT = """
import sys, vrpb
vrpb.__path__.append(sys.argv[1])
from vrpb.core.runtime.budget import Budget
from vrpb.core.runtime.compiled import compilation_excluded
from vrpb.sample.caller import answer
with compilation_excluded(Budget(), lambda: print("compiling")):
    print(answer())
"""
CALLER = """
from vrpb.core.runtime.compiled import kernel
from vrpb.sample.callee import number
@kernel
def answer():
    return number()
"""
CALLEE = (
    "from vrpb.core.runtime.compiled import subroutine\n@subroutine\ndef number():\n    return {}\n"
)


def test_kernels_compile_once_outside_the_package_and_never_go_stale(tmp_path):
    package = tmp_path / "installed" / "sample"
    package.mkdir(parents=True)
    (package / "__init__.py").touch()
    (package / "caller.py").write_text(CALLER)
    (package / "callee.py").write_text(CALLEE.format(1))
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}

    def run():
        command = [sys.executable, "-B", "-c", SCRIPT, str(package.parent)]
        return subprocess.check_output(command, env=environment, text=True).split()

    assert run() == ["compiling", "1"]
    assert run() == ["1"]
    assert len(list(package.iterdir())) == 3
    (package / "callee.py").write_text(CALLEE.format(2))
    assert run() == ["compiling", "2"]
