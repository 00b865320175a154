"""Seeded variants of Khodaei's site with many flexible loads. The loads and the noise are made up.

python benchmarks/families.py      writes the scaling study into config/studies/optional
"""

from pathlib import Path
from typing import Any

import numpy as np
import yaml

CONFIG = Path(__file__).resolve().parents[1] / "config"
SHIFTABLE_ENERGY = 8.0  # MWh: what the paper's loads L1 to L4 take together


def flexible_loads(count: int, seed: int) -> dict[str, Any]:
    """The paper's L5, and `count` loads in place of its other four."""
    random = np.random.default_rng(seed)
    loads: dict[str, Any] = {"L5": {"p_min": 1.8, "p_max": 2, "energy": 47, "min_up": 24}}
    for number in range(count):
        hours, opens = int(random.integers(2, 5)), int(random.integers(5, 17))
        mean = SHIFTABLE_ENERGY / count / hours
        loads[f"F{number}"] = {
            "p_min": round(mean / 2, 5),
            "p_max": round(mean * 1.25, 5),
            "energy": round(mean * hours, 5),
            "min_up": int(random.integers(1, 3)),
            "window": [opens, min(opens + hours + int(random.integers(1, 6)), 24)],
            "shift_penalty": 10,
        }
    return loads


def study(count: int, seed: int, days: int = 1) -> dict[str, Any]:
    """Prices and load carry 5 % of noise, and flexible loads repeat daily."""
    random = np.random.default_rng([seed, 1])
    site = yaml.safe_load((CONFIG / "sites" / "khodaei.yaml").read_text())

    def noisy(series: list[float]) -> list[float]:
        return (np.tile(series, days) * random.uniform(0.95, 1.05, 24 * days)).round(3).tolist()

    site["time"] = {"periods": 24 * days, "start": "2026-01-05 00:00"}
    site["grid"]["price"] = noisy(site["grid"]["price"])
    for section, key in (("loads", "demand"), ("renewables", "output")):
        for unit in site[section].values():
            unit[key] = noisy(unit[key])
    site["flexible_loads"] = {name: load | {"repeat": "daily"} for name, load in flexible_loads(count, seed).items()}
    return {"site": site, "method": {"name": "islanding", "duration": 1}}


def write_scaling_study() -> None:
    header = (
        "# Khodaei (2014), case 4: time against the number of flexible loads. The paper does not publish these loads,\n"
        "# so they are made up. benchmarks/families.py writes this file.\n"
    )
    content = {
        "title": "Solving time against the number of flexible loads (made-up loads)",
        "site": "../../sites/khodaei.yaml",
        "method": {"name": "islanding", "duration": "1h"},
        "solver": {"time_limit": "5min"},
        "sweep": {"method.algorithm": ["auto", "integrated"]},
    }
    text = yaml.safe_dump(content, sort_keys=False, default_flow_style=None) + "cases:\n"
    for count in (10, 25, 50, 75, 100):
        text += f"  {count}-loads:\n    site.flexible_loads:\n"
        for name, load in flexible_loads(count, seed=1).items():
            text += f"      {name}: {yaml.safe_dump(load, sort_keys=False, default_flow_style=True, width=200)}"
    (CONFIG / "studies" / "optional" / "khodaei-scaling.yaml").write_text(header + text)


if __name__ == "__main__":
    write_scaling_study()
