"""Choosing the sizes of equipment."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from pydantic import Field

from mgflow.spec.base import Fault, Key, Section, suggest
from mgflow.spec.horizon import TOLERANCE
from mgflow.spec.methods import METHODS
from mgflow.spec.site import Site
from mgflow.spec.values import NonNegative, Number, Positive

if TYPE_CHECKING:
    from mgflow.spec.study import Study

YEAR = 8760.0
TANK_MARGIN = 0.02  # for the idle fuel of outages that the choice has not seen whole
SIZE_FIRST = "Solve the study alone first, and then use the site.yaml in its result's folder, without `sizing`."
# What can be sized in each section, and the component's key that has its present value.
SIZES = {
    ("storage", "capacity"): "capacity",
    ("storage", "power"): "discharge_max",
    ("renewables", "scale"): "scale",
    ("generators", "p_max"): "p_max",
    ("fuels", "stock"): "stock",
}


class Item(NamedTuple):
    """A key of `choose`, in its parts."""

    section: str
    name: str
    quantity: str

    @staticmethod
    def of(key: str) -> "Item":
        section, _, rest = key.partition(".")
        name, _, quantity = rest.rpartition(".")
        return Item(section, name, quantity)

    def value_in(self, site: Site) -> float | None:
        value: float | None = getattr(getattr(site, self.section)[self.name], SIZES[self.section, self.quantity])
        return value

    def unit_in(self, site: Site) -> str:
        if self.section == "fuels":
            return site.fuels[self.name].unit
        return {"capacity": f"{site.power_unit}h", "scale": ""}.get(self.quantity, site.power_unit)


class Offer(Section):
    """What one size costs, and which values it may take."""

    price: NonNegative = Field(description="Cost of buying one unit of the size.")
    life: Positive = Field(description="Years until it must be bought again.")
    upkeep: NonNegative = Field(default=0.0, description="Cost of one unit of the size each year.")
    min: NonNegative = Field(default=0.0, description="Least size.")
    max: NonNegative | None = Field(default=None, description="Greatest size.")
    step: Positive | None = Field(default=None, description="The size is a multiple of this.")
    owned: NonNegative = Field(default=0.0, description="What the site has. It costs nothing, and the size is no less.")

    @property
    def least(self) -> float:
        return self.stepped(max(self.min, self.owned))

    @property
    def most(self) -> float:
        if self.max is None:
            return math.inf
        return math.floor(self.max / self.step + TOLERANCE) * self.step if self.step else self.max

    def stepped(self, size: float) -> float:
        """The next multiple of `step`."""
        return math.ceil(size / self.step - TOLERANCE) * self.step if self.step else size

    def yearly_cost(self, interest: float) -> float:
        """Of one unit of the size."""
        return self.price * annuity(interest, self.life) + self.upkeep

    def faults(self) -> Iterator[Fault]:
        if self.max is None:
            if not self.price + self.upkeep:
                yield "max", "is missing. The size costs nothing, so nothing else limits it. Add max, or a price."
        elif self.max < max(self.min, self.owned):
            key = "min" if self.min > self.owned else "owned"
            yield "max", f"is {self.max:g}, below {key} ({getattr(self, key):g}). Raise it."
        elif self.least > self.most:
            yield "step", f"is {self.step:g}, and no multiple of it lies between the least size and max. Change one."


def annuity(interest: float, years: float) -> float:
    """The yearly payment that repays 1 in so many years."""
    return interest / -math.expm1(-years * math.log1p(interest)) if interest else 1 / years


class Sizing(Section):
    """Chooses sizes for the least cost of running the site and paying for them, under all of the study's outages."""

    interest: Number = Field(default=0.0, ge=0, lt=1, description="Interest a year, as a share: 0.06 is 6 %.")
    choose: dict[str, Offer] = Field(
        min_length=1,
        description="The sizes: `storage.NAME.capacity`, `storage.NAME.power`, `renewables.NAME.scale`, "
        "`generators.NAME.p_max` and `fuels.NAME.stock`.",
    )

    def conflicts(self, study: "Study") -> Iterator[Fault]:
        """What is wrong between this section and the rest of the study. Keys are relative to the study."""
        site, method = study.site, study.method
        if not method.traits.sizes:
            others = " or ".join(name for name, keys in METHODS.items() if keys.traits.sizes)
            yield "sizing", f"does not work with the method {method.name}. Remove it, or use {others}."
        yield from method.sizing_faults(site)
        if site.state:
            yield "site.state", "is that of equipment that exists, and sizing changes the equipment. Remove one."
        known = [f"{section}.{name}.{quantity}" for section, quantity in SIZES for name in getattr(site, section)]
        for key in self.choose:
            item, where = Item.of(key), ("sizing", "choose", key)
            if key not in known:
                advice = suggest(key, known) if known else "Add the unit to the site first, at any size."
                yield where, f"is not a size of this site. {advice}"
            elif item.section != "fuels" and not item.value_in(site):
                pattern: Key = ("site", item.section, item.name, SIZES[item.section, item.quantity])
                yield pattern, f"is 0, but {key} grows from it. Give any size above 0, and `owned` for what exists."
            elif item.section == "fuels" and all(unit.fuel != item.name for unit in site.generators.values()):
                yield where, f"sizes a tank that no generator draws on. Give one `fuel: {item.name}`, or remove it."
