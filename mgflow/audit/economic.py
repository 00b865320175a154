"""The `economic` method: the plan and its cost."""

from mgflow.audit.cost import check_cost
from mgflow.audit.plan import check_plan
from mgflow.audit.site import Site


def check_result(site: Site) -> None:
    check_plan(site)
    check_cost(site)
