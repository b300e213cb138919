"""The benchmark folder: its settings, and one file for each finished run."""

import json
import logging
import os
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from vrpb.batch.jobs import recertified
from vrpb.batch.records import Ending, Job
from vrpb.core.errors import InputError
from vrpb.core.result import Result
from vrpb.instances.files.proofs import write_proof
from vrpb.instances.files.saving import ensure_writable, write_atomically
from vrpb.version import __version__

FORMAT_VERSION = 1
SETTINGS_FILE = "settings.json"
RUNS_FOLDER = "runs"
PROOF_SUFFIX = ".proof.gz"
SUMMARY_FILES = ("runs.csv", "summary.md", "summary.tex", "summary.html")
MAX_STEM = 60  # characters of an instance's file name that go into its folder's name

logger = logging.getLogger(__name__)


class Store:
    """A folder that holds runs made with one set of settings and one version, and no others.

    Another version reads the folder, but adds nothing to it.
    """

    def __init__(self, folder: Path, settings: Mapping[str, Any]) -> None:
        self.folder = folder
        recorded = json.dumps({"version": __version__, **settings}, default=_recordable)
        self.settings: dict[str, Any] = json.loads(recorded)
        if (folder / SETTINGS_FILE).exists():
            self.settings = self._stored_settings()
        else:
            self._create()
        for name in SUMMARY_FILES:
            ensure_writable(folder / name)

    @property
    def is_open(self) -> bool:
        """Whether this version of vrpb may add runs."""
        return self.settings.get("version") == __version__

    @property
    def has_summaries(self) -> bool:
        return all((self.folder / name).exists() for name in SUMMARY_FILES)

    def load(self, job: Job) -> Ending | None:
        """How the job ended, if that was saved and still holds."""
        path = self._path(job)
        if not path.exists():
            return None
        try:
            return self._ending(job, json.loads(path.read_bytes()))
        except (OSError, ValueError, LookupError, TypeError, AttributeError) as error:
            if not self.is_open:
                logger.warning("%s cannot be used (%s), so the run counts as failed", path, error)
                return Ending(None, f"the saved run cannot be used ({error})")
            logger.warning("%s cannot be used (%s), so the run is made again", path, error)
            return None

    def save(self, job: Job, ending: Ending) -> None:
        """A result's file is an ordinary result document, which `check` and `report` read."""
        if ending.result is not None:
            document = ending.result.to_dict()
        else:
            document = {
                "format_version": FORMAT_VERSION,
                "method": job.settings.method,
                "seed": job.settings.seed,
                "status": "failed",
                "error": ending.error,
                "contradiction": ending.contradiction,
            }
        path = self._path(job)
        _make_folder(path.parent)
        if ending.result is not None and ending.result.proof is not None:
            write_proof(path.with_suffix(PROOF_SUFFIX), ending.result.proof)
        _write_json(path, {**document, "bench": self.settings})

    def _ending(self, job: Job, document: Mapping[str, Any]) -> Ending:
        made_with = (document["bench"], document["method"], document["seed"])
        if made_with != (self.settings, job.settings.method, job.settings.seed):
            raise ValueError("it was made with other settings")
        if document["status"] == "failed":
            return Ending(None, str(document["error"]), bool(document["contradiction"]))
        result = Result.from_dict(document)
        if result.verified and not self._path(job).with_suffix(PROOF_SUFFIX).exists():
            raise ValueError("its proof is missing")
        ending = recertified(job, Ending(result))
        if ending.error is not None and result.status == "optimal" and not self.is_open:
            # Another version may have asked less of a proof. Its plan and its bound still stand.
            ending = recertified(job, Ending(replace(result, status="feasible")))
        if ending.error is not None:
            raise ValueError(ending.error)
        return ending

    def _path(self, job: Job) -> Path:
        assert job.subject.instance is not None
        stem = re.sub(r"[^A-Za-z0-9._-]", "_", job.subject.path.stem)[:MAX_STEM]
        folder = self.folder / RUNS_FOLDER / f"{stem}-{job.subject.instance.fingerprint[:12]}"
        return folder / f"{job.settings.method}-{job.settings.seed}.json"

    def _create(self) -> None:
        for name in (RUNS_FOLDER, *SUMMARY_FILES):
            if (self.folder / name).exists():
                raise InputError(
                    f"{self.folder} holds {name} but no {SETTINGS_FILE}, so it is not a benchmark "
                    "to resume: choose another --output folder"
                )
        _make_folder(self.folder)
        document = {"format_version": FORMAT_VERSION, "settings": self.settings}
        _write_json(self.folder / SETTINGS_FILE, document)

    def _stored_settings(self) -> dict[str, Any]:
        """Those of the folder, which may differ from ours only in the version."""
        path = self.folder / SETTINGS_FILE
        try:
            document = json.loads(path.read_bytes())
            version = document["format_version"]
            stored = dict(document["settings"]) if version == FORMAT_VERSION else None
        except (OSError, ValueError, LookupError, TypeError):
            raise InputError(
                f"{path} is not the settings file of a benchmark: choose another --output folder"
            ) from None
        if stored is None:
            raise InputError(
                f"{path}: format_version is {version!r}, and this vrpb reads {FORMAT_VERSION}: "
                "upgrade vrpb, or choose another --output folder"
            )
        differences = [
            f"{key} was {_shown(stored.get(key))} and is now {_shown(self.settings.get(key))}"
            for key in {**stored, **self.settings}
            if key != "version" and stored.get(key) != self.settings.get(key)
        ]
        if differences:
            raise InputError(
                f"{self.folder} holds runs made with other settings ({'; '.join(differences)}): "
                "repeat those settings to resume, or choose another --output folder"
            )
        return stored


def _recordable(option: Any) -> object:
    """A path, NumPy's numbers or a table in memory, which the fingerprints of the runs cover."""
    if isinstance(option, os.PathLike):
        return os.fspath(option)
    return option.tolist() if hasattr(option, "tolist") else f"a {type(option).__name__}"


def _shown(value: object) -> str:
    return "not given" if value is None else str(value)


def _make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"the folder {folder} cannot be made ({error.strerror}): choose another --output folder"
        ) from None


def _write_json(path: Path, document: Mapping[str, Any]) -> None:
    write_atomically(path, json.dumps(document).encode() + b"\n")
