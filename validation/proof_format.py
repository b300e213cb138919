"""The version of a proof's format, and the words for a document that the checker cannot read."""

from collections.abc import Mapping
from typing import Any

from vrpb.core.errors import InputError
from vrpb.core.instance import Instance
from vrpb.validation.proof.document import Hints

FORMAT_VERSION = 1


def read_hints(instance: Instance, proof: Mapping[str, Any]) -> Hints:
    try:
        return Hints(proof, instance)
    except (InputError, KeyError) as error:
        fault = f"it lacks the key {error}" if isinstance(error, KeyError) else str(error)
    except (TypeError, AttributeError):
        fault = "a list or an object is something else"
    raise InputError(f"the proof is malformed: {fault}")
