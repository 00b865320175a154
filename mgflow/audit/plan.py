"""The plan: the grid-connected schedule on the forecast."""

import numpy as np

from mgflow.audit.commitment import check_flexible_states, check_generator_states, check_storage_states
from mgflow.audit.dispatch import Dispatch
from mgflow.audit.findings import Malformed
from mgflow.audit.flexible import check_windows
from mgflow.audit.operation import check_operation, check_spinning_reserve
from mgflow.audit.physics import check_dispatch, check_shedding
from mgflow.audit.site import Site
from mgflow.audit.storage import check_final_energy, check_start_energy
from mgflow.audit.stored import read_array, read_indices

# Each flow of the plan, and the dimension of its units.
FLOWS = {
    "grid_power": (),
    "generator_power": ("generator",),
    "renewable_power": ("renewable",),
    "storage_charge": ("storage",),
    "storage_discharge": ("storage",),
    "storage_energy": ("storage",),
    "flexible_power": ("flexible_load",),
}
OPTIONAL_FLOWS = {"emergency_power": "generator", "load_shed": "load", "flexible_shed": "flexible_load"}
STATES = {
    "generator_on": ("generator", (0, 1)),
    "storage_mode": ("storage", (-1, 0, 1)),
    "flexible_on": ("flexible_load", (0, 1)),
}


def check_plan(site: Site, may_shed: tuple[np.ndarray | bool, np.ndarray | bool] = (False, False)) -> Dispatch:
    """Check every rule of the site on the plan, and return it. `may_shed` is for the loads and the flexible loads."""
    plan = read_plan(site)
    check_generator_states(plan)
    check_storage_states(plan)
    check_flexible_states(plan)
    check_windows(plan)
    check_start_energy(plan)
    check_final_energy(plan)
    check_dispatch(plan, locked=True)
    check_shedding(plan, *may_shed)
    check_operation(plan)
    check_spinning_reserve(plan)
    return plan


def read_plan(site: Site) -> Dispatch:
    def stored(name: str, *kinds: str | None) -> np.ndarray:
        flow = read_array(site.dataset, name, "time", *filter(None, kinds))
        if not np.isfinite(flow).all():
            raise Malformed(f"{name} is not a finite number at {site.when(np.argwhere(~np.isfinite(flow))[0, 0])}")
        return flow[None]

    flows = {name: stored(name, *units) for name, units in FLOWS.items()}
    for name, kind in OPTIONAL_FLOWS.items():
        flows[name] = stored(name, kind) if name in site.dataset.variables else site.planned(name)[None]
    read_array(site.dataset, "storage_start_energy", "storage")
    for name in ("task_opens", "task_closes"):
        read_indices(site.dataset, name, "task", site.periods)
    zero = np.zeros(1, dtype=int)
    plan = Dispatch(
        site,
        first=zero,
        end=zero + site.periods,
        outage_start=zero,
        outage_end=zero,
        label=lambda _: "the plan",
        stored=stored,
        surplus=np.zeros_like(flows["grid_power"]),
        demand=site["load_demand"][None],
        renewable_output=site["renewable_output"][None],
        without=frozenset(),
        storage_released=0.0,
        response_time=site.method.get("response_time"),
        failed=None,
        fails_at=None,
        **flows,
    )
    for name, (kind, values) in STATES.items():
        state = read_array(site.dataset, name, "time", kind)
        plan.check("discrete_state", ~np.isin(state, values), kind, f"has {name} outside {values}", "state")
    return plan
