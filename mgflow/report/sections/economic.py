"""The economic method promises nothing about outages, and the verdict says so."""

import xarray as xr


def sentences(result: xr.Dataset) -> list[str]:
    if not result["grid_connected"]:
        return ["The site has no grid connection, so the plan is for an island throughout."]
    return ["The plan makes no provision for outages."]
