"""Small networks for tests. All of their data is made up. At 0.4 kV, 1 kW over 0.16 ohm drops 0.001 per unit."""

import importlib
import json
import os

import numpy as np
import pytest
from sites import random_site, town


def line(start, end, resistance=0.001, reactance=0.001, **keys):
    return {"from": start, "to": end, "resistance": resistance, "reactance": reactance, **keys}


def two_buses(demand=(100,), power_factor=1, generator=None, **keys):
    """The grid at a, and the town at b with a generator that costs 3 to the grid's 1. `keys` are the line's."""
    site = town(list(demand), network={"voltage_kv": 0.4, "lines": {"ab": line("a", "b", **keys)}})
    site["grid"]["bus"] = "a"
    site["loads"]["town"] |= {"bus": "b", "power_factor": power_factor}
    site["generators"] = {"G": {"p_max": 100, "marginal_cost": 3, "bus": "b", **(generator or {})}}
    return site


def random_feeder(seed):
    """A random site on a random tree of six buses, closed into loops for odd seeds. Its limits bind at times."""
    random, site = np.random.default_rng(seed), random_site(seed, periods=6)
    ends = [(int(random.integers(bus)), bus) for bus in range(1, 6)] + [(0, 5), (2, 4)] * (seed % 2)
    lines = {
        f"line {number}": line(start, end, *random.uniform(0.005, 0.04, 2).tolist(), limit=random.uniform(180, 330))
        for number, (start, end) in enumerate(ends)
    }
    site["network"] = {"voltage_kv": 0.4, "lines": lines}
    site["grid"]["bus"] = 0
    for section in ("generators", "renewables", "storage", "loads", "flexible_loads"):
        for unit in site[section].values():
            unit["bus"] = int(random.integers(6))
            if section.endswith("loads"):
                unit["power_factor"] = random.uniform(0.85, 1)
    return site


def write_pandapower(path, **tables):
    """A file as pandapower.to_json writes it. Each table is a list of rows, and each row a mapping."""
    frames = {}
    for name, rows in tables.items():
        columns = list(dict.fromkeys(key for row in rows for key in row))
        data = [[row.get(column) for column in columns] for row in rows]
        frame = json.dumps({"columns": columns, "index": list(range(len(rows))), "data": data})
        frames[name] = {"_module": "pandas.core.frame", "_class": "DataFrame", "_object": frame, "orient": "split"}
    path.write_text(json.dumps({"_module": "pandapower.auxiliary", "_class": "pandapowerNet", "_object": frames}))
    return path


def import_pandapower():
    """Skips the test without pandapower, unless MGFLOW_NO_SKIPS is set."""
    return (
        importlib.import_module("pandapower")
        if os.environ.get("MGFLOW_NO_SKIPS")
        else pytest.importorskip("pandapower")
    )
