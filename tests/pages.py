"""Results, study tables and page readers for the report's tests. All of the data is made up."""

import json
from functools import cache
from html.parser import HTMLParser
from itertools import product

import numpy as np
import pandas as pd

import mgflow
from mgflow import pipeline
from mgflow.inputs import prepare

ODD = "=1+1 </script><b>"
MATH = "$x$ %{y} _{"
PLAN = [
    *("grid_power", "generator_power", "generator_on", "renewable_power", "flexible_power"),
    *("storage_charge", "storage_discharge", "storage_energy", "storage_start_energy"),
]


def clinic(engine="engine", battery="battery", ward="ward", **changes):
    """Power from the grid costs 1 and from the engine 2, so each hour that the engine idles at 10 kW adds 10."""
    site = {
        "currency": "EUR",
        "time": {"periods": 6, "start": "2026-06-01 00:00", "timezone": "Europe/Berlin"},
        "grid": {"import_limit": 500, "price": 1},
        "generators": {engine: {"p_min": 10, "p_max": 100, "marginal_cost": 2}},
        "storage": {battery: {"capacity": 50, "initial_energy": 50, "charge_max": 50, "discharge_max": 50}},
        "loads": {ward: {"demand": 50, "priority": 2}, "office": {"demand": 20}},
    }
    return site | changes


def solved(site, name="islanding", **keys):
    return mgflow.solve(mgflow.parse_study({"site": site, "method": {"name": name, **keys}}))


@cache
def odd_case():
    """A result and its stress test, in which the names are markup, formulas and templates."""
    site = clinic(engine=ODD, battery=MATH, ward="_<i>ward</i>", currency="<u>$")
    site["generators"][ODD]["must_run"] = True
    site["grid"]["price"] = [1, 1, 3, 1, 1, 1]  # so that the battery does something
    result = solved(site, duration=2, min_priority=2)
    return result, pipeline.stress(result, 3)


def long_result(periods, step=1, units=1):
    """Something of a result's shape and size, filled with noise. Solving one would take minutes."""
    site, names = clinic(), [f"unit {number}" for number in range(units)]
    for section in ("generators", "storage", "loads"):
        site[section] = {f"{section} {name}": next(iter(site[section].values())) for name in names}
    site["time"] |= {"periods": periods, "step": step, "start": "2026-01-01 00:00"}
    inputs = prepare(mgflow.parse_study({"site": site, "method": {"name": "economic"}}))
    random, short = np.random.default_rng(1), odd_case()[0]
    noise = {
        name: (dims, 100 * random.random([inputs.sizes[dim] for dim in dims]))
        for name in [*PLAN, "load_demand"]
        for dims in [short[name].dims]
    }
    return inputs.assign(noise).assign_attrs(summary=short.attrs["summary"])


def study_table(sweep, figures, variants=(None,), samples=(None,)):
    """A table as the workflow makes it. `figures(*values)` gives a case's columns, or its reason as text."""
    rows = []
    for variant, values, sample in product(variants, product(*sweep.values()), samples):
        parts = [variant, *(f"v={value}" for value in values), sample and f"sample-{sample:04}"]
        found = figures(*(part for part in (variant, *values, sample) if part is not None))
        row = {"case": "__".join(filter(None, parts)) or "base", **dict(zip(sweep, values, strict=True))}
        row |= {key: value for key, value in (("variant", variant), ("sample", sample)) if value}
        if isinstance(found, str):
            rows.append(row | {"status": "infeasible", "cost": None, "reason": found})
        else:
            common = {"status": "optimal", "method": "islanding", "currency": "EUR", "power_unit": "kW"}
            rows.append(row | common | {"audit.passed": True} | found)
    return pd.DataFrame(rows), [key for key in (*sweep, "variant", "sample") if key in rows[0]]


class Parsed(HTMLParser):
    """A page's visible text, its tags, its links, and its charts by name."""

    def __init__(self, folder):
        super().__init__()
        self.text, self.tags, self.links, self.charts = "", [], [], {}
        self._inside, self._figure = {}, None
        self.feed((folder / "report.html").read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.tags.append(tag)
        self._inside = attributes | {"tag": tag}
        self._figure = attributes["id"] if tag == "figure" else self._figure
        self.links += [attributes[key] for key in ("href", "src") if key in attributes and tag != "link"]

    def handle_endtag(self, tag):
        self._inside = {}

    def handle_data(self, data):
        if self._inside.get("type") == "application/json":
            self.charts[self._figure] = json.loads(data)
        elif self._inside.get("tag") not in ("script", "style"):
            self.text += data.replace("\N{NO-BREAK SPACE}", " ") + " "

    def traces(self, chart, panel=0, view="whole"):
        return {trace["name"]: trace for trace in self.charts[chart][view]["panels"][panel]["traces"]}
