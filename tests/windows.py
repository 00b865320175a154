"""Solving in windows, for tests."""

import mgflow
from mgflow import pipeline
from mgflow.inputs import prepare


def rolling_study(site, horizon, step, method="economic", **keys):
    rolling = {"horizon": horizon, "step": step}
    data = {"site": site, "method": {"name": method, **keys}, "solver": {"gap": 1e-7}, "rolling": rolling}
    return mgflow.parse_study(data)


def roll(site, horizon, step, method="economic", progress=None, **keys):
    """The stitched result, which has passed the audit as a whole."""
    inputs = prepare(rolling_study(site, horizon, step, method, **keys))
    result = pipeline.solve_case(inputs, pipeline.make_scenarios(inputs), progress)
    violations = mgflow.summary(result)["audit"]["violations"]
    assert not violations, violations
    return result


def rolled_cost(site, horizon, step, method="economic", **keys):
    return mgflow.summary(roll(site, horizon, step, method, **keys))["cost"]


def column(result, name):
    """The values of the only unit of a kind."""
    return result[name].values[:, 0].round(6).tolist()
