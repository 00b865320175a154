"""How `solve` and `replan` end: the files of a plan, or of its lack, and the closing lines."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from mgflow.cli import terminal
from mgflow.errors import NoSchedule

if TYPE_CHECKING:
    import xarray as xr

    from mgflow.extension import Extension
    from mgflow.solver.search import Progress


@dataclass(frozen=True)
class Delivery:
    out: Path
    title: str
    print_summary: Callable[[Mapping[str, Any]], None]
    schedule_only: bool
    figures: bool = True
    keeps_earlier: bool = False  # only a plan that has passed may replace what the folder holds

    def write(
        self, find: Callable[[], xr.Dataset], extension: Extension | None, progress: Progress
    ) -> tuple[xr.Dataset, xr.Dataset | None, list[str]]:
        """The plan that `find` gives, the stress test that its report shows, and the names of its files."""
        from mgflow import case_files, pipeline, results

        try:
            plan = find()
        except NoSchedule as error:
            raise self._refusal(error, extension, progress) from None
        if self.keeps_earlier and (violations := results.summary(plan)["audit"]["violations"]):
            self.print_summary(results.summary(plan))
            terminal.require_passed(violations, "the new schedule, which was not written,")
        if self.schedule_only:
            return plan, None, case_files.write_result(plan, self.out)
        plan = pipeline.evaluate(plan, progress, extend=extension)
        written, stress = case_files.write_with_pages(plan, self.out, self.title, progress, figures=self.figures)
        return plan, stress, written

    def _refusal(self, error: NoSchedule, extension: Extension | None, progress: Progress) -> terminal.Refusal:
        from mgflow import case_files, failure, report, results

        failure.complete(error, extension, progress, solves=not self.schedule_only)
        written = [] if self.keeps_earlier else case_files.write_failure(error, self.out)
        if written and not self.schedule_only:
            written.append(report.write_failure_report(error, self.out, self.title).name)
        self.print_summary(results.failure_summary(error))
        return terminal.Refusal(error, written)

    def announce(self, plan: xr.Dataset, stress: xr.Dataset | None, written: list[str]) -> None:
        from mgflow import report, results

        summary = results.summary(plan)
        print(*report.verdict(plan, stress), sep="\n")
        terminal.warn(summary["warnings"])
        terminal.list_files(self.out, written)
        self.print_summary(summary)
        terminal.require_passed(summary["audit"]["violations"], "this schedule")
