"""Tables that vrpb writes read back as the same problem, with the options that it advises."""

import datetime
import math
import re
import shlex

import numpy as np
import pytest

from support.family import family_instance
from vrpb.core.instance import Instance
from vrpb.core.problem.times import Clock
from vrpb.core.problem.vehicles import VehicleType
from vrpb.instances.reading import read
from vrpb.instances.writing import write_instance


def read_back(path, instance, caplog):
    caplog.clear()
    write_instance(path, instance)
    options = {}
    for advice in re.findall(r"read it with --([^,\n]*)", caplog.text):
        flag, *value = shlex.split(advice)
        options[flag.replace("-", "_")] = value[0] if value else True
    matrices = {"matrix": instance.matrix, "durations": instance.times and instance.times.durations}
    for keyword in options.keys() & matrices.keys():
        options[keyword] = path.with_name(f"{keyword}.csv")
        np.savetxt(options[keyword], matrices[keyword], delimiter=",")
    return read(path, **options)


@pytest.mark.parametrize(("suffix", "seeds"), [(".csv", range(80)), (".xlsx", range(80, 95))])
def test_random_instances_of_the_family(tmp_path, caplog, suffix, seeds):
    for seed in seeds:
        instance = family_instance(seed)
        copy = read_back(tmp_path / f"copy{suffix}", instance, caplog)
        assert (copy.fingerprint, copy.ids) == (instance.fingerprint, instance.ids), seed


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize(
    "clock",
    [*map(Clock, ("24h", "12h", "minutes", "seconds")), Clock("24h", datetime.date(2030, 1, 2))],
    ids=str,
)
def test_the_clock_and_the_names_survive(tmp_path, caplog, suffix, clock):
    instance = Instance.from_matrix(
        [[0, 7, 9], [7, 0, 5], [9, math.inf, 0]],
        [[0, 0], [400, 2], [500, 1.125]],
        [0, 0, 1],
        names=["Yard", "=Mill", "São João"],
        units=["kg", "crates"],
        windows=[(0, math.inf), (488.25, 720), (1380, 1500)],
        service_times=[0, 7.5, 600],
        durations=[[0, 70, 90], [70, 0, 50], [90, math.inf, 0]] if suffix == ".xlsx" else None,
        speed=None if suffix == ".xlsx" else 30,
        clock=clock,
        vehicle_types=[
            VehicleType(name="van", capacity=(900, 4), count=1, start=300, max_duration=20),
            VehicleType(name="twin", capacity=(900, 4), count=1, start=300, max_duration=20),
        ],
    )
    copy = read_back(tmp_path / f"copy{suffix}", instance, caplog)
    assert (copy.fingerprint, copy.times.clock) == (instance.fingerprint, clock)
    assert (copy.names, copy.units) == (instance.names, instance.units)
    assert (copy.vehicle_types, copy.warnings) == (instance.vehicle_types, ())
