"""Where a study's results and its cache lie, and the records that say which of them are current."""

import json
import re
from collections.abc import Iterable
from pathlib import Path

from mgflow.files import write_json
from mgflow.workflow.keys import digest, file_digest

WORK_FOLDER = ".mgflow"
STUDY_FILES = ("summary.csv", "summary.nc", "report.html")
STEPS = ("prepare", "scenarios", "solve", "evaluate", "stress", "figures")
CACHE_ONLY = STEPS[:3]  # these leave nothing in the case's folder


def plain_name(name: str) -> str:
    """A name that is safe wherever a cluster's tools may put it unquoted."""
    plain = re.sub(r"[^A-Za-z0-9_-]", "_", name)[:80]
    return name if plain == name else f"{plain}-{digest(name)[:8]}"


class Workspace:
    """The folders of one study. A file counts as done only by a record, which is written after it."""

    def __init__(self, results: Path, name: str) -> None:
        self.folder = results / name
        self.work = results / WORK_FOLDER / "studies" / plain_name(name)
        self.cache = self.work / "cache"
        self.records = self.work / "records"

    def batch(self, name: str) -> Path:
        return self.work / "batches" / name

    def is_done(self, case: str, step: str, key: str) -> bool:
        if step in CACHE_ONLY:
            return (self.cache / key).exists()
        try:
            record = json.loads(self._record(case, step).read_bytes())
            return record["key"] == key and all(
                _is_unchanged(self.folder / case / name, mark) for name, mark in record["files"].items()
            )
        except (OSError, ValueError):
            return False

    def record(self, case: str, step: str, key: str, exact: Iterable[str] = (), present: Iterable[str] = ()) -> None:
        """Note that `step` is done, while the `exact` files keep their content and the `present` ones exist."""
        files = dict.fromkeys(present) | {name: _mark(self.folder / case / name) for name in exact}
        write_json(self._record(case, step), {"key": key, "files": files})

    def forget(self, case: str, step: str, key: str) -> None:
        (self.cache / key).unlink(missing_ok=True)
        self._record(case, step).unlink(missing_ok=True)

    def prune_cache(self, keep: set[str]) -> None:
        for path in self.cache.glob("*"):
            if path.name not in keep:
                path.unlink(missing_ok=True)

    def _record(self, case: str, step: str) -> Path:
        return self.records / step / case


def _mark(path: Path) -> list[int | str]:
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, file_digest(path)]


def _is_unchanged(path: Path, mark: list[int | str] | None) -> bool:
    """Content decides, so that a copied folder stays done. An untouched file is not read."""
    status = path.stat()
    return mark is None or mark[:2] == [status.st_size, status.st_mtime_ns] or mark[2] == file_digest(path)
