"""The connection to the public grid."""

from typing import Annotated

from pydantic import Field

from mgflow.spec.base import Section
from mgflow.spec.quantities import PRICE, PriceSeries, ReserveCost, reserve_cost_field
from mgflow.spec.series import Series
from mgflow.spec.values import EMPTY_IS_ABSENT, Name, NonNegative


class DemandCharge(Section):
    """A charge on the highest import, paid for each calendar month where the study has a start."""

    price: NonNegative = Field(description="Cost per unit of power of the highest import above `peak_so_far`.")
    peak_so_far: NonNegative = Field(default=0.0, description="The peak already paid for in the first month.")


class Grid(Section):
    """The connection to the public grid. It never imports and exports at once. Without it the site is off-grid."""

    import_limit: NonNegative = Field(description="Most power that the site may import.")
    price: PriceSeries = Field(description="Price of imported energy.")
    export_limit: NonNegative = Field(default=0.0, description="Most power that the site may export.")
    export_price: Annotated[Series | None, PRICE] = Field(
        default=None, description="Price paid for exported energy. Left out, it follows `price`."
    )
    demand_charge: Annotated[DemandCharge | None, EMPTY_IS_ABSENT] = Field(
        default=None, description="A charge on the highest import."
    )
    reserve_cost: ReserveCost = reserve_cost_field()
    forecast_std: NonNegative = Field(
        default=0.0, description="Standard deviation of the price's error, as a share of it."
    )
    bus: Name | None = Field(default=None, description="The bus that it connects to. Required with a `network`.")
