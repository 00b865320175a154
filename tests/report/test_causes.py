"""A No names what is to blame, and says how long the site does last. All data is made up."""

import pytest
from pages import Parsed, clinic, solved

import mgflow
from mgflow import failure, report
from mgflow.report.chart import Panel, Steps


def standby(stock=1000, delay=0, **keys):
    """It burns 35 l an hour at the clinic's 70 kW."""
    engine = {"p_max": 100, "fuel": "oil", "fuel_curve": [[0, 7], [100, 47]], "emergency_only": True} | keys
    fuels = {"oil": {"unit": "l", "stock": stock, "full_at_outage": True}}
    return clinic(storage={}, fuels=fuels, generators={"engine": engine | {"emergency_start": delay}})


def behind_a_cable(p_max=100, **cable):
    site = standby(bus="yard", p_max=p_max) | {"loads": {"ward": {"demand": 70, "bus": "hall"}}}
    line = {"resistance": 0.01, "reactance": 0.01}
    lines = {"spur": {"from": "hall", "to": "gate", "limit": 80} | line, "cable": {"from": "yard", "to": "hall"} | line}
    lines["cable"] |= cable
    site["grid"]["bus"], site["network"] = "gate", {"voltage_kv": 0.4, "lines": lines}
    return site


def stressed(site, hours, **options):
    result = solved(site, "economic")
    return report.stress_verdict(result, mgflow.stress(result, hours, **options))


def refused(site, name, solves=True, **keys):
    with pytest.raises(mgflow.Infeasible) as raised:
        solved(site, name, **keys)
    failure.complete(raised.value, None, None, solves)
    return raised.value.findings, report.failure_verdict(raised.value)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"limit": 40}, "line cable is at its limit"),
        ({"resistance": 0.4}, "the voltage at bus "),
        ({"limit": 40, "resistance": 0.4}, "several limits of the network"),
        ({"limit": 80, "p_max": 60}, "it lacks the power."),
    ],
)
def test_a_failure_on_a_network_names_what_binds(keys, cause):
    assert f", because {cause}" in stressed(behind_a_cable(**keys), 1)[0]


def test_an_impossible_network_names_its_line_first():
    found, said = refused(behind_a_cable(limit=40), "islanding", duration=2)
    assert said[0].endswith("because line cable is at its limit.") and found["limited_by"] == "power"


def test_a_start_delay_does_not_hide_a_tank_that_runs_dry():
    first, second, *_ = stressed(standby(stock=110, delay="10s"), 5)
    assert first.endswith("because the load must wait up to 10 s for a generator.")
    assert second.endswith("from 00:00 the site would last only 3 of the 5 hours, and then the oil tank is empty.")
    assert "only fault" not in " ".join(stressed(standby(stock=110, delay="10s"), 3))


def test_a_start_delay_and_a_later_lack_of_power_are_told_apart():
    site = standby(delay="10s") | {"loads": {"ward": {"demand": [70, 70, 70, 120, 70, 70]}}}
    first, second, *_ = stressed(site, 2)
    assert first.endswith("because too little is ready until a generator has started.")
    assert second.endswith("from 03:00 the site would fail in the first period, because it lacks the power.")


def test_a_start_delay_does_not_hide_the_tank_of_an_impossible_study():
    found, said = refused(standby(stock=110, delay="10s"), "islanding", duration=5)
    assert said[0].endswith("while the standby generators start.") and found["hours_lasted"] == 0
    assert said[-1].endswith("the best plan would last 3 hours, and then the fuel runs out.")
    assert "only fault" not in " ".join(refused(standby(stock=110, delay="10s"), "islanding", duration=3)[1])


def test_a_store_that_lasts_part_of_a_period_does_not_fail_as_the_grid_goes():
    battery = {"capacity": 35, "initial_energy": 35, "charge_max": 70, "discharge_max": 70}
    said = stressed(clinic(generators={}, storage={"battery": battery}), 2)[0]
    assert said.endswith("for less than 1 of the 2 hours, and then the stored energy is spent.")


def test_an_impossible_probability_says_how_long_each_priority_can_last():
    """A unit that is off holds no reserve, but its 110 l carry 50 kW for 4 h and 70 kW for 3 h."""
    found, said = refused(standby(stock=110), "chance", psi={2: 0.9})
    assert said[:3] == [
        "No: no plan switches to the island with the probability that this study asks for.",
        "Without the grid, the best plan keeps ward supplied for 4 hours, and then the fuel runs out.",
        "Without the grid, the best plan keeps all loads supplied for 3 hours, and then the fuel runs out.",
    ]
    assert "hours_lasted" not in found  # a sweep would draw it beside the hours of the method's own plans


def test_no_hours_are_claimed_that_no_plan_has_shown():
    assert "at least 6 hours" in refused(standby(), "chance", psi={2: 0.9})[1][1]
    assert len(refused(standby(), "chance", solves=False, psi={2: 0.9})[1]) == 1


def test_an_impossible_scenario_says_how_long_the_forecast_can_last():
    """Only the scenario's low load leaves a surplus. The battery covers the forecast's lack of 10 kW for 2 h."""
    engine = {"p_min": 60, "p_max": 60, "must_run": True}
    battery = {"capacity": 20, "initial_energy": 20, "charge_max": 10, "discharge_max": 10}
    loads = {"ward": {"demand": 70, "value_of_lost_load": 9}}
    site = clinic(generators={"engine": engine}, storage={"battery": battery}, loads=loads)
    _, said = refused(site, "stochastic", scenarios=[{"probability": 1, "set": {"loads.ward.demand": 10}}])
    assert said[1].endswith("keeps ward supplied for 2 hours, and then the stored energy runs out.")


def test_an_impossible_cap_is_named_first():
    site = clinic(grid={"import_limit": 500, "price": 1, "emissions": 1}, generators={}, emissions={"limit": 100})
    assert refused(site, "economic")[1] == ["No: no plan keeps the site's emissions within their limit."]


def test_an_island_that_cannot_survive_says_its_hours():
    site = clinic(storage={}, generators={"engine": {"p_max": 100, "energy_limit": 150}})
    assert "Under the rule it lasts 2 hours in every sample." in report.verdict(
        solved(site, "survivability", samples=20)
    )


@pytest.mark.parametrize(("price", "span"), [([0.2, 0.2], (0, 0.25)), ([-4, -4], (-5, 0)), ([1, 2], None)])
def test_a_constant_price_has_an_axis_from_zero(price, span):
    assert Panel("Grid price", "", [Steps("Grid price", price)]).span == span


def test_the_inputs_show_the_lines_and_where_each_unit_stands(tmp_path):
    report.write_case_report(solved(behind_a_cable(limit=90), "economic"), tmp_path)
    text = " ".join(Parsed(tmp_path).text.split())
    assert "cable yard hall 90 0.01 0.01" in text and "engine yard 100" in text and "oil l 1,000" in text


def test_load_that_may_be_switched_off_is_not_drawn_as_lost(tmp_path):
    site = standby(p_max=40) | {"grid": {"import_limit": 500, "price": 1, "available": [False] + [True] * 5}}
    report.write_case_report(solved(site, "economic", shedding="last_resort", min_priority=2), tmp_path)
    drawn = Parsed(tmp_path).traces("dispatch")
    assert (drawn["Not served"]["y"][0], drawn["Switched off, as allowed"]["y"][0]) == (10, 20)


@pytest.mark.slow
@pytest.mark.parametrize(("least", "is_said"), [(0, True), (856.8, False)])
def test_the_margin_of_a_sized_tank_is_explained(least, is_said):
    """A day burns 840 l. A tank that is held at its min has no margin, whatever its size."""
    sizing = {"choose": {"fuels.oil.stock": {"price": 1, "life": 1, "min": least}}}
    study = {
        "site": standby() | {"time": {"periods": 120}},
        "method": {"name": "islanding", "duration": 24, "recovery": 0},
        "sizing": sizing,
    }
    result = mgflow.solve(mgflow.parse_study(study))
    assert ("sizing adds 2 % as a margin" in " ".join(report.verdict(result, mgflow.stress(result, 24)))) == is_said
