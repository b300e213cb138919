"""The options that several commands share."""

import functools
import time
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, get_args

import click

import vrpb
from vrpb.cli.terminal import Terminal
from vrpb.core.errors import InputError
from vrpb.engine.methods import METHODS
from vrpb.instances.options import FILE_OPTIONS, ReadingOptions

if TYPE_CHECKING:
    from vrpb.core.instance import Instance
    from vrpb.core.plan import Plan

Command = Callable[..., Any]

STANDARD_INPUT = "-"
METHOD = click.Choice(list(METHODS))
OUTPUT = click.Path(path_type=Path, readable=False)

as_json = click.option("--json", "as_json", is_flag=True, help="Print one JSON document instead.")
proof = click.option(
    "--proof",
    "proof_file",
    type=OUTPUT,
    metavar="FILE",
    help="Save a proof of the bound for `vrpb verify`, as JSON; gzipped if FILE ends in .gz.",
)
seed = click.option("--seed", default=1, metavar="N", help="The random seed.  [default: 1]")


def time_limit(help_text: str) -> Callable[[Command], Command]:
    return click.option("--time-limit", type=float, metavar="S", help=help_text)


def outputs(endings: str, **attributes: Any) -> Callable[[Command], Command]:
    attributes |= {"metavar": "FILE", "help": f"Save as {endings}. May be repeated."}
    return click.option("--output", "outputs", type=OUTPUT, multiple=True, **attributes)


def _columns(_context: object, _option: object, pairs: Iterable[str]) -> dict[str, str] | None:
    columns: dict[str, str] = {}
    for pair in pairs:
        role, _, header = (part.strip() for part in pair.partition("="))
        if not role or not header:
            raise click.BadParameter(f"{pair!r} is not ROLE=HEADER, such as demand=Kilos")
        if role == "ignore" and role in columns:
            columns[role] += f",{header}"
        elif columns.setdefault(role, header) != header:
            raise click.BadParameter(f"the role {role!r} is given two headers: keep one")
    return columns or None


def _option(keyword: str) -> Callable[[Command], Command]:
    """The flag for a keyword of `vrpb.read`."""
    declared = get_args(ReadingOptions.__annotations__[keyword])[1]
    flag, kind = f"--{keyword.replace('_', '-')}", declared.type
    shown: dict[str, Any] = {"help": declared.help, "metavar": declared.metavar}
    if keyword == "columns":
        return click.option("--column", keyword, multiple=True, callback=_columns, **shown)
    if kind is bool:
        return click.option(flag, is_flag=True, default=None, **shown)
    return click.option(flag, type=click.Choice(kind) if isinstance(kind, tuple) else kind, **shown)


@dataclass(frozen=True)
class Reading:
    """The rule and reading options of a command, as keywords of `vrpb.read`."""

    terminal: Terminal
    options: dict[str, Any]

    def instance(self, source: str) -> "Instance":
        instance = vrpb.read(source, **self.options)
        if source == STANDARD_INPUT:  # the wait for another program's output is not ours
            self.terminal.started = time.monotonic()
        return instance

    def plan(self, source: str, instance: "Instance") -> "Plan":
        return vrpb.read_plan(source, instance, **self.plan_options)

    @property
    def plan_options(self) -> dict[str, Any]:
        return {key: self.options[key] for key in ("encoding", "decimal")}

    def guard(
        self,
        inputs: Iterable[str | None],
        outputs: Iterable[Path] = (),
        suffixes: Collection[str] | None = None,
    ) -> list[Path]:
        """All input files. An output that is one, or cannot be written, is refused at once."""
        from vrpb.api.write import require_suffix
        from vrpb.instances.files.saving import ensure_writable

        files = (*inputs, *(self.options[keyword] for keyword in FILE_OPTIONS))
        sources = [source for source in files if source is not None]
        if sources.count(STANDARD_INPUT) > 1:
            raise InputError("standard input (-) can stand for only one file: name the others")
        stored = [Path(source) for source in sources if source != STANDARD_INPUT]
        for path in outputs:
            ensure_writable(path, stored)
            if suffixes is not None:
                require_suffix(path, suffixes)
        return stored


def reads_instances(command: Command) -> Command:
    """Add the rule and reading options, and pass the terminal and a `Reading` of them first."""

    @functools.wraps(command)
    def bundled(**arguments: Any) -> Any:
        terminal = click.get_current_context().obj
        options = {keyword: arguments.pop(keyword) for keyword in ReadingOptions.__annotations__}
        return command(terminal, Reading(terminal, options), **arguments)

    decorated: Command = bundled
    for keyword in reversed(ReadingOptions.__annotations__):
        decorated = _option(keyword)(decorated)
    return decorated
