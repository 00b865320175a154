"""Seeded studies on the edge of feasibility: about half have no schedule. All of their data is made up."""

import numpy as np
from draws import draws


def tight_study(seed, periods=5):
    random = np.random.default_rng(seed)
    step = float(random.choice([0.5, 1]))
    *_, some = draws(random, share=0.25)

    def whole(low, high):
        return int(random.integers(low, high + 1))

    def series(low, high):
        return [whole(low, high) for _ in range(periods)]

    def flags(chance):
        return (random.random(periods) < chance).tolist()

    def generator():
        p_max, initial = whole(4, 10), {"running": False, **some(since=step)}
        if random.random() < 0.5:
            initial = {"running": True, **some(0.5, since=step, power=whole(1, p_max))}
        times = some(min_up=step * whole(1, 3), min_down=step * whole(1, 3), emergency_start=step * whole(0, 6) / 4)
        limits = some(ramp_up=whole(1, 5) / step, ramp_down=whole(1, 5) / step, energy_limit=whole(5, 25) * step)
        states = some(0.12, available=flags(0.8), must_run=flags(0.4)) | some(0.5, initial=initial)
        return {"p_max": p_max, "p_min": whole(0, 4), "marginal_cost": whole(1, 4), **times, **limits, **states}

    battery = {"capacity": 8 * step, "charge_max": whole(1, 4), "discharge_max": whole(1, 5)}
    battery |= {"initial_energy": whole(1, 8) * step} | some(initial_energy="cyclic", final_energy=whole(0, 8) * step)
    battery |= some(charge_efficiency=0.8, discharge_efficiency=0.8, min_energy=step, available=flags(0.8))
    battery |= some(charge_min=1, discharge_min=1, min_charge_time=2 * step, min_discharge_time=2 * step)
    pump = {"p_max": 3, "energy": whole(1, 7) * step, "window": [step, whole(3, periods) * step], "priority": 1}
    pump |= some(p_min=whole(1, 3), min_up=whole(1, 3) * step, shift_penalty=1)
    site = {
        "time": {"periods": periods, "step": step},
        "generators": {"engine": generator(), **some(0.6, diesel=generator())},
        "loads": {"ward": {"demand": series(2, 6), "priority": 2}, "office": {"demand": series(0, 3)}},
        **some(0.85, grid={"import_limit": whole(3, 14), "price": series(-1, 5), **some(export_limit=3)}),
        **some(0.6, storage={"battery": battery}),
        **some(0.5, flexible_loads={"pump": pump}),
        **some(0.5, renewables={"roof": {"output": series(0, 6), **some(curtailable=False)}}),
    }
    method = {"name": "islanding", "duration": [step * whole(1, 3)] + [step] * whole(0, 1)}
    method |= some(foresight=True, storage_mode="locked", min_priority=2, shedding="last_resort", recovery=step)
    method |= some(forecast_error={"load": whole(-2, 2) / 10, "renewables": 0.2}, redispatch_limit=whole(0, 2) / 2)
    return {"site": site, "method": method if "grid" in site and random.random() < 0.7 else {"name": "economic"}}
