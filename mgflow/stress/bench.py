"""A stored plan on the test bench: its outage runs as LPs, many starts to a model."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from mgflow.algebra.builder import Model
from mgflow.algebra.linear import Linear
from mgflow.errors import Infeasible
from mgflow.island.site import Island
from mgflow.model.dispatch import Dispatch
from mgflow.model.nodes import Nodes
from mgflow.model.runs import add_runs, stored_plan, stored_tanks
from mgflow.model.scope import Conditions, Scope
from mgflow.model.shedding import Ranking, negligible_energy
from mgflow.model.site import Site
from mgflow.readout.pickup import pickup_time
from mgflow.readout.plan import run_variables
from mgflow.scenarios.outages import describe_runs, stress_runs
from mgflow.solver.algorithms import optimise_whole
from mgflow.solver.search import Goal, NoSolution
from mgflow.solver.settings import Settings

# Runs are independent, so a batch only shares the cost of building. The simplex method slows past this size.
NODES_PER_BATCH = 3000
# What a lost unit's variables become. It has no output, no state and nothing to ramp down from.
LOST = {
    "generator": ("available", "on", "power", "initial_power", "initial_running"),
    "storage": ("available", "mode"),
    "renewable": ("output", "q_min", "q_max"),
}

Objectives = Callable[[Dispatch], list[Linear | Goal]]


class Bench:
    def __init__(self, island: Island, settings: Mapping[str, Any]) -> None:
        result, self.limits = island.span, island.limits
        tanks = stored_tanks(result)  # a unit that is lost in the outage has burnt its share before it
        for kind, keys in LOST.items() if island.without else ():
            if (is_lost := result[kind].isin(island.without)).any():
                variables = (result[f"{kind}_{key}"] for key in keys if f"{kind}_{key}" in result)
                result = result.assign({v.name: v.where(~is_lost, 0).astype(v.dtype) for v in variables})
        self.site, self.errors = Site(result), settings["forecast_error"]
        self.is_locked = settings["storage_mode"] == "locked"
        self.ranking = Ranking.of(self.site, settings["min_priority"], rank_all=True)
        self.response_time, self.sustain = settings["response_time"], settings["sustain"]
        self.commitment, past = stored_plan(result)
        self.fuelled = self.limits.fuelled.T  # (start, generator)
        # A tank that does not last for one period takes over no load either.
        is_empty = (self.fuelled == 0) @ self.site.generators.burns
        self.past = replace(past, fuel_left=tanks * ~np.pad(is_empty, ((0, 1), (0, 0))))

    def least_harm(self, starts: np.ndarray, lengths: np.ndarray) -> Iterator[xr.Dataset]:
        """Runs that keep the storage rule as far as they can, then shed, leave over and burn the least, in batches."""

        def objectives(runs: Dispatch) -> list[Linear | Goal]:
            # Counting the stores' losses as surplus leaves nothing to gain by burning it there, and needs no binary.
            units, flows = self.site.storage, runs.storage
            losses = (1 - units.charge_efficiency) * flows.charge + (
                1 / units.discharge_efficiency - 1
            ) * flows.discharge
            surplus = Goal(runs.surplus.sum() + losses.sum(), kept=self._by_run(runs, runs.surplus))
            return [*self._harm(runs), surplus, self._burn(runs), self.ranking.harm(runs)]

        return self._solve(starts, lengths, objectives)

    def least_fuel(self, starts: np.ndarray, lengths: np.ndarray) -> Iterator[xr.Dataset]:
        """The same whatever the surplus, and with idle fuel counted in full."""
        return self._solve(starts, lengths, lambda runs: [*self._harm(runs), self._burn(runs)], pays_for_fuel=True)

    def _harm(self, runs: Dispatch) -> list[Linear]:
        shed = self.ranking.shed_energy(runs).sum(axis=0)
        return [runs.storage.released.sum(), *(shed[level] for level in range(shed.shape[0]))]

    def _burn(self, runs: Dispatch) -> Linear:
        limits, site = self.limits, self.site
        fuel = np.zeros(site.fuels.count)
        fuel[limits.fuels] = limits.weight[: limits.tanks]
        energy = site.step * limits.unit_prices(limits.weight)[1]
        return (runs.fuel * fuel).sum() + ((runs.generator + runs.emergency) * energy).sum()

    def latest_harm(self, starts: np.ndarray, lengths: np.ndarray) -> Iterator[xr.Dataset]:
        """Runs that do no harm if they can, and otherwise lean towards doing it late."""

        def objectives(runs: Dispatch) -> list[Linear | Goal]:
            harm = self.ranking.shed_energy(runs).sum(axis=1) + runs.storage.released.sum(axis=1)
            age = runs.scope.nodes.outage_age
            return [(harm * 1000.0 ** (-age / max(age.max(), 10))).sum()]

        return self._solve(starts, lengths, objectives)

    @staticmethod
    def _by_run(runs: Dispatch, power: Linear) -> Linear:
        return runs.scope.nodes.along_runs(power).sum(axis=1)

    def pickup_time(self, starts: np.ndarray) -> float | None:
        pickup, runs = self.ranking.pickup(0.0, self.sustain), describe_runs(starts, starts + 1, starts, starts + 1)
        assert pickup
        return pickup_time(self.site, runs, pickup, self.errors, self.is_locked, (self.commitment, self.past))

    def harmless_periods(self, runs: xr.Dataset) -> np.ndarray:
        """For each run, the periods before it first sheds a counted load or breaks the storage rule."""
        ranking = self.ranking
        harm = runs["run_load_shed"].values @ (ranking.loads >= ranking.min_priority)
        harm += runs["run_flexible_shed"].values @ (ranking.flexible >= ranking.min_priority)
        harm += runs["run_storage_released"].values.sum(axis=2)
        return (self.site.step * harm.cumsum(axis=1) <= negligible_energy(self.site) / 10).sum(axis=1)

    def dark_starts(self) -> np.ndarray:
        """Starts at which nothing can hold the island up: no generator runs and no storage can discharge."""
        site, storage = self.site, self.site.storage
        has_energy = self.past.storage_energy.constant[:-1] - storage.min_energy > negligible_energy(site)
        can_discharge = has_energy & storage.available & (storage.discharge_max > 0)
        if self.is_locked:
            can_discharge &= storage.mode > 0
        is_running = (site.generators.on > 0) & (self.fuelled > 0)
        return ~(is_running.any(axis=1) | can_discharge.any(axis=1) | (site.downtime[:-1] > 0))

    def _solve(
        self, starts: np.ndarray, lengths: np.ndarray, objectives: Objectives, pays_for_fuel: bool = False
    ) -> Iterator[xr.Dataset]:
        # A run with a store under min_energy may need binaries, and a search over many such runs at once is slow.
        is_alone = self.past.storage_deficit.constant[starts].any(axis=1)
        batch = lengths.cumsum() // NODES_PER_BATCH + is_alone.cumsum() + (is_alone.cumsum() - is_alone)
        for number in np.unique(batch):
            yield self._solve_batch(starts[batch == number], lengths[batch == number], objectives, pays_for_fuel)

    def _solve_batch(
        self, starts: np.ndarray, lengths: np.ndarray, objectives: Objectives, pays_for_fuel: bool
    ) -> xr.Dataset:
        site, ends = self.site, starts + lengths
        nodes = Nodes.tree(starts, ends, starts, ends, family=starts)
        is_dry = nodes.outage_age[:, None] >= self.fuelled[nodes.period - nodes.outage_age]
        conditions = Conditions(
            demand=site.loads.demand[nodes.period] * (1 + self.errors["load"]),
            renewable_output=site.renewables.output[nodes.period] * (1 - self.errors["renewables"]),
            follows_modes=self.is_locked,
            may_shed_load=True,
            may_shed_flexible=True,
            may_leave_surplus=True,
            may_release_storage=True,
            out_of_fuel=is_dry,
            pickup=self.ranking.pickup(self.response_time, self.sustain),
            pays_for_fuel=pays_for_fuel,
        )
        model = Model(site.power_scale)
        runs = add_runs(Scope(model, site, nodes, conditions, "run_"), self.commitment, self.past)
        stages = [
            objective
            for objective in objectives(runs)
            if isinstance(objective, Goal) or objective.terms.count_nonzero()
        ]
        try:
            solution = optimise_whole(model, stages or [Linear.of(0.0)], Settings(gap=1e-7))
        except NoSolution:
            reason = "No run keeps this plan's commitments, even with every load shed. Run `mgflow audit` on the plan."
            raise Infeasible(reason) from None
        return stress_runs(starts, ends, run_variables(runs, solution))
