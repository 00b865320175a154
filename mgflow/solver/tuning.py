"""HiGHS's options for each kind of search. A user's own options go before them, and `integrated` takes none."""

from typing import Any

Tuning = dict[str, Any]

# Where the relaxation is weak and the horizon long, only HiGHS's sub-MIP heuristics find good schedules.
HEURISTICS: Tuning = {
    "mip_allow_restart": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_find_analytic_centre": False,
}
# Elsewhere they cost more than they find, and so do strong branching and cuts below the root.
ROUNDING: Tuning = HEURISTICS | {"mip_heuristic_run_rins": False, "mip_heuristic_run_root_reduced_cost": False}
TREE: Tuning = ROUNDING | {
    "mip_heuristic_run_rens": False,
    "mip_pscost_minreliable": 2,
    "mip_allow_cut_separation_at_nodes": False,
}
# Among thousands of binaries a tree dives badly, and rounds of cuts take most of the time.
LARGE: Tuning = TREE | {"mip_heuristic_run_rens": True, "mip_pool_soft_limit": 100}
BRIEF: Tuning = TREE | {"mip_pscost_minreliable": 0, "mip_max_nodes": 100}
ROOT_HEURISTICS: Tuning = BRIEF | {"mip_heuristic_run_rens": True, "mip_max_nodes": 1}
# Without an objective the first schedule ends the search, and this heuristic finds one before any LP is solved.
ANY_SCHEDULE: Tuning = {"mip_heuristic_run_feasibility_jump": True}

# A brief search that leaves a wider gap than this may have met a weak relaxation.
WEAK_GAP = 0.005
FEW_INTEGERS, FEW_ROWS, LARGE_FROM_INTEGERS = 100, 3000, 1500
# A search that is not done after this many nodes has stalled, and begins again with the heuristics.
STALL: Tuning = {"mip_max_nodes": 1000}


def is_small(integers: int, rows: int) -> bool:
    return integers <= FEW_INTEGERS and rows <= FEW_ROWS


def first_attempt(integers: int, rows: int, has_schedule: bool) -> Tuning:
    if is_small(integers, rows):  # presolve would remove the counts of running periods, which make the best branches
        return BRIEF | STALL | {"presolve": "off"}
    if integers > LARGE_FROM_INTEGERS and has_schedule:
        return LARGE | STALL
    return (TREE if has_schedule else ROUNDING) | STALL
