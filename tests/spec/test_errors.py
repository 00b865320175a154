import copy
import random
import re
from pathlib import Path

import pytest
from studies import refusal, small_study

import mgflow
from mgflow.errors import InputError
from mgflow.inputs.checking import check_study
from mgflow.spec import load_study, parse_study
from mgflow.spec.yaml_reader import read_yaml

EXAMPLE = Path(mgflow.__file__).parent / "example"
STORE = {"capacity": 10, "charge_max": 1, "discharge_max": 1, "initial_energy": 5}
CAR = {"p_max": 1, "energy": 1}
ISLAND = {"name": "islanding", "duration": 1}


def generator(**keys):
    return {"generators": {"G": {"p_max": 10, **keys}}}


def blocks(*pairs):
    return generator(marginal_cost=[{"up_to": up_to, "cost": cost} for up_to, cost in pairs])


@pytest.mark.parametrize(
    ("change", "says"),
    [
        (generator(p_min=11), "site.generators.G.p_min is 11, above p_max (10)"),
        (generator(p_min=True), "G.p_min is true, but must be a number"),
        (generator(p_min=-1), "G.p_min is -1, but must be at least 0"),
        (generator(ramp_up=float("inf")), "For no limit, leave the key out"),
        (generator(start_cost=float("nan")), "start_cost is nan, but must be a finite number"),
        (generator(start_cost=10**400), "too large"),
        (generator(min_up="3 fortnights"), "which is not a duration"),
        (generator(min_up="1M"), "which is not a duration"),
        (generator(p_min="5 kW"), "Leave out the unit"),
        (generator(p_mn=None), "p_mn is not a key. Did you mean p_min?"),
        (generator(initial={"running": False, "power": 3}), "initial.power is 3, but running is false"),
        (generator(initial={"power": 30}), "initial.power is 30, above p_max"),
        (generator(initial={"since": 3}), "does not say how the unit stood"),
        (generator(must_run=True, available=[True, True, False, True]), "must_run is true at hour 2"),
        (generator(reserve_cost=-1), "G.reserve_cost is -1, but must not be negative"),
        (generator(reserve_cost={"down": [1]}), "G.reserve_cost.down has 1 value, but the horizon has 4"),
        (blocks((5, 2), (10, 1)), "marginal_cost[1].cost is 1, below the block before it"),
        (blocks((10, 1), (5, 2)), "marginal_cost[1].up_to is 5, not above"),
        (blocks((5, 1), (8, 2)), "ends at 8, below p_max"),
        ({"storage": {"B": STORE | {"initial_energy": 11}}}, "B.initial_energy is 11, above capacity (10)"),
        ({"storage": {"B": STORE | {"initial_energy": "full"}}}, "must be a number or cyclic"),
        ({"storage": {"B": STORE | {"charge_efficiency": 95}}}, "For 95 %, write 0.95"),
        ({"storage": {"town": STORE}}, "site.loads.town has a name that is used twice: it is also in storage"),
        ({"storage": {"grid": STORE}}, "takes the name of the grid"),
        ({"loads": {"a": {"demand": [1, 2, -3, 4]}}}, "a.demand[2] is -3, but must not be negative"),
        ({"loads": {"a": {"demand": "a.csv"}}}, "write {file: a.csv"),
        ({"loads": {"a": {"demand": 1e300}}}, "too large to compute with"),
        ({"time": {"periods": 10**6}, "loads": {n: {"demand": 1} for n in range(21)}}, "their product may be"),
        ({"loads": {"a": None}}, "site.loads.a.demand is missing"),
        ({"loads": {"a\nb": {"demand": 1}}}, "control character"),
        ({"renewables": {"pv": {"output": 1, "failure_probability": 2}}}, "must be between 0 and 1"),
        ({"time": {"periods": 4, "timezone": "Europe/Berln"}}, "Did you mean Europe/Berlin?"),
        ({"time": {"periods": 4, "step": 1e14}}, "over 300 years"),
        ({"time": {"step": 1}}, "site.time.periods is missing"),
        ({"time": {"end": "2026-01-01"}}, "site.time.end needs time.start"),
        ({"flexible_loads": {"car": CAR | {"window": ["22:00", "06:00"]}}}, "the site has no time.start"),
        ({"flexible_loads": {"car": CAR | {"window": [3, 1]}}}, "does not end after it opens"),
        ({"flexible_loads": {"car": CAR | {"window": [4, 6]}}}, "outside the horizon"),
        ({"flexible_loads": {"car": CAR | {"window": [0, 30], "repeat": "daily"}}}, "cannot repeat daily"),
        ({"method": ISLAND | {"starts": [1, 4]}}, "method.starts[1] is hour 4, outside the horizon"),
        ({"method": ISLAND | {"min_priority": 2}}, "above every load's priority"),
        ({"method": ISLAND | {"min_priority": 1}, "flexible_loads": {"car": CAR}}, "car.priority is missing"),
        ({"method": ISLAND | {"duration": 0}}, "method.duration is 0"),
        ({"method": {"name": "islandng"}}, "Did you mean islanding?"),
        ({"method": {"name": "economic", "duration": 1}}, "is not a key of the method economic"),
        ({"method": {"name": "survivability"}, "top": {"rolling": {"horizon": 2, "step": 1}}}, "rolling"),
        ({"top": {"loads": {}}}, "It belongs under `site:`"),
    ],
)
def test_a_fault_is_named(change, says):
    assert says in refusal(small_study, **change)


def test_last_resort_needs_a_priority_only_over_several():
    site = {"method": ISLAND | {"shedding": "last_resort"}, "flexible_loads": {"car": CAR}}
    assert small_study(**site).site.flexible_loads["car"].priority is None
    loads = {"a": {"demand": 1}, "b": {"demand": 1, "priority": 2}}
    assert "car.priority is missing" in refusal(small_study, **site, loads=loads)


def test_what_is_only_impossible_is_left_to_the_solver():
    study = small_study(flexible_loads={"car": CAR | {"energy": 99}}, storage={"B": STORE | {"final_energy": 10}})
    assert check_study(study) == []


def test_all_faults_come_at_once_each_with_its_own_file_and_line(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("hospital.yaml").write_text(
        "time: {periods: 2}\nloads:\n  ward: {demand: [1]}\ngenerators:\n  diesel:\n    p_min: 1\n    p_mx: 5\n"
    )
    Path("study.yaml").write_text("site: hospital.yaml\nmethod: {name: economic}\nsolver:\n  gap: wide\n")
    assert refusal(load_study, "study.yaml").splitlines() == [
        "hospital.yaml:7: generators.diesel.p_mx is not a key. Did you mean p_max?",
        'study.yaml:4: solver.gap is "wide", but must be a number.',
        "hospital.yaml:3: loads.ward.demand has 1 value, but the horizon has 2 periods. "
        "Give one for each, or a single value.",
    ]


def test_later_errors_find_the_line_of_a_name_with_dots(tmp_path):
    path = tmp_path / "study.yaml"
    path.write_text("method: economic\nsite:\n  time: {periods: 1}\n  loads:\n    St. Ann:\n      demand: 1\n")
    error = load_study(path).error("site.loads.St. Ann.demand", "is odd.")
    assert str(error) == f"{path}:6: site.loads.St. Ann.demand is odd."


@pytest.mark.parametrize(
    ("text", "says"),
    [("", "is empty, not a study"), ("- 1", "is a list"), ("time: {periods: 1}", "is a site, not a study")],
)
def test_a_file_that_is_no_study(tmp_path, text, says):
    (tmp_path / "a.yaml").write_text(text)
    assert says in refusal(load_study, tmp_path / "a.yaml")


def places(node):
    for key, child in node.items() if isinstance(node, dict) else enumerate(node):
        yield node, key
        if isinstance(child, dict | list):
            yield from places(child)


def test_no_wrong_value_gives_a_traceback_or_jargon():
    data = read_yaml(EXAMPLE / "study.yaml").data
    data |= {"sweep": {"method.duration": [1, 2]}, "cases": {"a": {"site.grid.import_limit": 900}}}
    data |= {"samples": {"count": 2, "errors": {"site.grid.price": {"normal": 0.1}}}, "solver": {"options": {"a": 1}}}
    wrong = [None, True, -1, 0, 1e300, 1e12, "", "x", "10:00", [], [None], [[1]], {}, {"x": 1}, {"file": 3}]
    generator, refused = random.Random(1), 0
    for _ in range(400):
        changed = copy.deepcopy(data)
        node, key = generator.choice(list(places(changed)))
        node[key] = generator.choice(wrong)
        try:
            parse_study(changed, EXAMPLE)
        except InputError as error:
            refused += 1
            assert not re.search(r"pydantic|Input should|<\w+>|function-|does not take", str(error))
    assert refused > 200
