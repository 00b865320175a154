"""The workflow's configuration: config/config.yaml, and what `--config` adds to it."""

import glob
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field, PositiveInt, ValidationError, field_validator

from mgflow.errors import InputError

StudyList = list[str | dict[str, str]]  # a pattern of files, or {name: file}


class StressTest(BaseModel):
    """The options of `mgflow stress`."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    duration: float
    min_priority: float | None = None
    storage_mode: Literal["free", "locked"] | None = None
    load_error: float = Field(0.0, ge=-1)
    renewables_error: float = Field(0.0, le=1)
    without: list[str] = []

    @field_validator("duration", mode="before")
    @classmethod
    def _read_duration(cls, value: Any) -> float:
        from mgflow.spec.values import parse_duration

        if (hours := parse_duration(value)) <= 0:
            raise ValueError("must be longer than 0")
        return hours

    @field_validator("load_error", "renewables_error", mode="before")
    @classmethod
    def _read_percent(cls, value: Any) -> Any:
        try:
            return float(value[:-1]) / 100 if isinstance(value, str) and value.endswith("%") else float(value)
        except (TypeError, ValueError):
            raise ValueError("must be a share such as 0.1 or a percentage such as -10%") from None


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid")

    results: str = "results"
    studies: StudyList = []
    optional_studies: StudyList = []
    comparisons: StudyList = []
    stress: dict[str, StressTest] = {}
    samples: PositiveInt | None = None
    figures: bool = True
    cases_per_job: PositiveInt | None = None


def first_problem(error: ValidationError) -> tuple[str, str]:
    """The dotted key of a validation's first error, and the end of a sentence about it."""
    problem = error.errors()[0]
    text = problem["msg"].removeprefix("Value error, ").replace("Input should", "must")
    phrases = {"extra_forbidden": "is not a key", "missing": "is missing"}
    return ".".join(map(str, problem["loc"])), phrases.get(problem["type"], text).rstrip(".")


def read_settings(config: Mapping[str, Any]) -> Settings:
    try:
        return Settings.model_validate({key: value for key, value in config.items() if value is not None})
    except ValidationError as error:
        key, problem = first_problem(error)
        keys = ", ".join(StressTest.model_fields if key.startswith("stress.") else Settings.model_fields)
        raise InputError(f"In the workflow's configuration, {key} {problem}. The keys are: {keys}.") from None


def find_studies(entries: StudyList, root: Path) -> Iterator[tuple[str, Path]]:
    """The name and file of each study in a list of the configuration."""
    for entry in entries:
        if isinstance(entry, dict):
            yield from ((name, root / file) for name, file in entry.items())
        else:
            exact = (root / entry).exists() or glob.escape(entry) == entry
            files = [entry] if exact else sorted(glob.glob(entry, root_dir=root, recursive=True))  # noqa: PTH207
            yield from ((Path(file).stem, root / file) for file in files)


def by_folder(studies: Iterable[tuple[str, Path]]) -> dict[str, Path]:
    """Studies by the name of their results' folder. Two different files may not share one."""
    taken: dict[str, tuple[str, Path]] = {}
    for name, path in studies:
        if not name or name.startswith(".") or "/" in name:
            raise InputError(f'{path}: "{name}" cannot name a folder of results. Rename it, with no leading dot.')
        _, other = taken.setdefault(name.casefold(), (name, path))
        if other.resolve() != path.resolve():
            raise InputError(
                f'{other} and {path} would both write to the folder "{name}". '
                "Rename one, or run them into different folders."
            )
    return dict(taken.values())
