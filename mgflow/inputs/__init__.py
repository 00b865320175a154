"""From a study to the labelled arrays that every method reads. Importing this package does not import numpy."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from mgflow.spec import Study

if TYPE_CHECKING:
    import xarray as xr


def prepare(study: Study) -> "xr.Dataset":
    """The inputs of one case, with its files read, its sample's errors drawn and its demand response applied."""
    from mgflow.inputs.dataset import build_dataset

    return build_dataset(study)


def replace_series(inputs: "xr.Dataset", replacements: Mapping[str, Any]) -> "xr.Dataset":
    """A copy with some series replaced, by keys such as `grid.price` or `loads.ward.demand`.

    Each value is a validated series or an array. An export price that was left out follows the price, and demand
    response is applied anew. Only the files that the replacements name are read.
    """
    from mgflow.inputs.dataset import with_series

    return with_series(inputs, replacements)
