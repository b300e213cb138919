"""The objects of a VROOM document, with checked access to their fields."""

from collections.abc import Iterator
from typing import Any

from vrpb.core.errors import InputError
from vrpb.core.problem.numbers import MAX_NUMBER
from vrpb.instances.files.text import cleaned, quoted


class Record:
    """A job, a vehicle or a part of one. A null is the same as leaving a key out."""

    def __init__(self, fields: Any, name: str) -> None:
        if not isinstance(fields, dict):
            raise InputError(f"{name} must be an object, with keys and values")
        self.fields = {key: value for key, value in fields.items() if value is not None}
        self.name = name

    def __contains__(self, key: str) -> bool:
        return key in self.fields

    def refusal(self, cause: str) -> InputError:
        return InputError(f"{self.name}: {cause}")

    def unmodelled(self, what: str, remedy: str = "delete that to plan without it") -> InputError:
        return self.refusal(f"vrpb does not model {what}: {remedy}")

    def text(self, key: str, default: str = "") -> str:
        return cleaned(str(self.fields.get(key, default)))

    def number(self, key: str, default: float = 0.0) -> float:
        return self._checked(key, self.fields[key]) if key in self else default

    def whole(self, key: str) -> int:
        value: Any = self.fields.get(key)
        if type(value) not in (int, float) or not 0 <= value < 2**64 or value % 1:
            raise self.refusal(f"'{key}' must be a whole number, without a sign or quotes")
        return int(value)

    def numbers(self, key: str) -> list[float]:
        return [self._checked(key, value) for value in self.entries(key)]

    def entries(self, key: str) -> list[Any]:
        values = self.fields.get(key, [])
        if not isinstance(values, list):
            raise self.refusal(f"'{key}' must be a list")
        return values

    def records(self, key: str, kind: str) -> Iterator["Record"]:
        for position, fields in enumerate(self.entries(key), 1):
            record = Record(fields, f"entry {position} of '{key}'")
            if type(own := record.fields.get("id")) is int and abs(own) < 2**64:
                record.name = f"{kind} {own}"
            yield record

    def window(self, key: str, pair: Any) -> tuple[float, float]:
        if not isinstance(pair, list) or len(pair) != 2:
            raise self.refusal(f"a window in '{key}' must be [start, end], in seconds")
        start, end = (self._checked(key, time) for time in pair)
        if start > end:
            raise self.refusal(f"a window in '{key}' ends before it starts: correct it")
        return start, end

    def point(self, key: str) -> tuple[float, float] | None:
        """As (latitude, longitude); VROOM writes them the other way round."""
        pair = self.entries(key)
        if key not in self:
            return None
        if len(pair) != 2 or not all(
            type(v) in (int, float) and abs(v) <= MAX_NUMBER for v in pair
        ):
            raise self.refusal(f"'{key}' must be [longitude, latitude]")
        return float(pair[1]), float(pair[0])

    def _checked(self, key: str, value: Any) -> float:
        if type(value) not in (int, float) or not 0 <= value <= MAX_NUMBER:
            raise self.refusal(
                f"{quoted(str(value))} in '{key}' must be a number from 0 to {MAX_NUMBER:g}"
            )
        return float(value)
