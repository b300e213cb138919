"""Runs the examples of README.md and docs/, page by page and in order, in an empty folder.

The folder holds a copy of instances/examples/, and of the files in it. Python blocks share one
namespace. In shell blocks the `vrpb` lines run and must exit 0, except for those that need the
network, a cluster, another solver or a benchmark suite. `<!-- not run -->` on the line before a
block leaves the block out.
"""

import re
import shlex
import shutil

import pytest

from support import ROOT
from vrpb.cli.entry import execute
from vrpb.cli.entry import vrpb as command_group
from vrpb.engine.settings import Settings
from vrpb.instances.suites.downloads import SUITES

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^(<!-- not run -->\n)?```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
COMMAND = re.compile(r"^(?:\$ )?(?:\S*bin/)?vrpb (.*)", re.MULTILINE)
SHELLS = ("", "sh", "bash", "shell", "console")
NEEDS_MORE = {"download", "--scheduler", "--solver", *SUITES}
PLACEHOLDER = re.compile(r"[$\[|<>]|\b(INSTANCE|PLAN|FILE|FOLDER|SUITE)\b")
LONGEST_SOLVE = 0.5


def examples(page):
    """Python source as text, and command lines as lists."""
    for skipped, language, body in BLOCK.findall(page.read_text(encoding="utf-8")):
        if not skipped and language == "python":
            yield body
        elif not skipped and language in SHELLS:
            for line in COMMAND.findall(body.replace("\\\n", " ")):
                words = shlex.split(line, comments=True)
                if not NEEDS_MORE.intersection(words) and not PLACEHOLDER.search(" ".join(words)):
                    yield words


@pytest.mark.parametrize("page", [p for p in PAGES if any(examples(p))], ids=lambda page: page.name)
def test_the_examples_run(page, tmp_path, monkeypatch):
    for copy in (tmp_path / "instances" / "examples", tmp_path):
        shutil.copytree(ROOT / "instances" / "examples", copy, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(Settings, "seconds", LONGEST_SOLVE)
    namespace = {"__name__": "__main__"}
    for example in examples(page):
        if isinstance(example, str):
            exec(compile(example, page.name, "exec"), namespace)
        else:
            assert execute(example) == 0, shlex.join(["vrpb", *example])


def test_every_command_and_flag_is_in_the_manual():
    manual = "".join(
        (ROOT / "docs" / page).read_text(encoding="utf-8") for page in ("cli.md", "batch.md")
    )
    for name, command in command_group.commands.items():
        flags = [flag for option in command.params for flag in option.opts if flag[0] == "-"]
        assert [word for word in (f"vrpb {name}", *flags) if word not in manual] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_between_pages_lead_somewhere(page):
    prose = re.sub(r"`[^`]*`", "", BLOCK.sub("", page.read_text(encoding="utf-8")))
    targets = re.findall(r"\]\((?!\w+:)([^)#\s]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
