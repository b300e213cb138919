"""`bench`: methods by instances by seeds, saved run by run."""

import logging
import os
from collections.abc import Callable, Generator, Iterable, Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

from vrpb.batch import analysis
from vrpb.batch.local import run_locally
from vrpb.batch.records import Benchmark, Ending, Job, Subject
from vrpb.batch.store import Store
from vrpb.batch.subjects import Source, collect
from vrpb.batch.summary import write_summaries
from vrpb.core.errors import InputError
from vrpb.engine.methods import METHODS
from vrpb.engine.settings import (
    MAX_WORKERS,
    Settings,
    available_cores,
    optional_count,
    whole_number,
)
from vrpb.text import counted
from vrpb.version import __version__

MAX_SEEDS = 10_000

BenchCallback = Callable[[int, int, Mapping[str, Any] | None], object]

logger = logging.getLogger(__name__)


def bench(
    sources: Source | Iterable[Source],
    output: str | os.PathLike[str],
    *,
    methods: Iterable[str] = ("hybrid",),
    seeds: int = 1,
    time_limit: float | None = None,
    iterations: int | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    retry_failed: bool = False,
    proofs: bool = False,
    progress: BenchCallback | None = None,
    **reading: Any,
) -> Benchmark:
    """Run each method with seeds 1 to `seeds` on suites, folders or files, one core to a run.

    Runs that the `output` folder already holds are not repeated. `reading` takes the options of
    `vrpb.read`. `progress(done, total, run)` is called at the start, with None, and after each
    run; a true return value stops the benchmark, as Ctrl-C does.
    """
    workers = optional_count("workers", workers, MAX_WORKERS)
    provers = [name for name, method in METHODS.items() if "proof" in method.options]
    grid = [
        Settings(
            method, time_limit, iterations, seed, workers=1, proof=proofs and method in provers
        )
        for method in dict.fromkeys([methods] if isinstance(methods, str) else methods)
        for seed in range(1, whole_number("seeds", seeds, 1, MAX_SEEDS) + 1)
    ]
    if not grid:
        raise InputError("name at least one method")
    if proofs and not any(settings.proof for settings in grid):
        raise InputError(f"--proofs would be ignored: add --method {' or '.join(provers)}")
    options = {key: value for key, value in reading.items() if value is not None}
    subjects = collect([sources] if isinstance(sources, str | os.PathLike) else sources, options)
    store = _open(Path(output), _settings(grid[0], {**options, "proofs": proofs or None}), subjects)
    jobs = [Job(subject, each) for subject in subjects for each in grid]
    endings = _already_ended(store, jobs, retry_failed)
    resumed = sum(job.subject.instance is not None for job in endings)
    todo = [job for job in jobs if job not in endings]
    if todo and not store.is_open:
        if endings and not store.has_summaries:
            _summarise(store, jobs, endings)
        raise _closed(store, todo)
    try:
        with closing(_run(todo, workers, scheduler)) as ended:
            _save_each(ended, store, endings, len(jobs), progress)
    except KeyboardInterrupt:
        logger.info("Interrupted. The same command resumes.")
    study = _summarise(store, jobs, endings)
    pending = len(jobs) - len(endings)
    return Benchmark(
        store.folder, study.runs, study.methods, study.contradictions, resumed, pending, pending > 0
    )


def _settings(shared: Settings, reading: Mapping[str, Any]) -> dict[str, Any]:
    """All that runs must share to stand in one table; methods, seeds and instances may grow."""
    settings = {
        "time_limit": None if shared.time_limit is None else f"{shared.time_limit:.15g} s",
        "iterations": shared.iterations,
        **reading,
    }
    return {key: value for key, value in settings.items() if value is not None}


def _open(folder: Path, settings: Mapping[str, Any], subjects: Sequence[Subject]) -> Store:
    if any(subject.path.resolve().parent == folder.resolve() for subject in subjects):
        raise InputError(
            f"{folder} holds instances of this benchmark: give the runs an --output folder of "
            "their own"
        )
    return Store(folder, settings)


def _closed(store: Store, missing: Sequence[Job]) -> InputError:
    return InputError(
        f"{store.folder} holds runs of vrpb {store.settings.get('version')}, so vrpb {__version__} "
        f"cannot add the {counted(len(missing), 'run')} that it lacks, starting with "
        f"{missing[0].label}: choose another --output folder, or name only the runs that it holds "
        "to make its summary again"
    )


def _summarise(store: Store, jobs: Sequence[Job], endings: Mapping[Job, Ending]) -> analysis.Study:
    study = analysis.analyse([(job, endings[job]) for job in jobs if job in endings])
    write_summaries(store.folder, study, store.settings, len(jobs) - len(endings))
    return study


def _already_ended(store: Store, jobs: Sequence[Job], retry_failed: bool) -> dict[Job, Ending]:
    endings = {}
    for job in jobs:
        if job.subject.instance is None:
            endings[job] = Ending(None, job.subject.error)
        elif (saved := store.load(job)) and not (retry_failed and saved.result is None):
            endings[job] = saved
    return endings


def _run(
    jobs: Sequence[Job], workers: int | None, scheduler: str | None
) -> Generator[tuple[Job, Ending], None, None]:
    if scheduler is None or not jobs:
        return run_locally(jobs, workers or available_cores())
    from vrpb.batch.remote import run_on_cluster

    return run_on_cluster(jobs, scheduler, workers)


def _save_each(
    ended: Iterable[tuple[Job, Ending]],
    store: Store,
    endings: dict[Job, Ending],
    total: int,
    progress: BenchCallback | None,
) -> None:
    if progress is not None and progress(len(endings), total, None):
        return
    for job, ending in ended:
        if ending.result is not None and ending.result.interrupted:
            continue  # cut short, so not the run that was asked for
        store.save(job, ending)
        # Proofs are large, and the summaries need only what they showed.
        endings[job] = replace(ending, result=ending.result and replace(ending.result, proof=None))
        if ending.error is not None:
            logger.warning("%s failed: %s", job.label, ending.error)
        if progress is not None and progress(len(endings), total, analysis.run_row(job, ending)):
            return
