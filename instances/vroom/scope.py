"""The keys of a VROOM problem that are read, and those that are refused by name."""

from vrpb.instances.files.doubts import doubt
from vrpb.instances.files.text import listed, phrases, quoted
from vrpb.instances.vroom.records import Record

READ = {
    "problem": phrases("jobs, vehicles, matrices, matrix, options"),
    "job": phrases(
        "id, description, location, location_index, setup, service, amount, delivery, pickup, "
        "time_windows"
    ),
    # A vehicle's skills bind only through a job's, and its steps are only where a search starts.
    "vehicle": phrases(
        "id, description, profile, type, start, start_index, end, end_index, capacity, costs, "
        "time_window, speed_factor, max_travel_time, max_distance, skills, steps"
    ),
    "costs": phrases("fixed, per_hour, per_km"),
}
REFUSED = {
    "problem": {"shipments": "'shipments', which pair a pickup with a delivery"},
    "job": {
        "skills": "'skills'",
        "priority": "a 'priority', since every job is served",
        "setup_per_type": "'setup_per_type'",
        "service_per_type": "'service_per_type'",
    },
    "vehicle": {"breaks": "'breaks'", "max_tasks": "'max_tasks'"},
    "costs": {"per_task_hour": "a cost 'per_task_hour'"},
}


def require_modelled(kind: str, records: list[Record]) -> None:
    unknown: dict[str, None] = {}
    for record in records:
        for key, value in record.fields.items():
            if key in REFUSED[kind] and (value or key == "max_tasks"):
                raise record.unmodelled(REFUSED[kind][key])
            if key not in READ[kind] and key not in REFUSED[kind]:
                unknown[key] = None
    if unknown:
        keys = listed(map(quoted, unknown))
        doubt(f"no rule is known for {keys} in a VROOM {kind}: correct the key, or delete it")
