"""A result of a real site fails its audit once its fuel, its emissions or a charge is changed."""

import pytest
from real_sites import CURVE
from sites import solve, town

import mgflow
from mgflow.audit import audit
from mgflow.results import with_summary


@pytest.fixture(scope="module")
def result():
    site = town([10, 12, 14, 9], 3, spinning_reserve=1, emissions={"price": 0.1, "limit": 99})
    site["time"]["start"] = "2026-01-31 22:00"
    site["grid"] |= {
        "demand_charge": [
            {"price": 1, "ratchet": {"share": 1, "months": 2, "earlier_peaks": [30]}},
            {"price": 0.1, "days": "sun"},
        ],
        "price_blocks": [{"up_to": 2, "add": 0}, {"add": -0.5}],
        **{"fixed_charge": 744, "minimum_charge": 20_000, "emissions": 0.5, "import_limit": [50, 40, 40, 40]},
    }
    site["fuels"] = {"oil": {"price": 1, "stock": 15, "emissions": 2}}
    burner = {"p_max": 20, "fuel": "oil", "fuel_curve": CURVE}
    starts = [{"after": 1, "cost": 1}, {"after": 5, "cost": 2}]
    site["generators"] = {
        "engine": burner
        | {"p_max": 6, "must_run": True, "p_min": 4, "start_cost": starts, "initial": {"running": False}},
        "standby": burner | {"emergency_only": True, "emergency_start": 0},
    }
    store = {"capacity": 4, "charge_max": 2, "discharge_max": 2, "initial_energy": 2, "self_discharge": 0.1}
    site["storage"] = {"store": store | {"reserve_energy": 1, "max_cycles": 1}}
    return solve(site, "islanding", duration=1)


def rules(result):
    return {violation.rule for violation in audit(result)}


@pytest.mark.parametrize(
    "key",
    [
        *("fuel_used.oil", "emissions", "running_hours.engine", "generator_starts.engine"),
        *(f"energy_{kind}" for kind in ("imported", "exported", "generated", "curtailed")),
        *(f"cost_breakdown.{part}" for part in ("fuel", "emissions", "demand_charge", "price_blocks")),
        *(f"cost_breakdown.{part}" for part in ("fixed_charge", "minimum_charge", "start_stop")),
    ],
)
def test_a_changed_figure_fails(result, key):
    section, _, name = key.partition(".")
    stated = mgflow.summary(result)[section]
    changed = stated | {name: stated[name] + 0.01} if name else stated + 0.01
    assert rules(with_summary(result, **{section: changed})) == {section if section == "cost_breakdown" else "totals"}


@pytest.mark.parametrize(
    ("name", "change", "rule"),
    [
        *((name, lambda old: old * 0.9, "totals") for name in ("fuel_burnt", "fuel_level", "grid_bill")),
        *(
            (name, lambda old: old * 3, "cost_breakdown")
            for name in (
                *("fuel_price", "fuel_emissions", "grid_emissions", "emissions_price", "generator_rested_start_cost"),
                *("charge_price", "charge_ratchet", "charge_earlier_peak", "grid_block_add", "grid_block_up_to"),
                *("grid_fixed_charge", "grid_minimum_charge"),
            )
        ),
        ("generator_fuel_intercept", lambda old: old * 0, "fuel_curve"),
        ("fuel_stock", lambda old: old / 2, "fuel_stock"),
        ("emissions_limit", lambda old: old / 9, "emissions_limit"),
        ("spinning_reserve", lambda old: old * 2, "spinning_reserve"),
        ("generator_spinning", lambda old: old + 3, "spinning_reserve"),
        ("storage_spinning", lambda old: old + 5, "spinning_reserve"),
        ("generator_emergency_only", lambda old: old | True, "generator_emergency_only"),
        ("generator_start_power", lambda old: old.fillna(3), "generator_start_limit"),
        ("storage_self_discharge", lambda old: old * 2, "storage_energy_balance"),
        ("storage_reserve_energy", lambda old: old * 4, "storage_reserve_energy"),
        ("storage_grid_charging", lambda old: ~old, "storage_grid_charging"),
        ("grid_import_limit", lambda old: old * [1, 1, 0, 1], "grid_import_limit"),
    ],
)
def test_a_changed_variable_fails(result, name, change, rule):
    assert rule in rules(result.assign({name: change(result[name])}))


def test_too_many_cycles_fail():
    store = {"capacity": 10, "charge_max": 10, "discharge_max": 10, "initial_energy": 10, "final_energy": 0}
    result = solve(town([10], storage={"store": store | {"max_cycles": 0.5}}))
    assert rules(result.assign(storage_max_cycles=result["storage_max_cycles"] * 0.9)) == {"storage_max_cycles"}


def test_a_run_s_idle_fuel_counts_in_full():
    standby = {"p_max": 10, "fuel": "oil", "fuel_curve": CURVE, "emergency_start": 0, "emergency_only": True}
    result = solve(town([5], fuels={"oil": {"stock": 2}}, generators={"d1": standby}), "islanding", duration=1)
    assert "fuel_stock" in rules(result.assign(fuel_stock=result["fuel_stock"] - 0.01))


def test_a_changed_cost_of_resilience_fails():
    """To carry an outage, the engine must run for 3 more than the grid's 10."""
    site = town([10], generators={"G": {"p_max": 10, "marginal_cost": 1, "no_load_cost": 3}})
    result = mgflow.solve(mgflow.parse_study({"site": site, "method": {"name": "islanding", "duration": 1}}))
    assert mgflow.summary(result)["cost_of_resilience"] == pytest.approx(3) and not rules(result)
    assert rules(with_summary(result, cost_of_resilience=0.0)) == {"cost"}


def test_a_longer_sustain_than_the_study_s_fails():
    result = solve(town([10], generators={"G": {"p_max": 20}}), "chance", psi={1: 0.9}, sustain="15min")
    assert rules(with_summary(result, sustain=4.0)) == {"psi_figures"}
