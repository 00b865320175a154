import pytest
from feeders import two_buses
from sites import solve

from mgflow import pipeline
from mgflow.audit import audit, audit_stress
from mgflow.results import summary, with_summary


@pytest.fixture(scope="module")
def result():
    site = two_buses([80, 40], power_factor=0.8, resistance=0.08, reactance=0.02, limit=200)
    return solve(site, "islanding", duration=1)


def shifted(dataset, name, change):
    return dataset.assign({name: dataset[name] + change})


@pytest.mark.parametrize(
    "name, change, rule",
    [
        ("bus_voltage", 1e-4, "bus_voltage"),
        ("run_bus_voltage", 0.06, "voltage_limits"),
        ("bus_min_voltage", 0.04, "voltage_limits"),
        ("line_resistance", 0.01, "bus_voltage"),
        ("line_power", 1, "line_flow"),
        ("run_line_reactive_power", 1, "line_flow"),
        ("line_loading", 0.01, "line_flow"),
        ("line_limit", -150, "line_limit"),
        ("grid_reactive_power", 1, "reactive_balance"),
        ("run_grid_reactive_power", 1, "grid_outage"),
        ("run_generator_reactive_power", -1, "reactive_balance"),
        ("generator_q_max", -1, "reactive_limits"),
        ("load_power_factor", 0.1, "reactive_balance"),
        ("load_bus", -1, "line_flow"),
        ("load_bus", 5, "result_format"),
    ],
)
def test_the_audit_finds_a_changed_value(result, name, change, rule):
    assert rule in {violation.rule for violation in audit(shifted(result, name, change))}


def test_the_audit_finds_a_wrong_summary(result):
    assert [violation.rule for violation in audit(with_summary(result, lowest_voltage=0.99))] == ["network_summary"]


def test_the_audit_needs_the_voltages(result):
    assert "bus_voltage is missing" in str(audit(result.drop_vars("bus_voltage"))[0])


def test_surplus_cannot_stand_where_nothing_gives_power(result):
    stress = shifted(pipeline.stress(result, 1), "run_bus_surplus", [1, -1])
    assert "bus_surplus" in {violation.rule for violation in audit_stress(result, stress)}


def test_the_summary_s_extremes_leave_out_the_tail():
    site = two_buses([40, 40], resistance=0.08, reactance=0.02, limit=200)
    site["loads"]["town"]["demand"] = [40, 40, 80]
    figures = summary(solve(site, "islanding", duration=2, past_horizon="series"))
    assert figures["lowest_voltage"] == pytest.approx(1 - 0.08 * 40 / 160)
    assert figures["highest_line_loading"] == pytest.approx(40 / 200)
