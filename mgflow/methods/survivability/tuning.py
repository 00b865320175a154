"""Local search for the rule under which most of the tuning samples survive."""

import math
import time
from dataclasses import dataclass

import numpy as np

from mgflow.methods.survivability.histories import Histories
from mgflow.methods.survivability.moves import all_moves, dumped
from mgflow.methods.survivability.operation import periods_survived
from mgflow.methods.survivability.rule import Rule

TUNING_SAMPLES = 20_000
MOST_HISTORIES = 3_000
# Effort is counted in array elements and not in seconds, so that a study gives the same rule on every machine.
EFFORT = 3e8
# What a numpy call costs before its first element, in elements.
CALL_OVERHEAD = 1_500
FEWEST_TRIALS, MOST_TRIALS = 40, 1_500


@dataclass
class Tuner:
    histories: Histories
    deadline: float
    was_cut_short: bool = False

    def best_of(self, rules: list[Rule]) -> Rule:
        """The first of those that most samples survive. Where none survives, that which lasts longest."""
        weight, periods = self.histories.weight, rules[0].island.site.periods

        def merit(rule: Rule) -> tuple[int, int]:
            survived = periods_survived(rule, self.histories)
            return weight @ (survived == periods), 0 if (survived == periods).any() else weight @ survived

        return max(rules, key=merit) if len(rules) > 1 else rules[0]

    def improve(self, rule: Rule, effort: float = 1.0, keep_commitment: bool = False) -> Rule:
        """Go through the moves until none helps, or the effort is spent."""
        moves, tried = all_moves(rule.island, keep_commitment), {_fingerprint(rule)}
        survived, trials = periods_survived(rule, self.histories), self._trials(rule, effort)
        has_improved = True
        while has_improved:
            has_improved = False
            for move in moves:
                is_perfect = (survived == rule.island.site.periods).all() and not dumped(rule.island, rule.floor)
                if is_perfect or len(tried) > trials or self._is_late():
                    return rule
                candidate = move(rule)
                if candidate is None or (key := _fingerprint(candidate)) in tried:
                    continue
                tried.add(key)
                outcome = periods_survived(candidate, self.histories)
                if self._is_better(candidate, outcome, rule, survived):
                    rule, survived, has_improved = candidate, outcome, True
        return rule

    def _is_better(self, candidate: Rule, outcome: np.ndarray, rule: Rule, survived: np.ndarray) -> bool:
        weight, periods = self.histories.weight, rule.island.site.periods
        goal = periods if (outcome == periods).any() else max(survived.max(), outcome.max())
        saved, lost = weight @ ((outcome >= goal) & (survived < goal)), weight @ ((outcome < goal) & (survived >= goal))
        # A gain within one standard error is luck, and would only clutter the schedule.
        if saved > lost and saved - lost >= math.sqrt(saved + lost):
            return True
        dumps_less = dumped(candidate.island, candidate.floor) < dumped(rule.island, rule.floor)
        return dumps_less and bool((outcome >= survived).all())

    def _trials(self, rule: Rule, effort: float) -> float:
        site = rule.island.site
        rows = 10 + site.renewables.count + 3 * site.generators.count + 4 * len(rule.island.reservoirs)
        cost = site.periods * rows * (len(self.histories) + CALL_OVERHEAD)
        return effort * min(max(EFFORT / cost, FEWEST_TRIALS), MOST_TRIALS)

    def _is_late(self) -> bool:
        self.was_cut_short |= time.monotonic() > self.deadline
        return self.was_cut_short


def _fingerprint(rule: Rule) -> bytes:
    """Equal for rules that act alike. The place of an inverter that is never queued does not matter."""
    is_queued = np.take_along_axis((rule.island.site.renewables.output > 0) & ~rule.always, rule.order, axis=1)
    parts = (rule.island.on, rule.order[is_queued], rule.floor, rule.keep, rule.recharge, rule.draw_order)
    return b"".join(part.tobytes() for part in parts)
