"""Warnings about a site that is valid, but may not be what its author meant."""

from collections.abc import Iterator

from mgflow.spec import Study


def site_warnings(study: Study) -> Iterator[str]:
    site = study.site
    for name, store in site.storage.items():
        if isinstance(store.initial_energy, float) and store.initial_energy < store.min_energy:
            yield (
                f"storage.{name} starts with {store.initial_energy:g} {site.power_unit}h, under its min_energy of "
                f"{store.min_energy:g}. The floor is lowered to the start."
            )
    if site.grid and site.grid.export_price is not None and site.grid.export_limit == 0:
        yield "grid.export_price has no effect, because export_limit is 0. Set export_limit to allow export."
    if not site.loads and not site.flexible_loads:
        yield "The site has no loads."
