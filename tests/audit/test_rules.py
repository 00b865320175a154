"""Each rule of the audit, broken in a stored result and caught. The site's data is made up."""

import ast
import functools
import gc
import json
import re
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
from sites import solve

import mgflow.audit
from mgflow import pipeline
from mgflow.audit import audit, audit_stress
from mgflow.audit.dispatch import Dispatch

ENGINE, DIESEL, SPARE = range(3)
WARD, OFFICE = range(2)
# Runs are ordered by start, then duration. These two begin at hour 2, and last 1 h and 2 h.
SHORT, LONG = 4, 5
LAST_HOUR = [False] * 7 + [True]
SITE = {
    "time": {"periods": 8},
    "grid": {"import_limit": 100, "export_limit": 5, "price": [1, 1, 2, 3, 1, 1, 2, 1], "demand_charge": {"price": 1}},
    "generators": {
        "engine": {
            **{"p_min": 10, "p_max": 40, "ramp_up": 15, "ramp_down": 15, "marginal_cost": 5, "no_load_cost": 1},
            **{"must_run": True, "initial": {"running": True, "power": 10}},
        },
        "diesel": {"p_max": 30, "marginal_cost": 9, "no_load_cost": 50, "emergency_start": "15min", "energy_limit": 70},
        "spare": {
            **{"p_min": 2, "p_max": 20, "ramp_up": 5, "ramp_down": 5, "min_up": 2, "min_down": 2, "marginal_cost": 9},
            **{"available": [not last for last in LAST_HOUR], "initial": {"running": False}},
        },
    },
    "renewables": {"roof": {"output": 4, "curtailable": False}},
    "storage": {
        "battery": {
            **{"capacity": 30, "min_energy": 2, "initial_energy": 20, "charge_max": 10, "discharge_max": 10},
            **{"charge_min": 1, "discharge_min": 1, "min_charge_time": 2, "min_discharge_time": 2, "wear_cost": 9},
            **{"charge_efficiency": 0.9, "available": [not last for last in LAST_HOUR]},
        }
    },
    "loads": {"ward": {"demand": 20, "priority": 2}, "office": {"demand": 30}},
    "flexible_loads": {"pump": {"p_min": 2, "p_max": 2, "energy": 4, "min_up": 2, "window": [4, 6], "priority": 2}},
}
METHOD = {"duration": [1, 2], "recovery": 2, "min_priority": 2, "redispatch_limit": 1, "forecast_error": {"load": 0.1}}


def stored(dataset, folder):
    dataset.to_netcdf(folder / "stored.nc")
    return xr.load_dataset(folder / "stored.nc")


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    return stored(solve(SITE, "islanding", **METHOD), tmp_path_factory.mktemp("result"))


@pytest.fixture(scope="module")
def stress(result, tmp_path_factory):
    return stored(pipeline.stress(result, 2, min_priority=1), tmp_path_factory.mktemp("stress"))


def put(name, index, value):
    def change(dataset):
        dataset[name] = dataset[name].astype(float)
        dataset[name].values[index] = value

    return change


def add(name, index, amount):
    return lambda dataset: put(name, index, dataset[name].values[index] + amount)(dataset)


def state(key, change):
    def restate(dataset):
        summary = json.loads(dataset.attrs["summary"])
        dataset.attrs["summary"] = json.dumps(summary | {key: change(summary[key])})

    return restate


def changed(dataset, changes):
    dataset = dataset.copy(deep=True)
    for change in changes:
        change(dataset)
    return dataset


def flip_first(flags):
    return [not flags[0], *flags[1:]]


def raise_first(numbers):
    return [numbers[0] + 0.01, *numbers[1:]]


# The plan runs the engine at 10 kW and the pump in hours 4 and 5. All else is off or idle.
BREAKS = [
    ("result_format", put("generator_power", (3, ENGINE), np.nan)),
    ("discrete_state", put("generator_on", (3, SPARE), 0.5)),
    ("discrete_state", put("storage_mode", (3, 0), 2)),
    ("discrete_state", put("flexible_on", (3, 0), np.nan)),
    ("cost", state("cost", lambda cost: cost * 1.00001)),
    ("cost_breakdown", state("cost_breakdown", lambda parts: parts | {"no_load": 0})),
    ("cost_breakdown", state("cost_breakdown", lambda parts: parts | {"rebate": -1})),
    ("objective", state("objective", lambda cost: None)),
    ("generator_available", put("generator_on", (7, SPARE), 1)),
    ("generator_must_run", put("generator_on", (3, ENGINE), 0)),
    ("generator_min_up", put("generator_on", (0, SPARE), 1)),
    ("generator_min_down", put("generator_on", ([0, 1, 3, 4], SPARE), 1)),
    ("generator_min_down", put("generator_on", ([0, 1], SPARE), 1), put("generator_initial_since", SPARE, 1)),
    ("generator_max_output", put("generator_power", (3, SPARE), 0.001)),
    ("generator_max_output", put("run_generator_power", (LONG, 1, ENGINE), 40.001)),
    ("generator_min_output", put("generator_power", (3, ENGINE), 9.999)),
    ("generator_ramp_up", put("generator_power", (0, ENGINE), 25.001)),
    ("generator_ramp_up", put("run_generator_power", (LONG, 0, ENGINE), 25.001)),
    ("generator_ramp_down", put("generator_power", (3, ENGINE), 25.001)),
    ("generator_start_limit", put("generator_on", ([1, 2], SPARE), 1), put("generator_power", (1, SPARE), 5.001)),
    ("generator_stop_limit", put("generator_on", ([1, 2], SPARE), 1), put("generator_power", (2, SPARE), 5.001)),
    ("generator_energy_limit", put("generator_power", ([0, 1, 2], DIESEL), 24)),
    ("generator_energy_limit", put("generator_power", (0, DIESEL), 69), put("run_emergency_power", (4, 0, DIESEL), 2)),
    ("renewable_max_output", put("renewable_power", (3, 0), 4.001)),
    ("renewable_min_output", put("run_renewable_power", (LONG, 0, 0), 3.999)),
    ("storage_available", put("storage_mode", (7, 0), 1)),
    ("storage_min_charge_time", put("storage_mode", (3, 0), -1)),
    ("storage_min_discharge_time", put("storage_mode", (3, 0), 1)),
    ("storage_initial_energy", put("storage_start_energy", 0, 20.001)),
    ("storage_final_energy", put("storage_energy", (7, 0), 19.999)),
    ("storage_max_charge", put("storage_charge", (3, 0), 0.001)),
    ("storage_min_charge", put("storage_mode", ([3, 4], 0), -1)),
    ("storage_max_discharge", put("run_storage_discharge", (LONG, 0, 0), 10.001)),
    ("storage_max_discharge", put("run_storage_discharge", (-1, 0, 0), 0.001)),
    ("storage_min_discharge", put("storage_mode", ([3, 4], 0), 1)),
    (
        "storage_shared_period",
        put("run_storage_charge", (LONG, 1, 0), 5),
        put("run_storage_discharge", (LONG, 1, 0), 6),
    ),
    ("storage_energy_balance", add("run_storage_energy", (LONG, slice(None), 0), 0.001)),
    ("storage_capacity", put("storage_energy", (3, 0), 30.001)),
    ("storage_min_energy", put("run_storage_energy", (LONG, 3, 0), 1.999)),
    ("flexible_window", put("flexible_on", (6, 0), 1)),
    ("flexible_widening", put("task_closes", 0, 7)),
    ("flexible_min_up", put("flexible_on", (5, 0), 0)),
    ("flexible_max_power", put("flexible_power", (4, 0), 2.001)),
    ("flexible_min_power", put("flexible_power", (4, 0), 1.999)),
    ("flexible_energy", put("task_energy", 0, 4.001)),
    ("flexible_energy", put("run_flexible_power", (SHORT, 2, 0), 1.999)),
    ("power_balance", add("grid_power", 3, 0.001)),
    ("power_balance", add("run_grid_power", (LONG, 3), -0.001)),
    ("grid_import_limit", put("grid_power", 3, 100.001)),
    ("grid_export_limit", put("run_grid_power", (LONG, 3), -5.001)),
    ("grid_outage", put("run_grid_power", (LONG, 1), 0.001)),
    ("run_set", add("run_end", LONG, -1)),
    ("run_set", add("run_outage_end", LONG, -1)),
    ("shed_forbidden", put("run_load_shed", (LONG, 0, WARD), 0.001)),
    ("shed_forbidden", put("run_load_shed", (LONG, 2, OFFICE), 0.001)),
    ("shed_forbidden", put("run_flexible_shed", (8, 0, 0), 0.001)),
    ("shed_range", put("run_load_shed", (LONG, 0, OFFICE), 33.001)),
    ("shed_range", put("run_load_shed", (LONG, 0, OFFICE), -0.001)),
    ("emergency_output", put("run_emergency_power", (LONG, 0, DIESEL), 22.501)),
    ("emergency_output", put("run_emergency_power", (LONG, 2, DIESEL), 0.001)),
    ("emergency_output", put("run_emergency_power", (LONG, 1, SPARE), 0.001)),
    ("emergency_bridge", put("run_load_shed", (LONG, 0, OFFICE), 0)),
    ("redispatch_limit", put("run_generator_power", (LONG, 2, ENGINE), 25.001)),
    ("run_agreement", add("run_storage_charge", (SHORT, 0, 0), 0.001)),
    ("islanding_summary", state("shed_energy", lambda energy: energy + 0.001)),
    ("islanding_summary", state("shed_by_priority", lambda energies: {"2": 0.001})),
    ("islanding_summary", state("worst_shed_energy", lambda energy: 1)),
    ("islanding_summary", state("outages_with_shedding", lambda count: 1)),
    ("islanding_summary", state("last_full_start", lambda hour: hour + 1)),
]
STRESS_BREAKS = [
    ("result_format", put("survival_first", 2, -1)),
    ("run_set", add("run_outage_end", 2, -1)),
    ("power_balance", add("run_surplus", (2, 0), 0.001)),
    ("power_balance", state("forecast_error", lambda errors: errors | {"load": -0.1})),
    ("generator_max_output", state("without", lambda names: ["engine"])),
    ("storage_max_discharge", state("storage_mode", lambda mode: "locked")),
    ("stress_surplus", put("run_surplus", (2, 0), -0.001)),
    ("stress_surplus", put("run_storage_released", (2, 0, 0), -0.001)),
    ("stress_summary", state("shed_energy", raise_first)),
    ("stress_summary", state("shed_by_priority", lambda energies: {"2": energies["1"], "1": energies["2"]})),
    ("stress_summary", state("surplus_energy", raise_first)),
    ("stress_summary", state("released_energy", raise_first)),
    ("stress_summary", state("hours_survived", raise_first)),
    ("stress_summary", state("starts", lambda starts: starts[1:])),
    ("stress_summary", state("cut_short", flip_first)),
    ("stress_summary", state("dark_start", flip_first)),
    ("stress_consistency", put("run_load_shed", 2, 0)),
]


def rules_of(violations):
    return {violation.rule for violation in violations}


def test_the_untouched_result_and_stress_test_pass(result, stress):
    assert audit(result) == []
    assert audit_stress(result, stress) == []


@pytest.mark.parametrize("case", BREAKS, ids=lambda case: case[0])
def test_a_broken_rule_is_caught(result, case):
    rule, *changes = case
    assert rule in rules_of(audit(changed(result, changes)))


@pytest.mark.parametrize("case", STRESS_BREAKS, ids=lambda case: case[0])
def test_a_broken_rule_of_a_stress_test_is_caught(result, stress, case):
    rule, *changes = case
    assert rule in rules_of(audit_stress(result, changed(stress, changes)))


def test_a_run_that_sheds_is_no_proof_of_survival(result, stress):
    twins = {name.replace("run_", "survival_", 1): stress[name] for name in stress.data_vars if name.startswith("run_")}
    forged = stress.drop_dims("survival_offset").assign(
        {name: run.rename(offset="survival_offset") if "offset" in run.dims else run for name, run in twins.items()}
    )
    assert "survival_sheds" in rules_of(audit_stress(result, forged))


@functools.cache
def rules_in_source(module):
    """The rules that a module of the audit names, with those of the modules that it imports."""
    rules = set()
    if module in ("network", "instants"):  # test_network.py breaks these, and docs/network.md lists them
        return rules
    for node in ast.walk(ast.parse((Path(mgflow.audit.__file__).parent / f"{module}.py").read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom) and node.module.startswith("mgflow.audit."):
            rules |= rules_in_source(node.module.removeprefix("mgflow.audit."))
        elif isinstance(node, ast.Call):
            name = getattr(node.func, "attr", getattr(node.func, "id", ""))
            position = {"check": 0, "add": 0, "check_figures": 1}.get(name)
            if position is not None and node.args and isinstance(node.args[position], ast.Constant):
                rules.add(node.args[position].value)
    return rules


def test_every_rule_is_broken_above_and_documented():
    # The other methods have their own tests and pages.
    in_source = rules_in_source("__init__") | rules_in_source("islanding") | rules_in_source("economic")
    page = (Path(__file__).parents[2] / "docs" / "audit.md").read_text("utf-8")
    tests = Path(__file__).parents[1]
    paths = [*tests.glob("test_*.py"), *tests.glob("sizing/test_*.py"), tests / "methods" / "test_plan_shedding.py"]
    elsewhere = "".join(path.read_text("utf-8") for path in paths)
    broken = {case[0] for case in BREAKS + STRESS_BREAKS} | {"survival_sheds"}
    elsewhere += "".join(path.read_text("utf-8") for path in tests.glob("stress/test_*.py"))
    assert broken | {rule for rule in in_source if f'"{rule}"' in elsewhere} == in_source
    first_cells = re.findall(r"^\| (`\w+`(?:, `\w+`)*) \|", page, re.MULTILINE)
    assert set(re.findall(r"\w+", " ".join(first_cells))) == in_source


def test_a_message_names_the_unit_the_size_the_time_and_the_run(result):
    violations = audit(changed(result, [put("run_generator_power", (LONG, 0, ENGINE), 27)]))
    assert (
        "generator_ramp_up: generator engine rises 2 kW more than ramp_up allows at hour 2 "
        "in run 5 (outage from hour 2 to hour 4)."
    ) in map(str, violations)


def test_a_repeated_fault_is_counted_and_not_listed(result):
    violations = audit(changed(result, [add("grid_power", slice(None), 1)]))
    messages = [violation.message for violation in violations if violation.rule == "power_balance"]
    assert len(messages) == 3
    assert messages[-1].endswith("It is broken in 5 more places.")


def test_round_off_passes_and_a_huge_import_limit_does_not_widen_it(result):
    assert audit(changed(result, [add("run_grid_power", (LONG, 3), 1e-5)])) == []
    roomy = [put("grid_import_limit", (), 1e12), add("run_grid_power", (LONG, 3), 1e-3)]
    assert rules_of(audit(changed(result, roomy))) == {"power_balance"}


@pytest.mark.parametrize("runs", [slice(1, None), slice(0, 0), slice(None, None, -1), [0, *range(16)]])
def test_missing_repeated_or_reordered_runs_fail(result, runs):
    assert "run_set" in rules_of(audit(result.isel(run=runs)))


def test_damage_to_any_part_of_a_schedule_is_a_violation(result):
    plan = ["grid_power", "generator_power", "generator_on", "renewable_power", "storage_charge", "storage_discharge"]
    plan += ["storage_energy", "storage_mode", "storage_start_energy", "flexible_power", "flexible_on", "task_opens"]
    for name in plan + [name for name in result.data_vars if name.startswith("run_")]:
        variable = result[name]
        first = (0,) * variable.ndim
        assert rules_of(audit(result.drop_vars(name))) == {"result_format"}, name
        assert rules_of(audit(result.assign({name: variable.max(variable.dims[-1])}))) == {"result_format"}, name
        assert rules_of(audit(result.assign({name: variable.astype(str)}))) == {"result_format"}, name
        for value in (np.nan, np.inf):
            assert audit(changed(result, [put(name, first, value)])), name


@pytest.mark.parametrize("attributes", [{"summary": "[]"}, {"study": "{"}, {"study": '{"method": 1}'}, {"step": 0}])
def test_damaged_attributes_are_violations(result, attributes):
    assert rules_of(audit(result.assign_attrs(attributes))) == {"result_format"}


def test_a_dataset_that_is_no_result_fails(result):
    assert rules_of(audit(xr.Dataset())) == {"result_format"}
    assert rules_of(audit_stress(result, xr.Dataset())) == {"result_format"}


def test_a_block_of_runs_is_freed_without_the_garbage_collector(result):
    gc.collect()
    gc.disable()
    try:
        assert audit(result) == []
        assert not [each for each in gc.get_objects() if type(each) is Dispatch]
    finally:
        gc.enable()


def test_runs_are_audited_alike_in_small_blocks(result, monkeypatch):
    broken = changed(result, [add("run_grid_power", (slice(None), 0), 1)])
    whole = set(audit(broken))
    monkeypatch.setattr("mgflow.audit.runs.BLOCK_PERIODS", 7)
    assert audit(result) == []
    assert set(audit(broken)) == whole
