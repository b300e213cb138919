"""Ways out of work that cannot be completed. Such work never yields a bound."""

from vrpb.core.runtime.run import Run


class FinishedError(Exception):
    """The run is over."""


class TooManyLabelsError(Exception):
    """Labelling has reached its memory cap."""


class MasterError(Exception):
    """HiGHS did not solve a master that always has an optimum."""


def stop_if_finished(run: Run) -> None:
    if run.finished:
        raise FinishedError
