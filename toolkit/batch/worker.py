"""A local worker process: pickled jobs in on standard input, pickled endings out."""

from vrpb.batch.jobs import run_job
from vrpb.core.runtime.pipes import answer_requests
from vrpb.engine.supervision import solver_left_behind


def serve() -> None:
    answer_requests(lambda *job: (run_job(*job), not solver_left_behind()))
