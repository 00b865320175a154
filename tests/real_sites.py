"""Small made-up sites with fuels, duties for storage and a utility's bill."""

import json

import numpy as np
from draws import draws
from sites import random_site

CURVE = [[0, 1], [10, 3]]  # 1 an hour at idle, and 3 at 10 kW
ALL_DAY = [[0] * 24] * 12


def tariff_file(folder, **fields):
    """A flat tariff of 3 for each kWh, with these fields added or replaced."""
    flat = {"energyratestructure": [[{"rate": 2, "adj": 1, "unit": "kWh"}]]}
    flat |= {"energyweekdayschedule": ALL_DAY, "energyweekendschedule": ALL_DAY}
    path = folder / "rate.json"
    path.write_text(json.dumps({"items": [flat | fields]}))
    return str(path)


def random_real_site(seed):
    """`random_site`, over the turn of a month and with about half of the keys of a real one."""
    site, random = random_site(seed), np.random.default_rng([seed, 1])
    step = site["time"]["step"]
    *_, some = draws(random)

    site["time"]["start"] = str(np.datetime64("2026-02-01T00:00") - np.timedelta64(int(240 * step), "m"))
    ratchet = {"share": 0.9, "months": 2, "earlier_peaks": [300, 150]}
    charges = [{"price": 0.1, "ratchet": ratchet}, {"price": 0.2, "hours": ["23:00", "01:00"], "peak_so_far": 50}]
    blocks = [{"up_to": 300 * step, "add": 0}, {"up_to": 600 * step, "add": 0.05}, {"add": -0.03}]
    site["grid"] |= some(demand_charge=charges, price_blocks=blocks, fixed_charge=900, minimum_charge=25_000)
    site["grid"] |= some(emissions=0.4, import_limit=random.integers(380, 500, 8).tolist())
    oil = {"price": 0.2, "emissions": 2.7, "stock": float(random.uniform(250, 600)) * step}
    site["fuels"] = {"oil": oil | some(full_at_outage=True)}
    site |= some(emissions={"price": 0.02, **some(limit=2200 * step)}, spinning_reserve=40)
    for name, unit in site["generators"].items():
        unit |= some(start_cost=[{"after": step, "cost": 2}, {"after": 3 * step, "cost": 9}], emissions=0.1)
        unit |= some(start_power=140, stop_power=120)
        if name != "turbine":
            unit |= {"fuel": "oil", "fuel_curve": [[55, 20], [110, float(random.uniform(30, 42))], [220, 66]]}
    site["generators"]["diesel"] |= {"emergency_start": 0, **some(emergency_only=True)}
    site["storage"]["battery"] |= some(self_discharge=0.02, reserve_energy=float(random.choice([200, 270])) * step)
    site["storage"]["battery"] |= some(grid_charging=False, max_cycles=0.3)
    return site
