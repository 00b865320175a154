import pytest
from studies import refusal, small_study

from mgflow.spec import expand_cases, load_study


@pytest.fixture
def folder(tmp_path):
    for name in ("sites", "studies"):
        (tmp_path / name).mkdir()
    for name, limit in (("a", 1), ("b", 2)):
        (tmp_path / f"sites/{name}.yaml").write_text(
            f"time: {{periods: 1}}\ngrid: {{import_limit: {limit}, price: {{file: {name}.csv}}}}\n"
        )
    return tmp_path.resolve()


def load(folder, text, overrides=None):
    (folder / "studies/s.yaml").write_text(f"method: {{name: economic}}\n{text}")
    return load_study(folder / "studies/s.yaml", overrides)


def test_a_path_starts_from_the_file_that_names_it(folder):
    study = load(
        folder,
        "site: ../sites/a.yaml\ncases:\n  same:\n  whole: {site.grid.price: {file: c.csv}}\n"
        "  name: {site.grid.price.file: d.csv}\n  other: {site.grid.export_limit: 3, site: ../sites/b.yaml}\n",
    )
    files = [case.study.data_files() for case in expand_cases(study)]
    assert files == [[folder / name] for name in ("sites/a.csv", "studies/c.csv", "studies/d.csv", "sites/b.csv")]
    assert expand_cases(study)[3].study.site.grid.export_limit == 3


def test_a_setting_reaches_into_every_swept_site(folder):
    text = "site: ../sites/a.yaml\nsweep: {site: [../sites/a.yaml, ../sites/b.yaml]}"
    grids = [case.study.site.grid for case in expand_cases(load(folder, text, {"site.grid.export_limit": 7}))]
    assert [(grid.import_limit, grid.export_limit) for grid in grids] == [(1, 7), (2, 7)]


def test_a_path_on_the_command_line_starts_from_the_working_folder(folder, monkeypatch):
    monkeypatch.chdir(folder)
    assert load(folder, "site: ../sites/a.yaml", {"site": "sites/b.yaml"}).site.grid.import_limit == 2


def test_a_missing_site_names_the_line(folder):
    assert "s.yaml:2: site names c.yaml, but there is no file" in refusal(load, folder, "site: c.yaml")


def test_names_with_dots_and_items_of_lists():
    study = small_study(loads={"a": {"demand": 1}, "a.1": {"demand": [1, 2, 3, 4]}, "b[2]": {"demand": 1}})
    changed = study.with_overrides(
        {
            "site.loads.a.1.demand.2": 9,
            "site.loads.a.demand": 5,
            "site.loads.b[2].demand": 6,
            "site.loads.c.1": {"demand": 7},
        }
    )
    demands = {name: load.demand for name, load in changed.site.loads.items()}
    assert demands == {"a": 5, "a.1": [1, 2, 9, 4], "b[2]": 6, "c.1": 7}
    assert study.site.loads["a.1"].demand == [1, 2, 3, 4]
    assert study.with_overrides({}) == study


def test_a_mistyped_name_makes_no_new_component():
    assert "has no twon. Did you mean town?" in refusal(small_study().with_overrides, {"site.loads.twon.demand": 1})


def test_null_removes_a_component_or_restores_a_default():
    study = small_study(grid={"import_limit": 1, "price": 1, "export_limit": 5})
    site = study.with_overrides({"site.loads.town": None, "site.grid.export_limit": None}).site
    assert (site.loads, site.grid.export_limit) == ({}, 0)


def test_one_direction_of_a_reserve_cost_keeps_the_other():
    study = small_study(grid={"import_limit": 1, "price": 1, "reserve_cost": 2})
    cost = study.with_overrides({"site.grid.reserve_cost.up": 3}).site.grid.reserve_cost
    assert (cost.up, cost.down) == (3, 2)


def test_another_method_drops_the_keys_of_the_old_one():
    study = small_study({"name": "islanding", "duration": 2, "min_priority": 1})
    assert study.with_overrides({"method.name": "economic"}).method.name == "economic"
    assert study.with_overrides({"method.name": "survivability"}).method.min_priority == 1
