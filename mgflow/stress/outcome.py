"""The trials of a test together. Each figure is the worst of a start's runs."""

from typing import Any

import numpy as np
import xarray as xr

from mgflow.clock import time_column
from mgflow.island.runs import ABSENT
from mgflow.model.shedding import priority_name
from mgflow.stress.behind import behind
from mgflow.stress.cause import ended_by, lasts
from mgflow.stress.chance import dumps, lasting_chance
from mgflow.stress.fuel import endless_runs, with_pickup
from mgflow.stress.harm import Harm
from mgflow.stress.proofs import Proofs, as_variables, gathered
from mgflow.stress.survival import Survival
from mgflow.stress.trial import Trial

STORED_WHOLE = 20_000  # periods, up to which every run of a kind is stored
LONGEST_SHOWN = 1000  # periods of the weakest start's run


class Outcome:
    """The first trial has no unit lost."""

    def __init__(self, trials: list[Trial]) -> None:
        self.trials, island = trials, trials[0].island
        self.starts, self.step = np.arange(len(island.longest)), island.step
        self.length = np.minimum(trials[0].length, island.periods - self.starts)
        self.full = np.flatnonzero(self.length == trials[0].length)
        self.tested = [Harm(trial, self.length) for trial in trials]
        for harm in self.tested:
            harm.minimise(self.starts)
        self.endless, self.needed = [], np.zeros(island.limits.tanks)
        for trial, tested in zip(trials, self.tested, strict=True) if len(self.needed) and len(self.full) else ():
            self.endless.append(endless := endless_runs(trial, tested, self.full, self.needed))
            burnt = endless.drawn[: len(self.needed), self.full].max(axis=1)
            self.needed = with_pickup(endless, self.full, np.maximum(self.needed, burnt))
        # A later trial need only last as long as an earlier one, so those that lose a unit come first.
        self.survived, survivals = island.longest, {}
        for index in [*range(1, len(trials)), 0]:
            survivals[index] = Survival(trials[index], self.tested[index], self.survived)
            self.survived = np.minimum(self.survived, survivals[index].survived)
        self.survivals = [survivals[index] for index in range(len(trials))]
        self.worst = self._worst()

    def _energy(self, values: list[np.ndarray]) -> list[float]:
        worst = np.max(values, axis=0)
        return np.where(worst > self.trials[0].negligible, worst.round(9), 0.0).tolist()

    def figures(self, result: xr.Dataset) -> dict[str, Any]:
        first, tested = self.trials[0], self.tested
        names = map(priority_name, first.island.loads.priorities)
        pickup_times = [trial.bench.pickup_time(self.starts) for trial in self.trials]
        bound = np.min([np.where(s.failed > s.longest, first.island.longest, s.failed - 1) for s in self.survivals], 0)
        is_given_up = np.any([each.is_given_up for each in self.survivals], axis=0) & (bound > self.survived)
        fuels = first.span["fuel"].values[first.island.limits.fuels].tolist()
        return {
            "starts": time_column(result),
            "shed_energy": self._energy([harm.shed.sum(axis=0) for harm in tested]),
            "shed_by_priority": {
                name: self._energy([harm.shed[at] for harm in tested]) for at, name in enumerate(names)
            },
            "surplus_energy": self._energy([harm.figures[-1] for harm in tested]),
            "released_energy": self._energy([harm.figures[0] for harm in tested]),
            "hours_survived": (self.survived * self.step).tolist(),
            "hours_survived_bound": (bound * self.step).tolist(),
            "survival_limit": float(self.survived[is_given_up].min() * self.step) if is_given_up.any() else None,
            "cut_short": (self.length < first.length).tolist(),
            "outages_tested_in_full": len(self.full),
            "pickup_time": None if None in pickup_times else max(filter(None, pickup_times), default=0.0),
            "dark_start": np.any([trial.bench.dark_starts()[self.starts] for trial in self.trials], axis=0).tolist(),
            "fuel_needed": dict(zip(fuels, self.needed.tolist(), strict=True))
            if self.endless
            else None
            if fuels
            else {},
            "shed_with_endless_fuel": max(self._energy([each.shed[:, self.full].sum(axis=0) for each in self.endless]))
            if self.endless
            else None,
            "worst": self.worst,
        }

    def _worst(self) -> dict[str, Any] | None:
        """The start that fails soonest or, if none does, the one that burns the most."""
        is_given_up = np.any([each.is_given_up & (each.survived == self.survived) for each in self.survivals], axis=0)
        fails = (self.survived < self.trials[0].island.longest) & ~is_given_up
        if not fails.any():
            burn = np.array([harm.burn(self.starts) for harm in self.tested])
            index, start = map(int, np.unravel_index(burn.argmax(), burn.shape))
            return {"index": start, "lost_unit": self.trials[index].lost, "ended_by": None} if burn.any() else None
        start = int(np.where(fails, self.survived, np.inf).argmin())
        periods = int(self.survived[start]) + 1
        trial = self.trials[0]
        if len(self.trials) > 1 and lasts(trial, start, periods):
            trial = next((s.trial for s in self.survivals if s.survived[start] < min(periods, s.longest[start])), trial)
        worst = {"index": start, "lost_unit": trial.lost, "ended_by": ended_by(trial, start, periods)}
        return worst | behind(self.trials, trial, start, periods)

    def proofs(self) -> xr.Dataset:
        """Small tests keep every run whole. Large ones keep the solver's, the worst, and orders for the rest."""
        lost = [trial.lost for trial in self.trials]
        tested, survivals = [each.proofs for each in self.tested], [each.proofs for each in self.survivals]
        endless = [each.proofs for each in self.endless]
        is_whole = [self._store_if_small(kind) for kind in (tested, survivals, endless)]
        if self.worst:
            index, start = lost.index(self.worst["lost_unit"]), np.array([self.worst["index"]])
            tested[index].store(start)
            survivals[index].store(start[survivals[index].length[start] <= LONGEST_SHOWN])
        parts = [
            as_variables(tested, lost, "run", "run", "offset"),
            as_variables(
                survivals, lost, "survival", "run" if all(is_whole[:2]) else "survival_run", "survival_offset"
            ),
        ]
        if any((each.order != ABSENT).any() for each in endless):
            parts.append(as_variables(endless, lost, "endless", "endless_run", "endless_offset"))
        trunks: list[list[xr.Dataset]] = [
            [each.trunk.as_run()] if each.trunk and (each.proofs.length > each.proofs.planned).any() else []
            for each in self.survivals
        ]
        parts.append(gathered(trunks, lost, "trunk", "trunk_run", "trunk_offset"))
        return xr.Dataset({name: variable for part in parts for name, variable in part.variables.items()})

    def _store_if_small(self, kind: list[Proofs]) -> bool:
        if is_small := sum(each.length.sum() for each in kind) <= STORED_WHOLE:
            for each in kind:
                each.store(self.starts)
        return is_small

    def chances(self) -> tuple[dict[str, Any], dict[str, tuple]]:
        """`survival_probability`, and against the hours its mean and its least over the outages that reach them.

        For the audit, each loss's own chance and order are stored too.
        """
        by_loss, orders = map(np.array, zip(*map(lasting_chance, self.tested), strict=True))
        chance = by_loss.min(axis=0)
        counts = self.length[:, None] > np.arange(chance.shape[1])
        counts &= (self.length == self.length.max())[:, None] | (not len(self.full))
        reached = np.where(counts, chance, np.nan)
        curves = {"mean": np.nanmean(reached, axis=0), "least": np.nanmin(reached, axis=0)}
        variables: dict[str, tuple] = {
            f"lasting_chance_{name}": ("lasted", values, {"units": "1"}) for name, values in curves.items()
        }
        for name, values in (("survival_chance", by_loss[..., -1].clip(max=1)), ("survival_chance_order", orders)):
            variables[name] = ("loss", "start"), values, {"units": "1"}
        needs_surplus = any(map(dumps, np.unique(orders).tolist()))
        return {
            "survival_probability": chance[:, -1].round(6).tolist(),
            "chance_needs_surplus": needs_surplus,
        }, variables
