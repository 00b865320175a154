"""Re-planning from Python. The sites are made up, and the figures are worked by hand."""

import numpy as np
import pytest
from real_sites import CURVE, random_real_site
from sites import random_site, solve, town
from windows import column, roll

import mgflow
from mgflow import report
from mgflow.horizon.costs import cost_breakdown
from mgflow.replanning import new_plan
from mgflow.results import study_of
from mgflow.solver import search

STORE = {"capacity": 20, "charge_max": 10, "discharge_max": 10, "initial_energy": 20, "wear_cost": 0.01}
NOON = {"periods": 4, "start": "2026-05-04 12:00"}
LOADS = {"ward": {"demand": 10, "priority": 2}, "office": {"demand": 10}}


def replan(result, at, measured=None, down=None, **overrides):
    """Without the evaluation. Two underscores in a key stand for a dot."""
    keys = {key.replace("__", "."): value for key, value in overrides.items()}
    found = new_plan(result, at, measured, down, keys, None, None)
    assert figure(found, "audit")["violations"] == []
    return found


def figure(result, key="cost"):
    return mgflow.summary(result)[key]


def notes(result):
    return " ".join(figure(result, "warnings"))


def steady(**sections):
    """10 kW at 1 for each kWh, for as long as anyone asks."""
    site = {"time": NOON, "grid": {"import_limit": 100, "price": 1}, "loads": {"town": {"demand": 10}}}
    return site | sections


@pytest.fixture(scope="module")
def plan():
    return solve(town([10] * 4, [1, 1, 5, 5], storage={"battery": STORE | {"final_energy": 0}}) | {"time": NOON})


def test_it_plans_as_far_as_the_lists_reach_from_the_measured_state(plan):
    later = mgflow.replan(plan, "14:10", measured={"battery": {"energy": "50%"}})
    assert (figure(later), later.sizes["time"]) == (pytest.approx(50.1), 2)
    assert "ends at 2026-05-04 16:00, so the plan covers 2 h and not 4 h" in notes(later)
    assert figure(later, "replan")["measured"] == {"battery.energy": 10}


def test_a_list_that_is_set_begins_at_the_new_start_and_its_rest_is_kept(plan):
    later = replan(plan, 2, site__grid__price=[1, 2, 3, 4, 5, 6], site__loads__town__demand=10)
    assert later["grid_price"].values.tolist() == [1, 2, 3, 4]
    assert replan(later, 3)["grid_price"].values.tolist() == [4, 5, 6]


@pytest.mark.parametrize(
    ("at", "keys", "words"),
    [
        ("11:00", {}, "lies outside the result. Choose a moment from 2026-05-04 12:00 to 2026-05-04 16:00"),
        ("2026-05-04 16:30", {}, "outside the result"),
        ("now", {}, "outside the result"),
        ("teatime", {}, "--at teatime is not a moment"),
        ("16:00", {}, "leaves nothing to plan"),
        (1, {"measured": {"batery.energy": 5}}, "Did you mean battery.energy"),
        (1, {"measured": {"battery.energy": 40}}, "far outside the 0 to 20 kWh of its capacity"),
        (1, {"measured": {"battery.energy": -5}}, "far outside"),
        (1, {"measured": {"battery.energy": "unavailable"}}, "not a usable number"),
        (1, {"measured": {"battery.energy": float("nan")}}, "not a usable number"),
        (1, {"measured": {"time": "2026-05-04T09:00:00.5Z"}}, "lies 4 h before the new plan's start"),
        (1, {"measured": "no-such-file.json"}, "neither a file nor a value"),
        (1, {"down": "4h"}, "cannot be planned in full: .* ends at 2026-05-04 16:00"),
        (1, {"down": "soon"}, "--grid-down .* not a duration"),
        (1, {"site__time__start": "2026-05-05"}, "Give the moment with --at"),
        (1, {"site__grid__prise": 2}, "Did you mean price"),
    ],
)
def test_bad_input_names_the_remedy(plan, at, keys, words):
    with pytest.raises(mgflow.InputError, match=words):
        replan(plan, at, **keys)


@pytest.mark.parametrize(("given", "taken", "words"), [("101%", 20, "a little out of range"), (3, 3, "min_energy")])
def test_a_battery_a_little_out_of_range_is_taken_with_a_note(given, taken, words):
    later = replan(solve(steady(storage={"battery": STORE | {"min_energy": 4}})), 1, {"battery.energy": given})
    assert later["storage_start_energy"].item() == taken and words in notes(later)


def test_final_energy_stays_the_first_plans_or_is_as_near_as_it_can_be():
    first = solve(steady(storage={"battery": STORE | {"charge_max": 3}}))
    low = replan(first, 1, {"battery.energy": 2})
    assert column(low, "storage_energy")[-1] == pytest.approx(14, abs=1e-4)
    assert "cannot reach its final_energy of 20 kWh" in notes(low)
    assert column(replan(low, 3), "storage_energy")[-1] == 20


def test_the_import_limit_may_be_what_keeps_a_store_from_its_target():
    first = solve(steady(storage={"battery": STORE}, grid={"import_limit": 12, "price": 1}))
    assert column(replan(first, 1, {"battery.energy": 2}), "storage_energy")[-1] == pytest.approx(10, abs=1e-4)


def test_it_says_what_changed():
    diesel = {"p_min": 10, "p_max": 10, "marginal_cost": 2, "initial": {"running": False}}
    site = town([10] * 6, [1, 1, 1, 1, 1, 5], generators={"diesel": diesel}) | {"time": NOON | {"periods": 6}}
    first = solve(site)
    assert "Start diesel at 15:00, not 17:00." in report.verdict(replan(first, 1, site__grid__price=[1, 1, 5, 5, 5]))
    assert figure(replan(first, 1, site__grid__price=1), "replan")["changes"] == ["Do not start diesel at 17:00."]
    assert figure(replan(first, 1), "replan")["changes"] == []


def test_the_search_starts_from_the_earlier_plan(monkeypatch):
    diesel = {"p_min": 5, "p_max": 10, "marginal_cost": 2, "start_cost": 1}
    first, starts = solve(town([10] * 4, [1, 1, 5, 1], generators={"diesel": diesel})), []
    near = search.Search._search_near
    monkeypatch.setattr(search.Search, "_search_near", lambda self, values: near(self, starts.append(values) or values))
    replan(first, 1)
    assert starts[0][:3].tolist() == [0, 1, 0]


@pytest.mark.parametrize(
    ("measured", "on"),
    [
        ({}, [0, 0, 0, 0]),
        ({"diesel.running": "on"}, [1, 1, 1, 0]),
        ({"diesel.power": 7, "diesel.since": "2h"}, [1, 0, 0, 0]),
        ({"diesel.power": 0.01}, [0, 0, 0, 0]),
    ],
)
def test_a_unit_that_was_started_by_hand_keeps_its_minimum_time(measured, on):
    first = solve(steady(generators={"diesel": {"p_min": 5, "p_max": 10, "marginal_cost": 2, "min_up": 3}}))
    assert column(replan(first, 1, measured), "generator_on") == on


def test_fuel_runs_down_from_plan_to_plan_until_a_delivery():
    engine = {"p_min": 10, "p_max": 10, "fuel": "oil", "fuel_curve": CURVE}
    site = steady(generators={"engine": engine}, fuels={"oil": {"stock": 15}})
    second = replan(solve(site), 2)
    assert second["fuel_stock"].item() == 9
    filled = replan(second, 0, {"oil.stock": 40})
    assert replan(filled, 3)["fuel_stock"].item() == 31
    assert replan(second, 0, site__fuels__oil__stock=500)["fuel_stock"].item() == 500
    assert replan(second, 0, {"oil.stock": 400}, site__fuels__oil__stock=500)["fuel_stock"].item() == 400
    with pytest.raises(mgflow.InputError, match="far above the study's 15"):
        replan(second, 0, {"oil.stock": 500})


def test_a_tank_that_was_measured_low_is_not_taken_for_full_again():
    site = steady(fuels={"oil": {"stock": 15, "full_at_outage": True}})
    low = replan(replan(solve(site), 1, {"oil.stock": 4}), 1)
    assert low["fuel_stock"].item() == 4 and replan(low, 1, down=1)["fuel_burnt_in_outage"].item() == 11
    assert replan(replan(low, 1, {"oil.stock": "101%"}), 1)["fuel_stock"].item() == 15


@pytest.mark.parametrize("charge", [{"price": 1}, [{"price": 1}]])
def test_a_peak_is_paid_once_and_a_measured_one_replaces_it(charge):
    first = solve(steady(grid={"import_limit": 100, "price": 1, "demand_charge": charge}))
    assert [figure(first), figure(replan(first, 1))] == pytest.approx([50, 40])
    assert figure(replan(first, 1, {"grid.peak_so_far": 7})) == pytest.approx(43)


@pytest.mark.slow
@pytest.mark.parametrize("window", [None, [0, 4], ["12:00", "16:00"], ["2026-05-04 12:00", "2026-05-04 16:00"]])
def test_a_load_that_is_due_once_is_served_once(window):
    result, taken = solve(steady(flexible_loads={"van": {"p_max": 5, "energy": 17, "window": window}})), 0
    for _ in range(6):
        taken, result = taken + sum(column(result, "flexible_power")[:1]), replan(result, 1)
    assert taken == pytest.approx(17) and not any(column(result, "flexible_power"))


@pytest.mark.parametrize(
    ("served", "keys", "taken", "words"),
    [(2, {}, 8, ""), (0, {}, 10, ""), (9.5, {"p_min": 4}, 0, "still needs 0.5 kWh"), (10.2, {}, 0, "a little out")],
)
def test_a_flexible_load_takes_what_its_meter_says_is_left(served, keys, taken, words):
    first = solve(steady(flexible_loads={"van": {"p_max": 5, "energy": 10, "window": [0, 4]} | keys}))
    later = replan(first, 2, {"van.served": served})
    assert sum(column(later, "flexible_power")) == pytest.approx(taken) and words in notes(later)


@pytest.mark.parametrize(("keys", "taken"), [({}, 0), ({"shift_penalty": 1}, 6)])
def test_what_a_closed_window_left_unserved_is_made_up_only_if_it_may_widen(keys, taken):
    first = solve(steady(flexible_loads={"van": {"p_max": 5, "energy": 10, "window": [0, 2]} | keys}))
    later = replan(first, 3, {"van.served": 4})
    assert sum(column(later, "flexible_power")) == pytest.approx(taken)
    assert ("still needs 6 kWh" in notes(later)) == (not taken)


@pytest.mark.parametrize("start", [None, "2026-05-04 00:00"])
def test_daily_windows_and_days_stay_where_they_were(start):
    pump = {"p_max": 1, "energy": 2, "window": [18, 30], "repeat": "daily"}
    first = solve(steady(time={"periods": 4, "step": 6, "start": start}, flexible_loads={"pump": pump}))
    later = replan(replan(first, 6), 6)
    assert (later["task_first"].values.tolist(), later["task_end"].values.tolist()) == ([1], [3])
    assert later["period_ends_day"].values.tolist() == [False, True, False, False]


@pytest.mark.parametrize(
    ("time", "rows"),
    [
        ({"periods": 4}, ["{}"]),
        (NOON, ["{}"]),
        (NOON, ["1{1}:00,{0}"]),
        (NOON, ["2026-05-04 1{1}:00,{0}"]),
    ],
)
def test_files_are_read_anew_and_stay_in_place(tmp_path, time, rows):
    def write(prices):
        header = "time,price" if "," in rows[0] else "price"
        lines = [rows[0].format(price, hour) for hour, price in enumerate(prices, start=2)]
        (tmp_path / "price.csv").write_text("\n".join([header, *lines]))

    write([1, 2, 3, 4])
    first = solve(steady(time=time, grid={"import_limit": 99, "price": {"file": str(tmp_path / "price.csv")}}))
    write([1, 2, 7, 8, 9])
    second = replan(first, 2)
    assert second["grid_price"].values.tolist() == [7, 8, 9] and "covers 3 h and not 4 h" in notes(second)
    write([1, 2, 7, 8, 9, 5, 6, 4])
    assert replan(second, 1)["grid_price"].values.tolist() == [8, 9, 5, 6]


def test_blank_cells_end_a_forecast_and_a_gap_inside_it_is_an_error(tmp_path):
    def write(*prices):
        lines = [f"2026-05-04 {hour}:00,{price}" for hour, price in enumerate(prices, start=12)]
        (tmp_path / "price.csv").write_text("\n".join(["time,price", *lines]))

    write(1, 2, 3, 4, "")
    first = solve(steady(grid={"import_limit": 99, "price": {"file": str(tmp_path / "price.csv")}}))
    assert replan(first, 2).sizes["time"] == 2
    write(1, 2, 3, "", 5, 6)
    with pytest.raises(mgflow.InputError, match="Fill the gap"):
        replan(first, 2)


def test_named_outages_stay_at_their_moments():
    first = solve(steady(storage={"battery": STORE}), "islanding", duration=1, starts=[1, 3])
    second = replan(first, 2)
    assert second["run_outage_start"].values.tolist() == [1] and "13:00 lies outside this plan" in notes(second)
    assert figure(replan(second, 2), "method") == "economic"


def test_scenarios_move_with_the_horizon():
    site = steady(loads={"town": {"demand": 10, "value_of_lost_load": 9}})
    scenarios = [{"probability": 1, "set": {"grid.price": [1, 2, 3, 4]}}]
    outages = [{"start": start, "duration": 1, "probability": 0.1} for start in (0, "15:00")]
    later = replan(solve(site, "stochastic", scenarios=scenarios, outages=outages), 2)
    assert figure(later, "expected_cost") == pytest.approx(30 + 0.9 * 40 + 0.1 * 90)


def test_a_tail_and_windows_are_kept():
    site = town([10] * 5, storage={"battery": STORE}) | {"time": NOON}
    later = replan(solve(site, "islanding", duration=2, past_horizon="series"), 1)
    assert (later.sizes["time"], later.sizes["tail_time"]) == (3, 1)
    assert figure(replan(roll(steady(storage={"battery": STORE}), 2, 1), 2), "windows") == 3


@pytest.mark.slow
def test_an_extended_result_demands_its_extension():
    def cap(model, inputs):
        model.add_constraints(model.variables["grid_power"] <= 50, name="cap")

    first = mgflow.solve(mgflow.parse_study({"site": steady(), "method": "economic"}), extend=cap)
    with pytest.raises(mgflow.InputError, match="Give --extend again"):
        mgflow.replan(first, 1)
    assert figure(mgflow.replan(first, 1, extend=cap), "extension")["constraints"] == ["cap"]


def test_with_the_grid_down_it_says_how_long_each_priority_and_the_fuel_last():
    standby = {"p_min": 0, "p_max": 20, "emergency_only": True, "emergency_start": 0, "fuel": "oil", "fuel_curve": 1}
    site = steady(loads=LOADS, generators={"standby": standby}, fuels={"oil": {"stock": 70, "unit": "L"}})
    down = replan(solve(site), "13:00", down="5h")
    assert column(down.isel(load=[1]), "load_shed") == pytest.approx([0, 0, 10, 10, 10], abs=1e-3)
    assert {
        "The grid is down. The plan does without it for 5 h, until 18:00.",
        "The loads of priority 2 (ward) last for all 5 h.",
        "The loads of priority 1 (office) last for 2 h, until 15:00, and lose 30 kWh.",
        "Shed office: all of it from 15:00 to 18:00.",
        "The oil tank lasts until 18:00, with nothing to spare.",
    } <= set(report.verdict(down))


def test_round_off_does_not_shorten_how_long_a_priority_lasts():
    standby = {
        "p_max": 25,
        "emergency_only": True,
        "emergency_start": 0,
        "fuel": "oil",
        "fuel_curve": [[0, 2.5], [25, 7.5]],
    }
    loads = {"ward": {"demand": 20, "priority": 2}, "office": {"demand": 5}}
    first = solve(steady(loads=loads, generators={"standby": standby}, fuels={"oil": {"stock": 20.25}}))
    said = report.verdict(replan(first, 1, down=5))
    assert said[0].startswith("No: without the grid") and "Shed ward: all of it from 16:00 to 18:00." in said


def test_an_outage_goes_on_from_plan_to_plan_and_then_the_studys_method_returns():
    standby = {"p_max": 20, "marginal_cost": 3, "emergency_only": True, "emergency_start": 1}
    site = steady(loads=LOADS, generators={"standby": standby}, storage={"battery": STORE})
    down = replan(solve(site, "islanding", duration=1, min_priority=2), "13:30", down="2h")
    assert down["grid_available"].values.tolist() == [False, False, False, True]
    assert study_of(down)["method"] == {"name": "economic", "shedding": "last_resort", "min_priority": 2}
    still = replan(down, 1)
    assert still["grid_available"].values.tolist() == [False, False, True, True]
    assert still["grid_outage_since"] == 1 and "--grid-down 0" in notes(still)
    for back in (replan(still, 2), replan(down, 1, down=0)):
        assert figure(back, "method") == "islanding" and back["grid_available"].all()
        assert back["storage_final_energy"].item() == 20


def test_the_grid_may_be_back_early_from_an_outage_that_the_study_began_in():
    site = steady(storage={"battery": STORE}, grid={"import_limit": 100, "price": 1, "outage": {"lasts": 2}})
    first = solve(site)
    assert replan(first, first["time"].values[1])["grid_available"].values.tolist() == [False, True, True, True]
    assert replan(first, 1, down=0)["grid_available"].all()


def test_no_load_is_shed_to_refill_a_store():
    site = steady(grid={"import_limit": 12, "price": 1}, storage={"battery": STORE})
    down = replan(solve(site), 0, down=2)
    assert figure(down, "shed_energy") == 0
    assert column(down, "storage_energy") == pytest.approx([10, 0, 2, 4], abs=1e-4)


def test_a_unit_that_is_seen_running_has_its_delay_behind_it():
    standby = {"p_max": 20, "emergency_only": True, "emergency_start": 1}
    first = solve(steady(generators={"standby": standby}))
    shed = [figure(replan(first, 1, seen, down=2), "shed_energy") for seen in ({}, {"standby.running": True})]
    assert shed == pytest.approx([10, 0], abs=1e-4)


@pytest.mark.parametrize("keys", [{"must_run": True}, {"min_up": 9}])
def test_a_unit_stops_when_its_fuel_ends_whatever_binds_it(keys):
    engine = {"p_min": 10, "p_max": 10, "fuel": "oil", "fuel_curve": CURVE, "initial": {"running": True, "since": 0}}
    first = solve(steady(generators={"engine": engine | keys}, fuels={"oil": {"stock": 99}}))
    down = replan(first, 1, {"oil.stock": 7}, down=4)
    assert column(down, "generator_on") == [1, 1, 0, 0] and "engine lacks the fuel" in notes(down)
    assert "The loads of priority 1 (town) last for 2 h, until 15:00, and lose 20 kWh." in report.verdict(down)


def test_a_store_that_is_measured_under_its_reserve_may_stop_discharging():
    first = solve(steady(storage={"battery": STORE | {"reserve_energy": 10, "min_discharge_time": 2}}))
    assert "cannot keep discharging" in notes(replan(first, 1, {"battery.energy": 5, "battery.power": 5}))


def rest_of(result, period):
    """What a plan costs from a period on. A pump that began before its window has paid for the hours up to it."""
    head = result.isel(time=slice(period), month=slice(int(result["grid_month"][period - 1]) + 1))
    opens, first, end, closes = (int(result[f"task_{key}"][0]) for key in ("opens", "first", "end", "closes"))
    has_begun = float(head["flexible_power"].sum()) > 1e-6
    widened = (0 if has_begun else max(first - max(opens, period), 0)) + max(closes - max(end, period), 0)
    penalty = widened and widened * result.attrs["step"] * float(result["flexible_shift_penalty"][0])
    return figure(result) - sum(cost_breakdown(head).values()) + penalty


@pytest.mark.parametrize("seed", [0, 3, *(pytest.param(seed, marks=pytest.mark.slow) for seed in (1, 2, 4, 5))])
def test_with_nothing_changed_the_rest_costs_what_it_did(seed):
    site, period = (
        (random_real_site if seed % 2 else random_site)(seed),
        int(np.random.default_rng(seed).integers(1, 7)),
    )
    step = site["time"]["step"]
    if seed % 4 < 2:  # a narrow window that is cheap to widen
        site["flexible_loads"]["pump"] |= {"window": [3 * step, 5 * step], "shift_penalty": 0.5}
    first = solve(site, "islanding", duration=2 * step, min_priority=2) if seed % 3 else solve(site)
    assert figure(replan(first, period * step)) == pytest.approx(rest_of(first, period), rel=1e-5)


@pytest.mark.parametrize(
    ("old", "new", "measured", "changes"),
    [
        (".##...", "......", None, ["Do not start diesel at hour 1."]),
        ("......", ".##...", None, ["Run diesel from hour 1 to hour 3, which is new."]),
        (".#.#..", ".###..", None, ["Stop diesel at hour 4, not hour 2."]),
        (".##...", ".#####", None, ["Keep diesel running past hour 3."]),
        ("......", "##....", {"diesel.running": True}, ["Keep diesel running until hour 2."]),
        ("###...", "......", {"diesel.running": True}, ["Stop diesel at hour 0, not hour 3."]),
    ],
)
def test_changes_are_told_by_spells_of_running(old, new, measured, changes):
    """The diesel runs in the hours marked #, when the grid is dearer than it."""
    old, new = ([5 if mark == "#" else 1 for mark in marks] for marks in (old, new))
    diesel = {"p_min": 10, "p_max": 10, "marginal_cost": 2, "initial": {"running": False}}
    first = solve(town([10] * 6, old, generators={"diesel": diesel}))
    assert figure(replan(first, 0, measured, site__grid__price=new), "replan")["changes"] == changes
