"""All that the Snakefile asks of mgflow: the studies, their targets, and each job's inputs and resources.

A study is planned only when a target needs it. So a cluster's job, which reads the Snakefile again, plans nothing.
"""

import json
import math
import os
import sys
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, TextIO

from mgflow.errors import InputError, MgflowError
from mgflow.files import write_text
from mgflow.workflow.keys import PACKAGE, code_digests, digest
from mgflow.workflow.lock import OWNER_VARIABLE, hold_lock
from mgflow.workflow.plan import BATCH_FILE, Plan, describe_study, write_plan
from mgflow.workflow.settings import by_folder, find_studies, read_settings
from mgflow.workflow.workspace import STEPS, STUDY_FILES, WORK_FOLDER, Workspace, plain_name

LOCAL_CASES_PER_JOB, CLUSTER_CASES_PER_JOB = 250, 25
SPARE_MINUTES = 5  # for a job's start, and for what the solver's time limit does not count


@contextmanager
def plain_errors() -> Iterator[None]:
    """End Snakemake with the message and status of a user's mistake, which it would bury in a traceback."""
    try:
        yield
    except MgflowError as error:
        print(error, file=sys.stderr)
        raise SystemExit(error.exit_status) from None
    except OSError as error:
        print(f"Cannot use {error.filename}: {error.strerror}. Choose another folder for the results.", file=sys.stderr)
        raise SystemExit(InputError.exit_status) from None


def job_python(workflow: Any) -> list[str]:
    """The command that starts a job's Python. -P keeps the folder of results off its import path."""
    if any(method.name == "CONDA" for method in workflow.deployment_settings.deployment_method):
        return ["env", f"PYTHONPATH={PACKAGE.parent}", "python", "-P"]  # environment.yml holds only the libraries
    return [sys.executable, "-P"]


class Catalogue:
    started: ClassVar[list[str]] = []  # the studies that this process has run, for the summary of `mgflow run`

    def __init__(self, config: Mapping[str, Any], root: Path, workflow: Any) -> None:
        self._workflow = workflow
        self._lock: TextIO | None = None
        self._plans: dict[str, list[str]] = {}
        self._batches: dict[Path, Plan] = {}
        with plain_errors():
            self.settings = settings = read_settings(config)
            self.default = by_folder(find_studies(settings.studies, root))
            self.optional = by_folder(find_studies(settings.optional_studies, root))
            self.comparisons = by_folder(find_studies(settings.comparisons, root))
            self.studies = by_folder([*self.default.items(), *self.optional.items()])
            for name in self.comparisons.keys() & self.studies.keys():
                raise InputError(f'"{name}" is both a study and a comparison. Name one otherwise: {{NAME: FILE}}.')
            for name in settings.stress.keys() - self.studies.keys():
                raise InputError(f'stress names "{name}", which is none of the studies: {", ".join(self.studies)}.')
        self.results = Path(settings.results)
        self.work = self.results / WORK_FOLDER
        self._names = {_alias(name): name for name in [*self.studies, *self.comparisons]}

    def pattern(self, names: Mapping[str, Path]) -> str:
        """A wildcard constraint that matches just these studies."""
        escaped = ("".join(c if c.isalnum() else f"\\U{ord(c):08x}" for c in _alias(name)) for name in names)
        return "|".join(escaped) or "(?!)"

    def targets(self, *names: str) -> list[str]:
        files = []
        for name in names:
            folder = self.results / _alias(name)
            if name in self.comparisons:
                files.append(folder / "report.html")
            else:
                files += [*(folder / file for file in STUDY_FILES), self.work / "studies" / folder.name / "verified"]
        return list(map(str, files))

    def study_work(self, wildcards: Any) -> str:
        return str(Workspace(self.results, self._names[wildcards.study]).work)

    def plan_file(self, wildcards: Any) -> str:
        return self._plan(self._names[wildcards.study])[0]

    def finished_batches(self, wildcards: Any) -> list[str]:
        return self._plan(self._names[wildcards.study])[1:]

    def step_before(self, step: str) -> Callable[[Any], list[str]]:
        """An input function: the batch's last step before `step` that any of its cases needs."""

        def marker(wildcards: Any) -> list[str]:
            earlier = [name for name in self._batch(wildcards).steps if STEPS.index(name) < STEPS.index(step)]
            return [str(self._folder(wildcards) / f"{name}.done") for name in earlier[-1:]]

        return marker

    def describe(self, step: str) -> Callable[[Any], str]:
        def sentence(wildcards: Any) -> str:
            batch = self._batch(wildcards)
            count = sum(step in case.steps for case in batch.cases)
            return f"{batch.name}: {step}, {count} case{'s' * (count != 1)}"

        return sentence

    def solver_threads(self, wildcards: Any) -> int:
        return max(case.threads for case in self._batch(wildcards).cases)

    def solver_minutes(self, wildcards: Any) -> int:
        """Long enough for every case to use up its time limit, but at most 11 hours, so that a batch fits a day."""
        hours = sum(case.hours for case in self._batch(wildcards).cases)
        return SPARE_MINUTES + math.ceil(60 * min(hours, 11))

    def other_minutes(self, wildcards: Any) -> int:
        return SPARE_MINUTES + len(self._batch(wildcards).cases) // 2

    def model_request(self, wildcards: Any) -> str:
        name = self._names[wildcards.study]
        with plain_errors():
            plan = describe_study(name, self.studies[name], self.settings, self._code)
            keys = {case.name: case.keys["solve"] for case in plan.cases}
            if wildcards.case not in keys:
                raise InputError(f"{plan.file} has no case {wildcards.case}. Its first is {plan.cases[0].name}.")
            return self._request(plan, f"model-{plain_name(wildcards.case)}", keys[wildcards.case], wildcards.case)

    def comparison_request(self, wildcards: Any) -> str:
        name = self._names[wildcards.study]
        with plain_errors():
            plan = describe_study(name, self.comparisons[name], self.settings, self._code)
            return self._request(plan, "comparison", plan.content(), None)

    def _request(self, plan: Plan, kind: str, key: str, case: str | None) -> str:
        """A file that says what to make, and that is rewritten only when that changes."""
        self._link(plan.name)
        path = plan.space.work / "requests" / f"{kind}.json"
        asked = plan.model_dump(mode="json", include={"results", "file", "samples"})
        text = json.dumps({**asked, "study": plan.name, "case": case, "key": key})
        if not path.exists() or path.read_text() != text:
            write_text(path, text)
        return str(path)

    def _plan(self, name: str) -> list[str]:
        """The file of the study's plan, then the last marker of each of its batches."""
        if name not in self._plans:
            workflow = self._workflow
            dry = workflow.executor_plugin is None or workflow.dryrun or workflow.touch
            cores = (workflow.resource_settings.cores or 1) if workflow.local_exec else 1
            most = self.settings.cases_per_job or (
                LOCAL_CASES_PER_JOB if workflow.local_exec else CLUSTER_CASES_PER_JOB
            )
            forced = STEPS if workflow.dag_settings.forceall else list(map(str, workflow.dag_settings.forcerun))
            with plain_errors():
                plan = describe_study(name, self.studies[name], self.settings, self._code)
                if not dry:
                    self._start(name)
                self._link(name)
                file = write_plan(plan, cores, most, forced, dry)
            folders = [plan.space.batch(batch) for batch in Plan.read(file).batches]
            self._plans[name] = [str(file), *(str(at / f"{self._read(at).steps[-1]}.done") for at in folders)]
        return self._plans[name]

    def _link(self, name: str) -> None:
        if (alias := _alias(name)) != name:
            (self.results / name).mkdir(parents=True, exist_ok=True)
            if not (self.results / alias).is_symlink():
                (self.results / alias).symlink_to(name)

    def _start(self, name: str) -> None:
        self._lock = self._lock or hold_lock(self.results)
        os.environ[OWNER_VARIABLE] = str(os.getpid())
        self.started.append(name)

    @cached_property
    def _code(self) -> dict[str, str]:
        return code_digests()

    def _folder(self, wildcards: Any) -> Path:
        return self.work / "studies" / wildcards.work / "batches" / wildcards.batch

    def _batch(self, wildcards: Any) -> Plan:
        return self._read(self._folder(wildcards))

    def _read(self, folder: Path) -> Plan:
        if folder not in self._batches:
            self._batches[folder] = Plan.read(folder / BATCH_FILE)
        return self._batches[folder]


def _alias(name: str) -> str:
    """Snakemake reads braces in a path as a wildcard, so it reaches such a folder through a hidden link."""
    return f".{digest(name)[:12]}" if "{" in name or "}" in name else name
