"""Which doubts apply to an instance, and which options have settled them."""

from collections.abc import Iterator

from vrpb.core.instance import Instance
from vrpb.instances.files.doubts import doubt
from vrpb.instances.options import ReadingOptions
from vrpb.instances.sense import entries, geometry


def judge(instance: Instance, options: ReadingOptions) -> None:
    """Raise a doubt for whatever makes no sense. Nothing is changed."""
    for message in _doubts(instance, options):
        doubt(message)


def _doubts(instance: Instance, options: ReadingOptions) -> Iterator[str]:
    durations = instance.times.durations if instance.times else None
    matrices = (("matrix", "distance", instance.matrix), ("durations", "travel time", durations))
    for option, what, matrix in matrices:
        if matrix is None:
            continue
        odd = options.get("no_road") != "none" and entries.oddity(instance, matrix, what)
        if not odd and option in options and "matrix_order" not in options:
            odd = geometry.misplaced_rows(instance, matrix, what)
        if odd:
            yield odd
            return  # whatever else looks wrong follows from it
    if instance.matrix is None:
        in_degrees = "distance" not in options and geometry.degrees(instance)
        yield from filter(None, [geometry.lost_in_rounding(instance) or in_degrees])
    if options.keys() & {"matrix", "durations", "speed"} and "durations_unit" not in options:
        yield from filter(None, [geometry.absurd_travel(instance)])
