"""The commands for benchmarks: bench and download."""

from pathlib import Path
from typing import Any

import click

import vrpb
from vrpb import text
from vrpb.cli import options
from vrpb.cli.bars import bench_bar
from vrpb.cli.exits import Exit
from vrpb.cli.options import Reading
from vrpb.cli.terminal import Terminal


@click.command()
@click.argument("sources", metavar="SUITE|FOLDER|FILE...", nargs=-1, required=True)
@click.option(
    "--method",
    "methods",
    type=options.METHOD,
    multiple=True,
    default=["hybrid"],
    help="A method to run. May be repeated.  [default: hybrid]",
)
@click.option("--seeds", default=1, metavar="N", help="Run seeds 1 to N.  [default: 1]")
@options.time_limit("Wall-clock seconds for each run.  [default: each method's own]")
@click.option("--iterations", type=int, metavar="N", help="Stop each search after N iterations.")
@click.option("--workers", type=int, metavar="N", help="Runs at a time.  [default: all cores]")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster's workers.")
@click.option("--retry-failed", is_flag=True, help="Repeat the runs that were saved as failed.")
@click.option("--proofs", is_flag=True, help="Verify and save a proof of each run's bound.")
@click.option(
    "--output",
    type=options.OUTPUT,
    required=True,
    metavar="FOLDER",
    help="Where runs and summaries go. The same command resumes there.",
)
@options.reads_instances
def bench(
    terminal: Terminal, reading: Reading, sources: tuple[str, ...], output: Path, **chosen: Any
) -> Exit:
    """Run methods over instances and seeds, and summarise them.

    `vrpb download --help` lists the suites, and that command gets them.
    """
    from vrpb.batch.store import SUMMARY_FILES
    from vrpb.cli import printouts

    with bench_bar(terminal) as advance:
        benchmark = vrpb.bench(sources, output, progress=advance, **chosen, **reading.options)
    terminal.show(*printouts.benchmark(benchmark))
    terminal.note(f"Wrote {', '.join(SUMMARY_FILES)} in {output}")
    if benchmark.contradictions:
        return Exit.DEFECT
    if benchmark.interrupted:
        return Exit.INTERRUPTED
    decided = any(run["status"] not in ("failed", "unknown") for run in benchmark.runs)
    return Exit.OK if decided else Exit.NO_PLAN


@click.command()
@click.argument("suite")
@click.option("--mirror", metavar="URL", help="Fetch from here in place of the pinned sources.")
@click.pass_obj
def download(terminal: Terminal, suite: str, mirror: str | None) -> Exit:
    """Get a benchmark suite.

    The suites are gjb, tv, ftv and x for the classic problem; gelinas and solomon with windows;
    mixed, dethloff and wang-chen in mixed order; hfvrp with types; and mdvrptw with depots.
    The files go to the folder that VRPB_DATA names, or else to the user's cache.
    """
    files = vrpb.download(suite, mirror=mirror)
    terminal.show_line(f"{text.counted(len(files), 'instance')} of {suite} in {files[0].parent}")
    return Exit.OK
