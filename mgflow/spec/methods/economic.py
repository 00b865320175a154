"""Keys of the economic method."""

from typing import Literal

from pydantic import Field

from mgflow.spec.methods.base import Method


class Economic(Method):
    """The cheapest plan, with no thought for outages."""

    name: Literal["economic"] = Field(description="Selects this method.")
