"""Keys of the survivability method."""

from collections.abc import Iterator
from typing import Literal

from pydantic import Field

from mgflow.spec.base import Fault
from mgflow.spec.generators import Generator
from mgflow.spec.methods.base import Method, min_priority_faults
from mgflow.spec.site import Site
from mgflow.spec.values import Count, Integer, Positive, PositiveShare, WholeNumber


class Survivability(Method):
    """The probability that the island lasts the whole horizon while its inverters fail."""

    name: Literal["survivability"] = Field(description="Selects this method.")
    samples: Count = Field(10_000, description="Number of failure histories drawn.")
    seed: WholeNumber = Field(0, description="Seed of the draw.")
    share: Positive = Field(1.0, description="Share of the loads that must be served. It may be above 1.")
    min_priority: Integer | None = Field(None, description="Loads of lower priority do not count. Left out: all do.")
    target: PositiveShare | None = Field(None, description="Add portable units until `survivability` reaches this.")
    portable: Generator | None = Field(None, description="The generator that is added.")
    max_added: WholeNumber = Field(20, description="Most portable units to add.")

    def conflicts(self, site: Site) -> Iterator[Fault]:
        yield from min_priority_faults(self.min_priority, site)
        for name, store in site.storage.items():
            if store.initial_energy == "cyclic":
                yield (
                    ("site", "storage", name, "initial_energy"),
                    "is cyclic, which survivability refuses. Give the energy that it holds when the outage begins.",
                )
