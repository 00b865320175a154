"""Which steps of which cases must run, and how they share jobs."""

from __future__ import annotations

import math
import shutil
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel

from mgflow.files import write_text
from mgflow.spec import Case, Study, expand_cases, load_study
from mgflow.spec.stress import StressTest
from mgflow.workflow.keys import Sources, digest, step_keys
from mgflow.workflow.outcome import OUTCOME_FILE
from mgflow.workflow.settings import Settings
from mgflow.workflow.workspace import STEPS, STUDY_FILES, Workspace

PLAN_FILE = "plan.json"
BATCH_FILE = "cases.json"
ERRORS_FOLDER = "errors"


class PlannedCase(BaseModel):
    name: str
    values: dict[str, Any]
    source: str
    keys: dict[str, str]
    threads: int
    hours: float  # the solver's time limit, over all windows
    steps: list[str] = []  # those that must run


class Plan(BaseModel):
    """All that a job needs to know of a study. A batch is a plan with a part of the cases."""

    name: str
    title: str
    results: Path
    file: Path
    samples: int | None
    stress: StressTest | None
    figures: bool
    shared_library: bool
    cases: list[PlannedCase]
    code: str = ""
    batches: list[str] = []

    @classmethod
    def read(cls, path: Path) -> Plan:
        return cls.model_validate_json(path.read_bytes())

    @property
    def space(self) -> Workspace:
        return Workspace(self.results, self.name)

    @property
    def steps(self) -> list[str]:
        """The steps that at least one case needs, in order."""
        return [step for step in STEPS if any(step in case.steps for case in self.cases)]

    def content(self) -> str:
        """A hash of all that the study's table and report show."""
        cases = [(case.name, list(case.values.items()), case.keys) for case in self.cases]
        return digest(cases, self.figures, self.code)


def read_study(file: Path, samples: int | None) -> Study:
    study = load_study(file)
    return load_study(file, {"samples.count": samples}) if samples and study.samples else study


def case_values(case: Case) -> dict[str, Any]:
    """What sets a case apart: its swept keys, then its name under `cases` and its sample's number."""
    others = {"variant": case.variant, "sample": case.sample}
    return case.values | {name: value for name, value in others.items() if value is not None}


def describe_study(name: str, file: Path, settings: Settings, code: Mapping[str, str]) -> Plan:
    """Validate every case of a study and work out its keys."""
    whole, sources, stress = read_study(file, settings.samples), Sources(), settings.stress.get(name)
    cases, title = expand_cases(whole), whole.title or name
    shared_library, stress_options = len(cases) > 1, stress and stress.model_dump()
    planned = []
    for case in cases:
        study = case.study
        source = sources.digest(study)
        planned.append(
            PlannedCase(
                name=case.name,
                values=case_values(case),
                source=source,
                keys=step_keys(source, code, stress_options, [title, shared_library]),
                threads=study.solver.threads,
                hours=study.solver.time_limit * _windows(study),
            )
        )
    return Plan(
        name=name,
        title=title,
        results=Path(settings.results),
        file=file.absolute(),
        samples=settings.samples,
        stress=stress,
        figures=settings.figures,
        shared_library=shared_library,
        cases=planned,
        code=digest(dict(code)),
    )


def find_work(plan: Plan, forced: Collection[str] = ()) -> None:
    """Note in each case the steps that it needs. A `forced` step runs again, and so does all that follows it."""
    space, redone = plan.space, _from_first(forced)
    extras = ["stress"] * bool(plan.stress) + ["figures"] * plan.figures

    def is_due(case: PlannedCase, step: str) -> bool:
        return step in redone or not space.is_done(case.name, step, case.keys[step])

    for case in plan.cases:
        case.steps = []
        if is_due(case, "evaluate"):
            evaluated = "evaluate" not in redone and (space.cache / case.keys["evaluate"]).exists()
            if not evaluated and is_due(case, "solve"):
                case.steps = [step for step in ("prepare", "scenarios") if is_due(case, step)] + ["solve"]
            case.steps.append("evaluate")
        for step in extras:
            if case.steps or is_due(case, step):
                case.steps.append(step)


def _from_first(steps: Collection[str]) -> tuple[str, ...]:
    return STEPS[min((STEPS.index(step) for step in STEPS if step in steps), default=len(STEPS)) :]


def split(cases: list[PlannedCase], cores: int, most: int) -> list[list[PlannedCase]]:
    """Deal the cases like cards, so that slow neighbours part, into as few batches as keep every core busy."""
    if not cases:
        return []
    slots = max(1, cores // max(case.threads for case in cases))
    count = min(len(cases), slots * math.ceil(len(cases) / (slots * most)))
    return [cases[first::count] for first in range(count)]


def write_plan(plan: Plan, cores: int, most: int, forced: Collection[str] = (), dry: bool = False) -> Path:
    """Write the batches of the work that is due, and return the file of the plan that the study's table follows.

    With no work due and no change to the table that is the last run's plan, so Snakemake finds nothing to do.
    Otherwise the files are new, and so are newer than anything that was made from their predecessors.
    """
    space = plan.space
    find_work(plan, forced)
    due = [case for case in plan.cases if case.steps]
    latest = space.work / "latest"
    last = latest.read_text() if latest.exists() else ""
    content = plan.content()
    last_plan = space.batch(last.removeprefix(content)) / PLAN_FILE  # exists only if the content is the same
    if not due and last_plan.exists() and not any(space.batch("").glob(f"*/{ERRORS_FOLDER}")):
        return last_plan
    name = digest(last, content, [case.steps for case in plan.cases], cores, most)[:8]
    if not dry:
        _clear_the_way(plan, _from_first(forced))
    for number, cases in enumerate(split(due, cores, most), start=1):
        plan.batches.append(f"{name}-{number}")
        batch = plan.model_copy(update={"cases": cases, "batches": plan.batches[-1:]})
        write_text(space.batch(batch.batches[0]) / BATCH_FILE, batch.model_dump_json())
    write_text(space.batch(name) / PLAN_FILE, plan.model_dump_json())
    if not dry:
        write_text(latest, content + name)
    return space.batch(name) / PLAN_FILE


def _clear_the_way(plan: Plan, redone: Collection[str]) -> None:
    """Remove the earlier batches, and the table, which a run that fails must not leave looking current."""
    space = plan.space
    shutil.rmtree(space.batch(""), ignore_errors=True)
    (space.work / OUTCOME_FILE).unlink(missing_ok=True)
    for name in STUDY_FILES:
        (space.folder / name).unlink(missing_ok=True)
    for case in plan.cases:
        for step in redone:
            space.forget(case.name, step, case.keys[step])


def _windows(study: Study) -> int:
    return math.ceil(study.site.time.axis.hours / study.rolling.step) if study.rolling else 1
