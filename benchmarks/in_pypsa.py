"""An economic study in PyPSA, as far as benchmarks/cases/week.yaml goes: hourly, inline, with lossless storage.

python benchmarks/in_pypsa.py REPORT.json STUDY
"""

import json
import sys
import time
from pathlib import Path


def main(report: Path, study: Path) -> None:
    started = time.perf_counter()
    import pypsa
    import yaml

    imported = time.perf_counter()
    site = yaml.safe_load(study.read_text())["site"]
    grid, network = site["grid"], pypsa.Network()
    network.set_snapshots(range(site["time"]["periods"]))
    network.add("Bus", "site")
    lowest = -grid["export_limit"] / grid["import_limit"]
    network.add(
        "Generator", "grid", bus="site", p_nom=grid["import_limit"], p_min_pu=lowest, marginal_cost=grid["price"]
    )
    for name, unit in site["generators"].items():
        size = unit["p_max"]
        network.add(
            "Generator",
            name,
            bus="site",
            committable=True,
            p_nom=size,
            p_min_pu=unit["p_min"] / size,
            marginal_cost=unit["marginal_cost"],
            start_up_cost=unit["start_cost"],
            min_up_time=unit["min_up"],
            min_down_time=unit["min_down"],
            up_time_before=0,
            down_time_before=unit["initial"]["since"],
            ramp_limit_up=unit["ramp_up"] / size,
            ramp_limit_down=unit["ramp_down"] / size,
            ramp_limit_start_up=max(unit["ramp_up"], unit["p_min"]) / size,
            ramp_limit_shut_down=max(unit["ramp_down"], unit["p_min"]) / size,
        )
    for name, unit in site["renewables"].items():
        network.add("Generator", name, bus="site", p_nom=1, p_max_pu=unit["output"])
    for name, unit in site["storage"].items():
        power = unit["discharge_max"]
        network.add("StorageUnit", name, bus="site", p_nom=power, max_hours=unit["capacity"] / power)
    for name, load in site["loads"].items():
        network.add("Load", name, bus="site", p_set=load["demand"])
    network.optimize.create_model()
    built = time.perf_counter()
    _, status = network.optimize.solve_model(solver_name="highs", io_api="direct", mip_rel_gap=1e-4, threads=1)
    phases = {"import": imported - started, "build": built - imported, "solve": time.perf_counter() - built, "audit": 0}
    report.write_text(json.dumps({"phases": phases, "status": status, "cost": float(network.objective)}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
