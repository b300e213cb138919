"""Finding a stop from what another file, or an option, calls it."""

import re
from collections.abc import Callable, Sequence

from vrpb.instances.files.text import cleaned, folded


class Labels:
    """Looks up ids, then names: as typed, and failing that as a spreadsheet may have left them."""

    def __init__(self, ids: Sequence[str], names: Sequence[str] | None) -> None:
        self._indexes = [
            (key, _index(labels, key)) for key in (cleaned, _loose) for labels in (ids, names or ())
        ]

    def find(self, label: str) -> int | None:
        """The position of the one stop that the label fits."""
        for key, index in self._indexes:
            if nodes := index.get(key(label)):
                return nodes[0] if len(nodes) == 1 else None
        return None


def _index(labels: Sequence[str], key: Callable[[str], str]) -> dict[str, list[int]]:
    index: dict[str, list[int]] = {}
    for node, label in enumerate(labels):
        if text := key(label):
            index.setdefault(text, []).append(node)
    return index


def _loose(label: str) -> str:
    """Spreadsheets turn 007 into 7 or 7.0, and people drop accents."""
    text = cleaned(label)
    if whole := re.fullmatch(r"(\d+)(?:[.,]0{1,2})?", text):
        return whole[1].lstrip("0") or "0"
    return text if re.fullmatch(r"[-+\d.,]+", text) else folded(text)
