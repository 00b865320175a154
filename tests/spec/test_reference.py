import re
from pathlib import Path

import pytest
import yaml
from jsonschema import Draft7Validator
from studies import study_data

from mgflow.spec import expand_cases, parse_study
from mgflow.spec.json_schema import json_schema
from mgflow.spec.reference import reference_files
from mgflow.spec.yaml_reader import parse_value, read_yaml

ROOT = Path(__file__).parents[2]
STUDIES = [ROOT / "mgflow/example/study.yaml", *sorted((ROOT / "config/studies").rglob("*.yaml"))]
AS_TYPED = """
site:
  time: {start: "2026-01-05 00:00", periods: 2, step: 15min}
  grid:
    import_limit: 10
    price: {default: 0.1, rates: [{value: 0.3, hours: ["16:00", "21:00"], days: weekdays, months: [6, 7]}]}
    export_price: {file: a.csv, column: 2, where: {Name: N.Y.C., Zone: 4}, unit: USD/MWh}
    reserve_cost: {up: 1, down: [1, 2]}
    demand_charge: {}
  generators:
    G: {p_max: 5, marginal_cost: [{up_to: 5, cost: 1}], min_up: 3h, reserve_cost: 1, available: [true, false]}
  storage:
    B: {capacity: 1, charge_max: 1, discharge_max: 1, initial_energy: cyclic, min_energy: null}
  renewables:
  loads:
    L: {demand: 1, retail_price: 1, demand_response: {share: 1, base_price: 1, elasticity: {self: -0.2}}}
  flexible_loads: {car: {p_max: 1, energy: 1, window: ["23:00", "02:00"], repeat: daily}}
method: {name: islanding, starts: [0, "00:15"]}
solver: {time_limit: 10min, options: {presolve: "off"}}
sweep: {method.duration: [1h, 4]}
cases: {plain: , dear: {site.grid.price: 2}}
"""


@pytest.fixture(scope="module")
def validator():
    Draft7Validator.check_schema(json_schema())
    return Draft7Validator(json_schema())


def test_the_generated_pages_match_the_schema():
    for name, text in reference_files().items():
        assert (ROOT / "docs" / name).read_text(encoding="utf-8") == text, "Run: python -m mgflow.spec.reference"


def test_every_key_has_a_meaning_and_every_link_a_heading():
    page = reference_files()["keys.md"]
    assert not re.findall(r"^.*\|  \|$", page, re.M)
    anchors = {re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in re.findall("^## (.*)", page, re.M)}
    assert set(re.findall(r"\]\(#(.*?)\)", page)) <= anchors


def test_editors_accept_the_shipped_studies(validator):
    for path in STUDIES:
        validator.validate(read_yaml(path).data)
    for path in (ROOT / "config/sites").glob("*.yaml"):
        validator.validate({"site": read_yaml(path).data, "method": "economic"})


def test_editors_accept_what_mgflow_accepts(validator):
    data = yaml.safe_load(AS_TYPED)
    assert parse_study(data).case_count == 4
    validator.validate(data)


@pytest.mark.parametrize(
    "change",
    [
        {"generators": {"G": {"p_max": 1, "p_mn": 1}}},
        {"generators": {"G": {"p_min": 1}}},
        {"generators": {"G": {"p_max": -1}}},
        {"method": {"name": "islanding"}},
        {"method": {"name": "cheap"}},
        {"method": {"name": "economic", "duration": 1}},
    ],
)
def test_editors_flag_mistakes(validator, change):
    assert not validator.is_valid(study_data(**change))


def test_the_studies_in_the_manual_are_valid():
    blocks = re.findall(r"```yaml\n(.*?)```", (ROOT / "docs/study.md").read_text(encoding="utf-8"), re.S)
    single, many = (expand_cases(parse_study(parse_value(block))) for block in blocks)
    assert (len(single), len(many), many[-4].name) == (1, 40, "larger__duration=2h__sample-0007")
