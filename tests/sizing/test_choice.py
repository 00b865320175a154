"""Designs whose sizes and costs were worked by hand, and seeded ones against a search. All data is made up."""

import numpy as np
import pytest
import xarray as xr
from feeders import line
from sites import town
from sized_sites import design, offer, random_sizing, sizes_near, total_cost_at

import mgflow
from mgflow.inputs import prepare
from mgflow.inputs.resizing import resized
from mgflow.spec.resizing import resized_site

PATTERN = {"capacity": 1, "charge_max": 1, "discharge_max": 1, "initial_energy": 1}
STANDBY = {"p_max": 1, "emergency_only": True, "emergency_start": 0}


def battery_study(demand=(10, 10, 10, 10), capacity=(), power=(), duration=2, **method):
    choose = {"storage.B.capacity": offer(1) | dict(capacity), "storage.B.power": offer(2) | dict(power)}
    return {
        "site": town(list(demand), storage={"B": PATTERN}),
        "method": {"name": "islanding", "duration": duration, **method},
        "sizing": {"choose": choose},
    }


def figures(study):
    return mgflow.summary(design(study))


@pytest.mark.parametrize(
    ("capacity", "size", "capital"),
    [({}, 20, 40), ({"step": 15}, 30, 50), ({"min": 25}, 25, 45), ({"owned": 12}, 20, 28), ({"owned": 32}, 32, 20)],
)
def test_a_battery_for_two_hours(capacity, size, capital):
    found = figures(battery_study(capacity=capacity))
    assert found["sizes"] == {"storage.B.capacity": size, "storage.B.power": 10}
    assert found["capital_cost"] == pytest.approx(capital)
    assert found["total_cost"] == pytest.approx(40 + capital) == pytest.approx(found["total_cost_bound"])


def test_interest_and_upkeep():
    study = battery_study(capacity={"price": 1000, "life": 2, "upkeep": 50}, power={"price": 0, "max": 10})
    study["sizing"]["interest"] = 0.1
    assert figures(study)["capital_cost"] == pytest.approx(20 * (1000 * 0.121 / 0.21 + 50) * 4 / 8760)


def test_the_outage_that_decides_each_size():
    """Hours 0 and 1 take the most energy, and hour 3 the most power."""
    found = figures(battery_study([10, 10, 1, 12], starts=[0, 2]))
    assert list(found["sizes"].values()) == [20, 12]
    assert [(by["by"], by["start"]) for by in found["sizes_decided_by"].values()] == [
        ("outage", "hour 0"),
        ("outage", "hour 2"),
    ]


@pytest.mark.parametrize(
    ("keys", "sizes"),
    [({"forecast_error": {"load": 0.5}}, [30, 15]), ({"past_horizon": "repeat", "duration": 6}, [60, 10])],
)
def test_harder_promises_need_more(keys, sizes):
    assert list(figures(battery_study(**keys))["sizes"].values()) == sizes


def test_each_diesel_covers_the_other_and_idle_fuel_counts():
    """Alone, a unit of 10 kW burns 1 + 0.2 × load an hour: 3 + 2 in the worst two hours."""
    unit = STANDBY | {"fuel": "oil", "fuel_curve": [[0, 0.1], [1, 0.3]]}
    site = town([10, 5, 5, 5], fuels={"oil": {"stock": 1, "full_at_outage": True}}, generators={"a": unit, "b": unit})
    choose = {"generators.a.p_max": offer(1), "generators.b.p_max": offer(1), "fuels.oil.stock": offer(1)}
    method = {"name": "islanding", "duration": 2, "one_fails": "generators"}
    found = figures({"site": site, "method": method, "sizing": {"choose": choose}})
    assert list(found["sizes"].values()) == pytest.approx([10, 10, 5], rel=2e-4)
    assert found["total_cost_bound"] == pytest.approx(50, rel=2e-3)
    assert found["sizes_decided_by"]["generators.a.p_max"]["failed_unit"] == "b"


def test_a_demand_charge_counts_pro_rata():
    """4 of April's 720 hours pay 1/180 of it: 2 a kW, against the 1.5 that shaving one costs."""
    site = town([10, 10, 10, 30], storage={"B": PATTERN | {"initial_energy": "cyclic"}})
    site["time"] |= {"start": "2026-04-01 00:00"}
    site["grid"]["demand_charge"] = {"price": 360}
    choose = {"storage.B.capacity": offer(1), "storage.B.power": offer(0.5)}
    found = figures({"site": site, "method": {"name": "economic"}, "sizing": {"choose": choose}})
    assert list(found["sizes"].values()) == [15, 15]
    assert found["cost"] == pytest.approx(60 + 15 * 360)
    assert found["total_cost"] == pytest.approx(60 + 15 * 2 + 22.5) == pytest.approx(found["total_cost_bound"])


def test_the_schedule_weighs_a_demand_charge_as_the_choice_did():
    """At its full price the peak would be shaved with the dear engine, for 5 a kWh against the 2 that count."""
    site = town([10, 10, 10, 30], generators={"engine": {"p_max": 1, "marginal_cost": 6}})
    site["time"] |= {"start": "2026-04-01 00:00"}
    site["grid"]["demand_charge"] = {"price": 360}
    choose = {"generators.engine.p_max": offer(1, owned=20)}
    found = figures({"site": site, "method": {"name": "economic"}, "sizing": {"choose": choose}})
    assert (found["cost"], found["total_cost"]) == pytest.approx((60 + 30 * 360, 60 + 30 * 2))


def test_what_a_design_is_worth():
    """A kW of the roof saves 8,760 a year for 4,380 and 876 of upkeep, and takes no part in an outage at night."""
    study = battery_study(starts=[0])
    study["site"]["renewables"] = {"roof": {"output": [0, 0, 2, 2]}}
    study["sizing"]["choose"]["renewables.roof.scale"] = {"price": 8760, "life": 2, "upkeep": 876, "max": 5}
    found = mgflow.summary(mgflow.solve(mgflow.parse_study(study)))
    assert found["sizes"] == {"storage.B.capacity": 20, "storage.B.power": 10, "renewables.roof.scale": 5}
    assert (found["present_total_cost"], found["total_cost"]) == pytest.approx((40, 20 + 40 + 12))
    assert (found["economic_total_cost"], found["total_cost_of_resilience"]) == pytest.approx((32, 40))
    assert found["investment"] == pytest.approx(87600 + 43800)
    assert found["simple_payback"] == pytest.approx(131400 / (43800 - 4380))
    assert found["net_present_value"] == pytest.approx(2 * (40 - 72) * 2190)


def yard_study(*lines):
    """The cheap unit stands in the yard, at the far end of these lines."""
    site = town([10] * 4, generators={"far": STANDBY | {"bus": "yard"}, "near": STANDBY | {"bus": "pcc"}})
    site["grid"]["bus"] = site["loads"]["town"]["bus"] = "pcc"
    site["network"] = {"voltage_kv": 0.4, "lines": {f"cable {number}": each for number, each in enumerate(lines)}}
    choose = {"generators.far.p_max": offer(1), "generators.near.p_max": offer(2)}
    return {"site": site, "method": {"name": "islanding", "duration": 1}, "sizing": {"choose": choose}}


@pytest.mark.parametrize(
    "lines",
    [
        [line("pcc", "yard", limit=6)],
        [line("pcc", "shed", limit=6), line("shed", "yard")],
        [line("pcc", "yard", limit=3), line("yard", "pcc", limit=3)],
    ],
)
def test_the_choice_knows_what_the_lines_carry(lines):
    found = figures(yard_study(*lines))
    assert list(found["sizes"].values()) == pytest.approx([6, 4], rel=1e-3)
    assert (found["total_cost"], found["total_cost_bound"]) == pytest.approx([40 + 6 + 8] * 2, rel=1e-3)


def test_output_that_cannot_be_curtailed_is_bought_where_a_line_falls_short():
    study = yard_study(line("pcc", "yard", limit=6)) | {"method": {"name": "economic"}}
    study["site"]["grid"]["bus"] = "yard"
    study["site"]["renewables"] = {"roof": {"output": 1, "curtailable": False, "bus": "pcc"}}
    study["sizing"]["choose"] = {"renewables.roof.scale": offer(9)}
    assert figures(study)["sizes"] == pytest.approx({"renewables.roof.scale": 4})


def test_sizes_are_raised_until_the_voltages_hold():
    """The choice knows no voltages, and 6 of the 10 kW use up their range: 6 kW × 8/3 Ω ÷ (0.4 kV)² is 0.1."""
    found = figures(yard_study(line("pcc", "yard", resistance=8 / 3)))
    assert 3.99 <= found["sizes"]["generators.near.p_max"] < 4.05
    assert found["total_cost_bound"] == pytest.approx(50, rel=1e-3)
    assert any("were raised: generators.near.p_max from 0 kW" in warning for warning in found["warnings"])


def test_windows_schedule_the_sized_site():
    study = battery_study([10] * 8, past_horizon="repeat") | {"rolling": {"horizon": 4, "step": 2}}
    found = figures(study)
    assert found["windows"] > 1 and found["total_cost"] == pytest.approx(80 + 80)


def test_no_size_on_offer_is_enough():
    with pytest.raises(
        mgflow.Infeasible, match=r"capacity is at its max of 15 kWh, and needs at least 20 kWh.*2 h outage"
    ):
        design(battery_study(capacity={"max": 15}))
    with pytest.raises(mgflow.Infeasible, match=r"even with storage.B.power at its max of 50 kW.*with B lost"):
        design(battery_study(power={"max": 50}, one_fails=["B"]))


def test_a_size_that_grows_without_end_asks_for_max():
    site = town([10] * 4, renewables={"roof": {"output": 1}})
    site["grid"]["export_limit"] = 1e9
    study = {"site": site, "method": {"name": "economic"}, "sizing": {"choose": {"renewables.roof.scale": offer(3)}}}
    with pytest.raises(mgflow.InputError, match=r"renewables.roof.scale can grow without end.*`max`"):
        design(study)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"method.shedding": "last_resort"}, "method.shedding is last_resort"),
        ({"method.duration": 5}, "past_horizon: repeat"),
        ({"sizing.choose": {"storage.B.capacty": offer(1)}}, "Did you mean storage.B.capacity"),
        ({"sizing.choose": {"storage.B.power": offer(1, min=5, max=2)}}, "below min"),
        ({"method": {"name": "chance", "psi": {1: 0.9}}}, "does not work with the method chance"),
    ],
)
def test_bad_studies_are_refused(change, words):
    with pytest.raises(mgflow.InputError, match=words):
        mgflow.parse_study(battery_study()).with_overrides(change)


def test_an_extension_is_refused_and_not_dropped():
    with pytest.raises(mgflow.InputError, match="cannot honour an extension"):
        mgflow.solve(mgflow.parse_study(battery_study()), extend=lambda model, inputs: None)


@pytest.mark.parametrize("seed", range(3))
def test_resized_inputs_are_those_of_the_resized_site(seed):
    study = random_sizing(seed, is_lumpy=True)
    parsed, sizes = mgflow.parse_study(study), dict.fromkeys(study["sizing"]["choose"], 1.5 * seed)
    expected = prepare(mgflow.parse_study({"site": resized_site(parsed.site, sizes), "method": {"name": "economic"}}))
    found = resized(prepare(parsed.with_overrides({"method": {"name": "economic"}})), sizes)
    xr.testing.assert_allclose(found[list(expected.variables)], expected)


@pytest.mark.parametrize("seed", [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 8))])
def test_a_search_finds_nothing_under_the_bound_nor_much_under_the_design(seed):
    study = random_sizing(seed, periods=4, is_lumpy=seed % 2)
    found = figures(study)
    costs = [total_cost_at(study, sizes) for sizes in sizes_near(study, found["sizes"], 8, seed)]
    assert np.isfinite(costs).any()
    assert min(costs) >= max(found["total_cost_bound"] - 1e-4, 0.99 * found["total_cost"])
    assert found["total_cost_bound"] >= 0.99 * found["total_cost"]
