"""A case reruns if and only if its keys, its data or the code changed."""

import os
import shutil

import pytest
from sweeps import CODE, SITE, STUDY, SWEEP, describe, due, edit, run_steps, write_study

from mgflow.errors import InputError
from mgflow.workflow.keys import code_digests
from mgflow.workflow.plan import split, write_plan
from mgflow.workflow.worker import read_errors

EVERYTHING = ["prepare", "scenarios", "solve", "evaluate"]


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    study = write_study(tmp_path_factory.mktemp("finished"), SWEEP)
    assert list(due(study).values()) == [EVERYTHING, EVERYTHING]
    plan = run_steps(study)
    assert not read_errors(plan)
    return study.parent, [case.name for case in plan.cases]


@pytest.fixture
def study(finished, tmp_path):
    """A finished study, copied to another folder with new modification times."""
    return shutil.copytree(finished[0], tmp_path / "copy", copy_function=shutil.copy) / "study.yaml"


@pytest.fixture
def names(finished):
    return finished[1]


def test_a_finished_study_has_no_work_even_after_a_move(study):
    assert due(study) == {}


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("study.yaml", "method:", "# a comment\nmethod:"),
        ("study.yaml", "[80, 40]", "[40, 80]"),
        ("study.yaml", "[80, 40]", "[40]"),
        ("study.yaml", "duration: 1h", "duration: 60min, foresight: false"),
        ("site.yaml", "p_min: 10, p_max: 80", "p_max: 80, p_min: 10.0"),
        ("site.yaml", "p_max: 80", "p_max: 70"),  # every case replaces it
        ("site.yaml", SITE, "".join(SITE.splitlines(True)[4:] + SITE.splitlines(True)[:4])),
        ("prices.csv", "0.4", "0.4"),  # newer, with the same content
    ],
)
def test_edits_that_change_no_case_rerun_nothing(study, file, old, new):
    edit(study.parent / file, old, new)
    assert due(study) == {}


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        ("study.yaml", "1h", "2h"),
        ("study.yaml", "sweep", "solver: {gap: 0.01}\nsweep"),
        ("site.yaml", "marginal_cost: 0.3", "marginal_cost: 0.31"),
        ("prices.csv", "0.4", "0.5"),
    ],
)
def test_changed_keys_or_data_rerun_even_from_an_older_file(study, names, file, old, new):
    edit(study.parent / file, old, new)
    os.utime(study.parent / file, (0, 0))
    assert due(study) == dict.fromkeys(names, EVERYTHING)


def test_a_wider_sweep_runs_only_the_new_case(study, names):
    edit(study, "[80, 40]", "[90, 80, 40]")
    [(name, steps)] = due(study).items()
    assert name not in names and steps == EVERYTHING


def test_a_case_under_a_new_name_is_written_without_a_solve(study):
    study.write_text(STUDY + "cases: {same: {}, dearer: {site.generators.diesel.marginal_cost: 0.35}}")
    assert due(study) == {"same": ["evaluate"], "dearer": EVERYTHING}


def test_another_study_reruns_nothing(study):
    other = study.with_name("other.yaml")
    other.write_text(STUDY.replace("islanding, duration: 1h", "economic"))
    run_steps(other)
    assert due(study) == {}


@pytest.mark.parametrize(
    ("stage", "steps"),
    [("reading", EVERYTHING), ("solving", EVERYTHING[1:]), ("evaluating", ["evaluate"]), ("reporting", [])],
)
def test_changed_code_reruns_from_the_first_step_that_uses_it(study, names, stage, steps):
    assert due(study, code={**CODE, stage: "changed"}) == (dict.fromkeys(names, steps) if steps else {})


@pytest.mark.parametrize(
    ("file", "stages"),
    [
        ("series/axis.py", ["reading"]),
        ("brand_new.py", ["reading"]),
        ("pipeline.py", ["solving"]),
        ("model/grid.py", ["solving"]),
        ("report/templates/case.html", ["reporting"]),
        ("cli/run.py", []),
        ("model/__pycache__/grid.pyc", []),
    ],
)
def test_each_file_of_the_package_counts_for_its_stage(tmp_path, file, stages):
    (tmp_path / file).parent.mkdir(parents=True, exist_ok=True)
    (tmp_path / file).write_text("1")
    before = code_digests(tmp_path)
    (tmp_path / file).write_text("2")
    assert [stage for stage, value in code_digests(tmp_path).items() if value != before[stage]] == stages


@pytest.mark.parametrize("damage", [os.remove, lambda path: path.write_text("time\n")])
def test_a_lost_or_altered_result_is_written_again_from_the_cache(study, names, damage):
    schedule = study.parent / "results" / "study" / names[0] / "schedule.csv"
    original = schedule.read_text()
    damage(schedule)
    assert due(study) == {names[0]: ["evaluate"]}
    run_steps(study)
    assert schedule.read_text() == original


def test_undoing_an_edit_does_not_leave_the_edited_result(study, names):
    summary = study.parent / "results" / "study" / names[0] / "summary.json"
    original = summary.read_text()
    edit(study.parent / "prices.csv", "0.2", "0.1")
    run_steps(study)
    assert summary.read_text() != original
    edit(study.parent / "prices.csv", "0.1\n0.1", "0.1\n0.2")
    run_steps(study)
    assert summary.read_text() == original


def test_stress_and_figures_are_cached_apart_from_the_solve(study, names):
    options = {"figures": True, "stress": {"study": {"duration": "2h"}}}
    assert due(study, **options) == dict.fromkeys(names, ["stress", "figures"])
    assert not read_errors(run_steps(study, **options))
    assert due(study, **options) == {}
    assert due(study, code={**CODE, "reporting": "changed"}, **options) == dict.fromkeys(names, ["figures"])
    assert due(study, figures=True, stress={"study": {"duration": 3}}) == dict.fromkeys(names, ["stress", "figures"])
    (study.parent / "results" / "study" / names[0] / "dispatch.png").unlink()
    assert due(study, **options) == {names[0]: ["figures"]}
    edit(study, "method:", "title: Another heading\nmethod:")
    assert due(study, **options) == dict.fromkeys(names, ["figures"])


def test_a_forced_step_runs_with_those_after_it(study, names):
    assert due(study, forced=["solve"]) == dict.fromkeys(names, ["solve", "evaluate"])


def test_the_table_is_made_again_only_when_its_cases_change(study):
    first = write_plan(describe(study), cores=1, most=10)
    assert write_plan(describe(study), cores=2, most=10) == first
    edit(study, "[80, 40]", "[40, 80]")
    assert write_plan(describe(study), cores=1, most=10) != first


def test_data_that_changes_during_a_run_is_not_cached_under_its_old_key(tmp_path, monkeypatch):
    study = write_study(tmp_path)
    planned = describe(study)
    edit(tmp_path / "prices.csv", "0.4", "0.5")
    monkeypatch.setattr("sweeps.describe", lambda study: planned)
    [error] = read_errors(run_steps(study)).values()
    assert "changed during the run" in error["reason"]
    assert not list(planned.space.cache.glob("*"))


def test_a_mistyped_sweep_key_is_refused_by_the_planner(tmp_path):
    with pytest.raises(InputError, match="p_mx"):
        describe(write_study(tmp_path, SWEEP.replace("p_max", "p_mx")))


@pytest.mark.parametrize(
    ("count", "cores", "most", "sizes"),
    [(1, 8, 250, [1]), (200, 1, 250, [200]), (201, 2, 250, [101, 100]), (9, 2, 4, [3, 2, 2, 2]), (0, 2, 4, [])],
)
def test_batches_are_few_and_even(study, count, cores, most, sizes):
    assert [len(batch) for batch in split(describe(study).cases[:1] * count, cores, most)] == sizes
