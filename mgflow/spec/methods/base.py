"""What the keys of every method have in common."""

from collections.abc import Iterator

from mgflow.spec.base import Fault, Section
from mgflow.spec.site import Site


class Method(Section):
    """The keys of one method. Each subclass has a literal `name`."""

    def conflicts(self, site: Site) -> Iterator[Fault]:
        """What is wrong between these keys and the site. Keys are the study's: `method...` or `site...`."""
        yield from ()


def min_priority_faults(min_priority: int | None, site: Site) -> Iterator[Fault]:
    """A threshold above every load would protect nothing, and still be reported as a success."""
    priorities = site.priorities()
    if min_priority is not None and priorities and min_priority > priorities[-1]:
        yield (
            "method.min_priority",
            f"is {min_priority}, above every load's priority (the highest is {priorities[-1]}), so nothing would be "
            "protected. Lower it, or raise the priority of the critical loads.",
        )
